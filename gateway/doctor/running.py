"""What the daemon, if it runs, says about itself."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from gateway import __version__
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.doctor.locks import folder_is_locked
from gateway.errors import GatewayError, sentence_of
from gateway.fleet.reasons import Reason, decoded
from gateway.web.control_client import NotRunningError, exchange

TIMEOUT = 5.0
READ_THE_LOG = Reason("doctor.read_log_journalctl_u", "read its log: journalctl -u siren-gateway")
RESTART = Reason(
    "doctor.restart_sudo_systemctl", "restart it: sudo systemctl restart siren-gateway"
)
_RELOAD = "sudo systemctl reload siren-gateway"
_REMEDIES: dict[str, str] = {
    "settings.need_reload": _RELOAD,
    "settings.list_changed": _RELOAD,
    "settings.need_restart": RESTART,
    "settings.watcher_outdated": "sudo systemctl reload siren-pager",
    "settings.files_outdated": Reason(
        "doctor.after_setup_sudo", "after `setup`: sudo systemctl reload prometheus{,-alertmanager}"
    ),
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
            return Running(
                None,
                Reason(
                    "doctor.holds_data_folder",
                    "it holds the data folder, but its control socket is closed",
                ),
            )
        return None
    except GatewayError as error:
        return Running(None, sentence_of(error))


def ask_health(data_dir: Path) -> dict[str, Any]:
    status, text = exchange(data_dir, "GET", "/healthz", timeout=TIMEOUT)
    try:
        health: dict[str, Any] = json.loads(text)
    except ValueError:
        health = {}
    if "radios" not in health:
        raise GatewayError(
            Reason(
                "doctor.gateway_gave_no",
                "the gateway gave no usable answer (HTTP {status})",
                status=status,
            )
        )
    return health


def problems_in(health: dict[str, Any]) -> list[str]:
    """A daemon that has not been restarted since an upgrade may give no codes."""
    known = {it["text"]: decoded(it) for it in health.get("coded_problems", ())}
    return [known.get(it, it) for it in health["problems"]]


def onlookers(daemon: Running | None) -> dict[str, bool | None]:
    """The watchers and servers that have ever asked it, and whether they still do."""
    return dict(daemon.health.get("onlookers", {})) if daemon and daemon.health else {}


def check_daemon(daemon: Running | None) -> Iterator[Finding]:
    if daemon is None:
        yield warning(
            Reason("doctor.not_running_no", "not running, so no siren is watched"),
            Reason("doctor.start_sudo_systemctl", "start it: sudo systemctl start siren-gateway"),
        )
        return
    if daemon.health is None:
        remedy: str = Reason(
            "doctor.if_just_starting",
            "if it is just starting, try again; otherwise {read_the_log}",
            read_the_log=READ_THE_LOG,
        )
        yield failed(
            Reason("doctor.cannot_asked", "cannot be asked: {why_not}", why_not=daemon.why_not),
            remedy,
        )
        return
    version, problems = daemon.health["version"], problems_in(daemon.health)
    if daemon.health["status"] == "ok" and not problems:
        yield ok(
            Reason(
                "doctor.release_running_reports",
                "release {version} is running, and reports no problem",
                version=version,
            )
        )
    codes = {it["text"]: it["code"] for it in daemon.health.get("coded_problems", ())}
    for problem in problems:
        remedy = _REMEDIES.get(
            codes.get(problem, ""),
            Reason(
                "doctor.see_lines_below",
                "see the lines below, and {read_the_log}",
                read_the_log=READ_THE_LOG,
            ),
        )
        yield failed(Reason("doctor.reports", "reports: {problem}", problem=problem), remedy)
    if version != __version__:
        yield warning(
            Reason(
                "doctor.release_running_installed",
                "release {version} is running, but {other_version} is installed",
                version=version,
                other_version=__version__,
            ),
            RESTART,
        )


def check_output(name: str, daemon: Running | None) -> Iterator[Finding]:
    """The daemon may have other settings or secrets than the doctor, so its word counts too."""
    if not (daemon and daemon.health):
        return
    output = daemon.health["outputs"].get(name)
    if output is None:
        yield failed(
            Reason(
                "doctor.daemon_started_without_name",
                "the daemon was started without [{name}]",
                name=name,
            ),
            RESTART,
        )
    elif not output["connected"]:
        yield failed(
            Reason(
                "doctor.daemon_not_connected",
                "the daemon is not connected, and owes {backlog} events",
                backlog=output["backlog"],
            ),
            Reason(
                "doctor.if_settings_have",
                "{read_the_log}; if the settings have changed, {restart}",
                read_the_log=READ_THE_LOG,
                restart=RESTART,
            ),
        )
    else:
        yield ok(
            Reason(
                "doctor.daemon_connected_owes",
                "the daemon is connected, and owes {backlog} events",
                backlog=output["backlog"],
            )
        )
