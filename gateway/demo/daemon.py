"""The real daemon, started as a user would start it: a settings file and `run`."""

import json
import sys
import tomllib
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from gateway.alerts.settings import AlertSettings
from gateway.demo.inbox import CONTROL_ROOM
from gateway.demo.processes import Processes
from gateway.demo.servers import DATABASE
from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.labels import Language
from gateway.section import Address
from gateway.settings.model import Settings
from gateway.setup.folder import write_folder
from gateway.simulator import district
from gateway.simulator.radio import SimulatedRadio

PREFIX = "sirens"
ZONE = ZoneInfo("Europe/Berlin")
_DEFAULT_DELAY = 30
_SHORTEST_WINDOW = 2.0  # a district's replies take a moment, however fast the story


def write_settings(
    processes: Processes,
    sites: Sequence[Site],
    *,
    radio_url: str,
    web: Address,
    broker: Address,
    influxdb: Address | None,
    alertmanager: Address,
    smtp: Address | None,
    language: Language,
    speed: float,
) -> Path:
    processes.write(
        "sites.csv", district.as_csv(district.with_visits(sites, datetime.now(UTC).date()))
    )
    settings = f"""\
name = "demo"
sites = "sites.csv"
data_dir = "data"
language = "{language}"
timezone = "{ZONE}"

[[radio]]
name = "simulated"
url = {json.dumps(radio_url, ensure_ascii=False)}

[web]
listen = "{web}"

[mqtt]
url = "mqtt://{broker}"
prefix = "{PREFIX}"

[alerts]
alertmanager = "{alertmanager}"
"""
    if smtp:
        settings += f'smtp = "{smtp}"\nsmtp_tls = false\nsender = "sirenen@example.org"\n'
        settings += f'control_room = ["{CONTROL_ROOM}"]\n{_scaled_gathering(speed)}'
    if influxdb:
        settings += f'\n[influx]\nurl = "http://{influxdb}"\ndatabase = "{DATABASE}"\n'
    if speed != 1:
        settings += _scaled_delays(_DEFAULT_DELAY / speed) + _scaled_windows(speed)
    return processes.write("gateway.toml", settings)


def _scaled_gathering(speed: float) -> str:
    """Unscaled, the mail about a power cut would come when it is long over."""
    usual = AlertSettings()
    wait, interval = (max(1, round(it / speed)) for it in (usual.group_wait, usual.group_interval))
    return f"group_wait = {wait}\ngroup_interval = {interval}\n"


def _scaled_delays(seconds: float) -> str:
    """With the default delays, a power cut played faster would be a mere blip."""
    return f"""
[debounce]
mains = {{ raise_after = {seconds}, clear_after = {seconds} }}
battery = {{ raise_after = {seconds}, clear_after = {seconds} }}
technical = {{ clear_after = {seconds} }}
"""


def _scaled_windows(speed: float) -> str:
    longest = ActivationRules.reply_window * 100  # the settings refuse a window of days
    lines = [
        f"{key} = {min(max(getattr(ActivationRules, key) / speed, _SHORTEST_WINDOW), longest)}"
        for key in ("reply_window", "lock_out", "late_window", "repeat_window")
    ]
    # Unscaled, the reply to the all-clear would pass for a copy of that to the warning.
    copies = f"copy_window = {Rules.copy_window / speed}"
    return "\n".join(["", "[activations]", *lines, "", "[rules]", copies, ""])


def start_daemon(processes: Processes, settings: Path, radio: SimulatedRadio) -> None:
    command = [sys.executable, "-m", "gateway", "run", "--config", str(settings)]
    processes.start("siren-gateway", command, lambda: radio.wait_until_routed(0))


def write_server_files(settings: Path) -> Path:
    """As `setup` does, but deaf to the SIREN_ variables of a real installation."""
    values, out = tomllib.loads(settings.read_text(encoding="utf-8")), settings.parent / "setup"
    write_folder([Settings.model_validate(values, context={"folder": settings.parent})], out)
    return out
