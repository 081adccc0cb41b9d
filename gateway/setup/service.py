"""The files of systemd, udev, Mosquitto and Compose."""

import base64
import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from urllib.parse import urlsplit

from gateway.outputs.influx.settings import InfluxSettings
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.section import Address
from gateway.settings import hand_over
from gateway.settings.load import INSTALLED_SETTINGS, file_of, require_secrets
from gateway.settings.model import Settings
from gateway.setup.templates import GeneratedFile, fill_in
from gateway.shipped import shipped
from gateway.text_files import read_text
from gateway.web.settings import is_loopback

CURRENT_RELEASE = Path("/opt/siren-gateway/current")
_STATE = Path("/var/lib")
_RUNTIME = "/run/siren-secrets"
_HOMES = ("/home", "/root", "/run/user")
_UDEV_RULES = "udev/70-siren-gateway.rules"
_PASSWORD_ROUNDS = 10_000


def service_files(gateways: Sequence[Settings], out: Path) -> Iterator[GeneratedFile]:
    for settings in gateways:
        require_secrets(settings)
        yield from _units(settings, f"-{settings.name}" if len(gateways) > 1 else "")
    yield GeneratedFile("systemd/sysusers.conf", _shipped("systemd/sysusers.conf"))
    yield GeneratedFile(_UDEV_RULES, _shipped(_UDEV_RULES) + "".join(port_rules(gateways)))
    clients = [it.mqtt for it in gateways if it.mqtt] or [MqttSettings()]
    yield from _mosquitto(clients, out)
    yield from _compose(gateways[0], clients[0], out)


def _shipped(path: str) -> str:
    return shipped(f"deploy/{path}").read_text(encoding="utf-8")


def _units(settings: Settings, suffix: str) -> Iterator[GeneratedFile]:
    """The units that `make install` installs, with this machine's paths in place of the usual."""
    config, command = file_of(settings) or INSTALLED_SETTINGS, _command()
    pager_state = settings.pager.state_dir if settings.pager else None
    for name, action, state in (
        ("siren-gateway", "run", settings.data_dir),
        ("siren-pager", "pager", pager_state or _STATE / f"siren-pager{suffix}"),
    ):
        lines = _lines_about_secrets(config, command, suffix) | {
            "ExecStart": [f"ExecStart={_line(command, action, '--config', config)}"],
            "SyslogIdentifier": [f"SyslogIdentifier={name}{suffix}"],
            "StateDirectory": [_writable(Path(os.path.normpath(state)))],
        }
        needed = (command, Path(sys.base_prefix), config, state, settings.sites or config)
        if any(path.is_relative_to(home) for path in needed for home in _HOMES):
            lines["ProtectHome"] = ["ProtectHome=read-only"]
        yield _unit(name, suffix, "service", lines)
    yield from secrets_units(config, command, suffix)


def secrets_units(config: Path, command: Path, suffix: str) -> Iterator[GeneratedFile]:
    changes = [f"PathChanged={_percent(config.parent / it)}" for it in hand_over.FOLDERS]
    yield _unit("siren-secrets", suffix, "path", {"PathChanged": changes})
    both = " ".join(f"{_RUNTIME}/siren-{it}{suffix}" for it in ("gateway", "pager"))
    start = f"ExecStart={_hand_over(config, command)} {both}"
    yield _unit("siren-secrets", suffix, "service", {"ExecStart": [start]})


def drop_in(name: str, config: Path, command: Path, suffix: str) -> str:
    """What a unit lacks that was written before the gateway paged and the watcher mailed."""
    own = _unit(name, suffix, "service", _lines_about_secrets(config, command, suffix))
    kept = r"\[Unit|\[Service|Wants|Propagates|ExecReload|(Load|Set)Credential|RuntimeDirectory"
    text = "".join(it for it in own.text.splitlines(keepends=True) if re.match(kept, it))
    return text.replace("ExecReload=", "ExecReload=\nExecReload=", 1)


def _lines_about_secrets(config: Path, command: Path, suffix: str) -> dict[str, list[str]]:
    return {
        "Wants": [f"Wants=siren-secrets{suffix}.path"],
        "PropagatesReloadTo": [f"PropagatesReloadTo=siren-pager{suffix}.service"],
        "ExecReload": [
            f"ExecReload=-+{_hand_over(config, command)} {_RUNTIME}/%N",
            "ExecReload=/bin/kill -HUP $MAINPID",
        ],
        "LoadCredential": [
            f"LoadCredential={it}:{_percent(config.parent / it)}" for it in hand_over.FOLDERS
        ],
    }


