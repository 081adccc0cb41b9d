"""A radio behind TETRAcontrol: what the daemon says of it, or what a connection shows."""

from collections.abc import Iterator
from contextlib import closing

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.radio.ports import describe
from gateway.radio.settings import RadioSettings
from gateway.radio.state import RadioState

_CHECK_THE_SERVER = (
    "check url, that TETRAcontrol runs with its web server on, and the firewall of its machine"
)
_CHECK_THE_LOGIN = "set username and password to those of a user of TETRAcontrol's web server"
_UNSEEN = warning(
    "TETRAcontrol does not tell whether its radio is on and registered",
    "look at it there, and have a siren send a status; see docs/tetracontrol.md",
)


def ask_tetracontrol(radio: RadioSettings) -> Iterator[Finding]:
    from gateway.radio.tetracontrol.connection import Connection, LoginError

    try:
        with closing(Connection(radio)) as connection:
            answers = connection.ping().wait(radio.reply_timeout)
    except OSError as error:
        remedy = _CHECK_THE_LOGIN if isinstance(error, LoginError) else _CHECK_THE_SERVER
        yield failed(f"cannot use {radio.url}: {describe(error)}", remedy)
        return
    if answers:
        yield from (ok("TETRAcontrol lets the doctor in, and answers"), _UNSEEN)
    else:
        yield failed("TETRAcontrol lets the doctor in, but answers no ping", "restart TETRAcontrol")


def judge_tetracontrol(state: RadioState) -> Iterator[Finding]:
    if state.up:
        yield from (ok("TETRAcontrol answers the daemon"), _UNSEEN)
    else:
        remedy = f"{_CHECK_THE_SERVER}; also username and password"
        yield failed(f"the daemon finds: {state.reason}", remedy)
