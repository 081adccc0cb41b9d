"""What the daemon, if it runs, says about itself."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from gateway import __version__
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.doctor.locks import folder_is_locked
from gateway.errors import GatewayError
from gateway.web.control_client import NotRunningError, exchange

TIMEOUT = 5.0
READ_THE_LOG = "read its log: journalctl -u siren-gateway"
RESTART = "restart it: sudo systemctl restart siren-gateway"
_RELOAD = "sudo systemctl reload siren-gateway"
_REMEDIES = {
    "settings.need_reload": _RELOAD,
    "settings.list_changed": _RELOAD,
    "settings.need_restart": RESTART,
    "settings.files_outdated": "after `setup`: sudo systemctl reload prometheus{,-alertmanager}",
}


class Running(NamedTuple):
    """A daemon that runs, or may: the ports are its own."""

    health: dict[str, Any] | None  # its /healthz
    why_not: str = ""


def find_daemon(data_dir: Path) -> Running | None:
    try:
        return Running(ask_health(data_dir))
    except NotRunningError:
        if folder_is_locked(data_dir):
            return Running(None, "it holds the data folder, but its control socket is closed")
        return None
    except GatewayError as error:
        return Running(None, str(error))


def ask_health(data_dir: Path) -> dict[str, Any]:
    status, text = exchange(data_dir, "GET", "/healthz", timeout=TIMEOUT)
    try:
        health: dict[str, Any] = json.loads(text)
    except ValueError:
        health = {}
    if "radios" not in health:
        raise GatewayError(f"the gateway gave no usable answer (HTTP {status})")
    return health


def onlookers(daemon: Running | None) -> dict[str, bool | None]:
    """The watchers and servers that have ever asked it, and whether they still do."""
    return dict(daemon.health.get("onlookers", {})) if daemon and daemon.health else {}


def check_daemon(daemon: Running | None) -> Iterator[Finding]:
    if daemon is None:
        yield warning(
            "not running, so no siren is watched", "start it: sudo systemctl start siren-gateway"
        )
        return
    if daemon.health is None:
        remedy = f"if it is just starting, try again; otherwise {READ_THE_LOG}"
        yield failed(f"cannot be asked: {daemon.why_not}", remedy)
        return
    version, problems = daemon.health["version"], daemon.health["problems"]
    if daemon.health["status"] == "ok" and not problems:
        yield ok(f"release {version} is running, and reports no problem")
    codes = {it["text"]: it["code"] for it in daemon.health.get("coded_problems", ())}
    for problem in problems:
        remedy = _REMEDIES.get(codes.get(problem, ""), f"see the lines below, and {READ_THE_LOG}")
        yield failed(f"reports: {problem}", remedy)
    if version != __version__:
        yield warning(f"release {version} is running, but {__version__} is installed", RESTART)


def check_output(name: str, daemon: Running | None) -> Iterator[Finding]:
    """The daemon may have other settings or secrets than the doctor, so its word counts too."""
    if not (daemon and daemon.health):
        return
    output = daemon.health["outputs"].get(name)
    if output is None:
        yield failed(f"the daemon was started without [{name}]", RESTART)
    elif not output["connected"]:
        yield failed(
            f"the daemon is not connected, and owes {output['backlog']} events",
            f"{READ_THE_LOG}; if the settings have changed, {RESTART}",
        )
    else:
        yield ok(f"the daemon is connected, and owes {output['backlog']} events")