def _unit(name: str, suffix: str, kind: str, lines: dict[str, list[str]]) -> GeneratedFile:
    """The shipped unit, with `lines` in place of those that have the same key."""
    found: list[str] = []
    for key, own in groupby(_shipped(f"systemd/{name}.{kind}").splitlines(), _key):
        found += lines.get(key, own)
    return GeneratedFile(f"systemd/{name}{suffix}.{kind}", "\n".join(found) + "\n")


def _key(line: str) -> str:
    return line.partition("=")[0]


def _hand_over(config: Path, command: Path) -> str:
    return _line(command.with_name("python"), "-I", "-m", hand_over.__name__, config.parent)


def _line(program: Path, *arguments: object) -> str:
    return " ".join([_word(program), *(_word(it).replace("$", "$$") for it in arguments)])


def _command() -> Path:
    # By way of the link, the unit outlives this release.
    if CURRENT_RELEASE.resolve() == Path(sys.prefix).resolve():
        return CURRENT_RELEASE / "bin/siren-gateway"
    return Path(sys.executable).with_name("siren-gateway")


def _writable(folder: Path) -> str:
    if _STATE in folder.parents:
        return f"StateDirectory={_word(folder.relative_to(_STATE))}"
    return f"ReadWritePaths={_word(folder)}"


def _percent(value: object) -> str:
    return str(value).replace("%", "%%")


def _word(value: object) -> str:
    text = _percent(value)
    if re.fullmatch(r"[\w/.-]+", text):
        return text
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


def port_rules(gateways: Sequence[Settings]) -> Iterator[str]:
    ports = (radio.url for settings in gateways for radio in settings.radio)
    for name in (port.removeprefix("/dev/") for port in ports if port.startswith("/dev/")):
        key = "KERNEL" if re.fullmatch(r"tty[A-Za-z]+\d+", name) else "SYMLINK"
        pattern = re.sub(r'["\\*\[\]|]', "?", name)
        yield (
            f'SUBSYSTEM=="tty", {key}=="{pattern}", GROUP="dialout", MODE="0660", '
            'ENV{ID_MM_DEVICE_IGNORE}="1", ENV{ID_MM_PORT_IGNORE}="1"\n'
        )


def _is_local(mqtt: MqttSettings) -> bool:
    return is_loopback(mqtt.address.host) and not mqtt.tls


def _mosquitto(clients: Sequence[MqttSettings], out: Path) -> Iterator[GeneratedFile]:
    values = {
        "clients": clients,
        "listen": (clients[0] if _is_local(clients[0]) else MqttSettings()).address,
        "anonymous": not all(it.login[0] for it in clients),
        "out": out,
    }
    for path in ("mosquitto/mosquitto.conf", "mosquitto/acl"):
        yield GeneratedFile(path, fill_in(f"deploy/{path}.j2", **values))
    # Users that were added with mosquitto_passwd stay.
    file = out / "mosquitto/passwords"
    lines = read_text(file, "password file").splitlines() if os.access(file, os.F_OK) else []
    hashes = dict(line.split(":", 1) for line in lines if ":" in line)
    for user, password in (it.login for it in clients):
        if user and password:
            hashes[user] = _mosquitto_hash(password.get_secret_value())
    text = "".join(f"{user}:{hashed}\n" for user, hashed in hashes.items())
    yield GeneratedFile("mosquitto/passwords", text, secret=bool(text))


def _mosquitto_hash(password: str) -> str:
    salt = os.urandom(12)
    key = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, _PASSWORD_ROUNDS)
    encoded = (base64.b64encode(it).decode() for it in (salt, key))
    return "$".join(("", "7", str(_PASSWORD_ROUNDS), *encoded))


def _compose(settings: Settings, mqtt: MqttSettings, out: Path) -> Iterator[GeneratedFile]:
    """A broker or database that the settings place elsewhere gets no container."""
    influx = settings.influx or InfluxSettings(url="http://127.0.0.1:8086", database="sirens")
    url = urlsplit(influx.url)
    influx_listen = Address(url.hostname or "", url.port or 80)
    with_influx = url.scheme == "http" and is_loopback(influx_listen.host)
    text = fill_in(
        "deploy/compose/compose.yml.j2",
        out=out,
        group=os.getegid(),
        alerts=settings.alerts,
        with_broker=_is_local(mqtt),
        influx=influx,
        influx_listen=influx_listen if with_influx else None,
    )
    yield GeneratedFile("compose/compose.yml", text, secret=bool(influx.password or influx.token))
    yield GeneratedFile("compose/influxdb-init.sh", _shipped("compose/influxdb-init.sh"))
    yield GeneratedFile(
        "compose/mosquitto.conf", fill_in("deploy/compose/mosquitto.conf.j2", out=out)
    )
