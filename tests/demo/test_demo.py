"""The whole demo, as a user runs it."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote
from urllib.request import urlopen

from gateway.demo.servers import accepts
from gateway.section import parse_address
from tests.support.servers import free_port, require
from tests.support.waiting import eventually


@contextmanager
def demo(tmp_path, *arguments, locale, **variables):
    """Gives a reader of the output. Ends the demo with Ctrl-C, and checks that nothing is left."""
    temporary, output = tmp_path / "tmp", tmp_path / "output"
    temporary.mkdir()
    variables |= {"TMPDIR": str(temporary), "LC_ALL": locale, "PYTHONUTF8": "1"}
    with output.open("w") as file:
        process = subprocess.Popen(
            [sys.executable, "-m", "gateway", "demo", f"--port={free_port()}", *arguments],
            stdout=file,
            stderr=subprocess.STDOUT,
            env=os.environ | variables,
        )

    def shown(pattern):
        eventually(lambda: re.search(pattern, output.read_text()) or process.poll(), timeout=90)
        match = re.search(pattern, output.read_text())
        assert match, output.read_text()
        return match

    try:
        yield shown
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()
    assert process.returncode == 0, output.read_text()
    assert not list(temporary.iterdir())
    for address in re.findall(r"://(127\.0\.0\.1:\d+)", output.read_text()):
        assert not accepts(parse_address(address))


def fetch(url):
    with urlopen(url, timeout=10) as response:
        return json.load(response)


def test_a_power_cut_reaches_mosquitto_influxdb_and_prometheus(tmp_path):
    for program in ("mosquitto", "influxd", "prometheus"):
        require(program)
    with demo(tmp_path, "--scene=power-cut", "--speed=15", locale="C.UTF-8") as shown:
        shown(r"Mosquitto +mqtt://")
        shown(r"Raised.*Mains failure")
        shown(r"✉ leitstelle@example.org: Wide power cut")
        influxdb, prometheus = (shown(rf"{name} +(http\S+)")[1] for name in ("DB", "Prometheus"))
        statuses = f"{influxdb}/query?db=sirens&q={quote('SELECT code FROM siren_status')}"
        eventually(lambda: fetch(statuses)["results"][0].get("series"))
        sites = f"{prometheus}/api/v1/query?query=siren_site_info"
        assert len(eventually(lambda: fetch(sites)["data"]["result"])) == 126


def test_the_warning_day_shows_a_failed_and_a_silent_siren_and_deadlines_run(tmp_path):
    with demo(tmp_path, "--scene=warning-day", "--speed=30", locale="C.UTF-8") as shown:
        board = shown(r"Board +(http\S+)")[1]
        shown(r"f001 .*Deadline passed +Service")
        warning = shown(
            r"#(\d+) Warning +Result +118 of 120 .*Not triggered 1 \(s\d+\), No reply 1 "
        )[1]
        assert fetch(f"{board}api/v1/activations/{warning}")["tally"]["no_reply"] == 1
        shown(r"All clear +Result +119 of 120 ")


def test_an_opened_cabinet_is_shown_and_mailed_in_german_with_only_python(tmp_path):
    arguments = ["--broker=amqtt", "--make=sepura", "--scene=cabinet"]
    with demo(tmp_path, *arguments, locale="de_DE.UTF-8", PATH=str(tmp_path)) as shown:
        shown(r"amqtt +mqtt://")
        shown(r"Prometheus .*prometheus nicht gefunden")
        shown(r"Mails +/.*/mails")
        site = shown(r"öffnet den Schrank: (.+)\.")[1]
        shown(rf"(?m)^(?=.*{site})(?=.*Störung).*Sabotage")
        shown(rf"✉ leitstelle@example.org: Sabotage: {site}")
