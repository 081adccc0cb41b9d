"""The POCSAG input. A pipe is never opened: that would take calls away or end its writer."""

from collections.abc import Iterator
from pathlib import Path

from gateway.doctor.account import Account
from gateway.doctor.findings import Finding, failed, off, ok, warning
from gateway.doctor.running import READ_THE_LOG, Running
from gateway.radio.pocsag_settings import PocsagSettings
from gateway.radio.pocsag_sources import open_source, require_pipe
from gateway.radio.ports import describe
from gateway.settings.model import Settings


def check_pocsag(settings: Settings, user: Account, daemon: Running | None) -> Iterator[Finding]:
    pocsag = settings.pocsag
    if pocsag is None:
        yield off("there is no [pocsag]")
        return
    if pocsag.pipe:
        yield _check_pipe(pocsag.pipe, user)
    if daemon and daemon.health:
        yield _check_daemon(daemon.health["problems"])
    elif daemon is None and (pocsag.server or pocsag.listen):
        yield _check_tcp(pocsag)
    elif not pocsag.pipe:
        yield warning(f"only the daemon can try {pocsag.source}", "ask again when it answers")
    if (settings.sites or settings.uploaded_list()) and not any(
        site.rics for site in settings.read_sites()
    ):
        yield warning("no site has a RIC, so no call opens an activation", "fill the column rics")


def _check_pipe(path: Path, user: Account) -> Finding:
    try:
        require_pipe(path.stat())
    except OSError as error:
        return failed(f"{path}: {describe(error)}", "make a named pipe there, with mkfifo")
    if user.can_be_tried and not user.may(path, "r"):
        return failed(f"{user.name} may not read {path}", "change the pipe's group or mode")
    return ok(f"{path} is a named pipe")


def _check_daemon(problems: list[str]) -> Finding:
    if own := [it.removeprefix("pocsag: ") for it in problems if it.startswith("pocsag: ")]:
        return failed("; ".join(own), f"check the receiver and multimon-ng, and {READ_THE_LOG}")
    return ok("the daemon reports no trouble with it")


def _check_tcp(pocsag: PocsagSettings) -> Finding:
    try:
        open_source(pocsag).close()
    except OSError as error:
        remedy = "check the address" + (", and what serves it" if pocsag.server else "")
        return failed(f"cannot open {pocsag.source}: {describe(error)}", remedy)
    return ok(f"{pocsag.source} {'takes a connection' if pocsag.server else 'is free'}")
