"""The POCSAG input. A pipe is never opened: that would take calls away or end its writer."""

from collections.abc import Iterator
from pathlib import Path

from gateway.doctor.account import Account
from gateway.doctor.findings import Finding, failed, off, ok, warning
from gateway.doctor.running import READ_THE_LOG, Running
from gateway.fleet.reasons import Reason, joined
from gateway.radio.pocsag_settings import PocsagSettings
from gateway.radio.pocsag_sources import open_source, require_pipe
from gateway.radio.ports import describe
from gateway.settings.model import Settings


def check_pocsag(settings: Settings, user: Account, daemon: Running | None) -> Iterator[Finding]:
    pocsag = settings.pocsag
    if pocsag is None:
        yield off(Reason("doctor.there_no_pocsag", "there is no [pocsag]"))
        return
    if pocsag.pipe:
        yield _check_pipe(pocsag.pipe, user)
    if daemon and daemon.health:
        yield _check_daemon(daemon.health["problems"])
    elif daemon is None and (pocsag.server or pocsag.listen):
        yield _check_tcp(pocsag)
    elif not pocsag.pipe:
        yield warning(
            Reason(
                "doctor.only_daemon_can", "only the daemon can try {source}", source=pocsag.source
            ),
            Reason("doctor.ask_again_when", "ask again when it answers"),
        )
    if (settings.sites or settings.uploaded_list()) and not any(
        site.rics for site in settings.read_sites()
    ):
        yield warning(
            Reason("doctor.no_site_ric", "no site has a RIC, so no call opens an activation"),
            Reason("doctor.fill_column_rics", "fill the column rics"),
        )


def _check_pipe(path: Path, user: Account) -> Finding:
    try:
        require_pipe(path.stat())
    except OSError as error:
        return failed(
            joined(": ", str(path), describe(error)),
            Reason("doctor.make_named_pipe", "make a named pipe there, with mkfifo"),
        )
    if user.can_be_tried and not user.may(path, "r"):
        return failed(
            Reason("doctor.may_not_read", "{user} may not read {path}", user=user.name, path=path),
            Reason("doctor.change_pipe_group", "change the pipe's group or mode"),
        )
    return ok(Reason("doctor.named_pipe", "{path} is a named pipe", path=path))


def _check_daemon(problems: list[str]) -> Finding:
    if own := [it.removeprefix("pocsag: ") for it in problems if it.startswith("pocsag: ")]:
        return failed(
            "; ".join(own),
            Reason(
                "doctor.check_receiver_multimon",
                "check the receiver and multimon-ng, and {read_the_log}",
                read_the_log=READ_THE_LOG,
            ),
        )
    return ok(Reason("doctor.daemon_reports_no", "the daemon reports no trouble with it"))


def _check_tcp(pocsag: PocsagSettings) -> Finding:
    try:
        open_source(pocsag).close()
    except OSError as error:
        remedy = (
            Reason("doctor.check_address_what", "check the address, and what serves it")
            if pocsag.server
            else Reason("doctor.check_address", "check the address")
        )
        return failed(
            Reason(
                "doctor.cannot_open",
                "cannot open {source}: {cause}",
                source=pocsag.source,
                cause=describe(error),
            ),
            remedy,
        )
    return ok(
        Reason("doctor.takes_connection", "{source} takes a connection", source=pocsag.source)
        if pocsag.server
        else Reason("doctor.free", "{source} is free", source=pocsag.source)
    )
