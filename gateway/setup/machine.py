"""Putting what `setup` wrote in force, on a Debian machine with systemd."""

import grp
import os
import re
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from gateway.causes import cause_of
from gateway.errors import GatewayError, InputError
from gateway.settings.model import Settings
from gateway.setup.proxy import PROXY_FILE, certificate_files
from gateway.setup.service import port_rules
from gateway.text_files import in_file
from gateway.words import users_words

GENERATED = "generated"
PROXY_SITE = Path("/etc/nginx/conf.d/siren-gateway.conf")
_GRAFANA = Path("/etc/grafana/provisioning")
_PORT_RULES = Path("/etc/udev/rules.d/71-siren-gateway-ports.rules")
_GROUPS_BY_FOLDER = {"prometheus": "prometheus", "alertmanager": "prometheus", "grafana": "grafana"}


def has_systemd() -> bool:
    return Path("/run/systemd/system").is_dir()


def systemctl(*arguments: str) -> None:
    _run("systemctl", *arguments)


def guard_ports(settings: Settings) -> None:
    """Keeps ModemManager off the radio's port, and opens that to the gateway."""
    rules = "".join(port_rules([settings]))
    if not rules:
        _PORT_RULES.unlink(missing_ok=True)
    elif _PORT_RULES.parent.is_dir():
        _PORT_RULES.write_text(f"# Written by `siren-gateway init`.\n{rules}", encoding="utf-8")
        with suppress(GatewayError):  # a container has no udev
            _run("udevadm", "control", "--reload")
            _run("udevadm", "trigger", "--subsystem-match=tty")


def start_monitoring(settings: Settings, out: Path) -> bool:
    """Returns whether Grafana, which Debian does not have, is among the servers."""
    alerts = settings.alerts
    options = {
        "prometheus": _with_options(
            "prometheus",
            {
                "config.file": f"{out}/prometheus/prometheus.yml",
                "web.listen-address": str(alerts.prometheus),
            },
            {"storage.tsdb.retention.time": "400d"},
        ),
        "prometheus-alertmanager": _with_options(
            "prometheus-alertmanager",
            {
                "config.file": f"{out}/alertmanager/alertmanager.yml",
                "web.listen-address": str(alerts.alertmanager),
            },
            {"cluster.listen-address": ""},
        ),
    }
    # Before the packages, which would at once listen on every interface.
    for service, text in options.items():
        Path("/etc/default", service).write_text(text, encoding="utf-8")
    services = list(options)
    _install(*(it for it in services if not shutil.which(it)))
    if has_grafana := _GRAFANA.is_dir():
        for kind in ("datasources", "dashboards"):
            name = f"{kind}/siren-gateway.yml"
            _link(_GRAFANA / name, out / "grafana/provisioning" / name)
        services.append("grafana-server")
    _open_to_servers(out)
    systemctl("enable", *services)
    systemctl("restart", *services)
    return has_grafana


def start_proxy(settings: Settings, out: Path) -> None:
    words = users_words()
    if not (settings.web and settings.web.url.startswith("https:")):
        raise InputError(
            words.gettext("Give the board an https address first: init --board-url https://NAME")
        )
    certificate, key = certificate_files(settings)
    if not (certificate.is_file() and key.is_file()):
        raise InputError(
            words.gettext(
                "Put the certificate with its chain in {certificate}, and its key in {key}.",
                certificate=certificate,
                key=key,
            )
        )
    _install(*([] if Path("/usr/sbin/nginx").exists() else ["nginx"]))
    was_linked = PROXY_SITE.exists()
    _link(PROXY_SITE, out / PROXY_FILE)
    try:
        _run("/usr/sbin/nginx", "-t")
    except GatewayError:
        if not was_linked:  # or nginx's other sites would not survive its next start
            PROXY_SITE.unlink()
        raise
    systemctl("enable", "nginx")
    systemctl("reload-or-restart", "nginx")


def serves_one_gateway(out: Path, name: str) -> bool:
    return [it.stem for it in out.glob("prometheus/rules/*.yml")] == [name]


def reload_servers(out: Path) -> None:
    """Those that run on files in `out`."""
    _open_to_servers(out)
    for service in ("prometheus", "prometheus-alertmanager"):
        if str(out) in _options_of(service):
            systemctl("try-reload-or-restart", service)
    if PROXY_SITE.exists():
        systemctl("try-reload-or-restart", "nginx")


def _open_to_servers(out: Path) -> None:
    for folder, name in _GROUPS_BY_FOLDER.items():
        with suppress(KeyError):
            group = grp.getgrnam(name).gr_gid
            for path in (out / folder, *(out / folder).rglob("*")):
                os.chown(path, -1, group)


def _options_of(service: str) -> str:
    file = Path("/etc/default", service)
    return file.read_text(encoding="utf-8") if file.exists() else ""


def _with_options(service: str, needed: dict[str, str], usual: dict[str, str]) -> str:
    """Other options stay. A server that runs on somebody else's file is not taken over."""
    text = _options_of(service)
    line = re.search(r"""(?m)^ARGS=["']?(.*?)["']?$""", text)
    present = line[1] if line else ""
    named = re.search(r"--config\.file[= ](\S+)", present)
    is_foreign = named[1] != needed["config.file"] if named else _has_own_settings(service)
    if is_foreign:
        raise InputError(
            users_words().gettext(
                "{service} has settings of its own, and is left alone. Add those of {file}.",
                service=service,
                file=needed["config.file"],
            )
        )
    for key in needed:
        present = re.sub(rf"--{re.escape(key)}[= ]\S+", "", present)
    options = needed | {key: it for key, it in usual.items() if f"--{key}" not in present}
    own = " ".join([*(f"--{key}={it}" for key, it in options.items()), *present.split()])
    return text.replace(line[0], f'ARGS="{own}"') if line else f'{text}ARGS="{own}"\n'


def _has_own_settings(package: str) -> bool:
    changed = subprocess.run(["dpkg", "--verify", package], capture_output=True, text=True).stdout
    return re.search(r"(?m)^..5.* /etc/prometheus/\w+\.yml$", changed) is not None


def _install(*packages: str) -> None:
    if packages:
        print(users_words().gettext("Installing {names} …", names=", ".join(packages)), flush=True)
        options = ("--yes", "--no-install-recommends", "-o", "Dpkg::Options::=--force-confold")
        _run("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", *options, *packages)


def _link(link: Path, target: Path) -> None:
    link.parent.mkdir(exist_ok=True)
    if link.exists() and not link.is_symlink():
        link.replace(link.with_name(f"{link.name}.before"))
    link.unlink(missing_ok=True)
    link.symlink_to(target)


def _run(*command: str) -> None:
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    except OSError as error:
        raise GatewayError(in_file(Path(command[0]), cause_of(error))) from None
    if done.returncode:
        raise GatewayError(f"{' '.join(command)}: {done.stderr.strip()}")
