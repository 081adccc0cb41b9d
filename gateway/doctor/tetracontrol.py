"""A radio behind TETRAcontrol: what the daemon says of it, or what a connection shows."""

from collections.abc import Iterator
from contextlib import closing

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.fleet.reasons import Reason
from gateway.radio.ports import describe
from gateway.radio.settings import RadioSettings
from gateway.radio.state import RadioState

_CHECK_THE_SERVER = Reason(
    "doctor.check_url_tetracontrol",
    "check url, that TETRAcontrol runs with its web server on, and the firewall of its machine",
)
_CHECK_THE_LOGIN = Reason(
    "doctor.set_username_password",
    "set username and password to those of a user of TETRAcontrol's web server",
)
_UNSEEN = warning(
    Reason(
        "doctor.tetracontrol_does_not",
        "TETRAcontrol does not tell whether its radio is on and registered",
    ),
    Reason(
        "doctor.look_there_have",
        "look at it there, and have a siren send a status; see docs/tetracontrol.md",
    ),
)


def ask_tetracontrol(radio: RadioSettings) -> Iterator[Finding]:
    from gateway.radio.tetracontrol.connection import Connection, LoginError

    try:
        with closing(Connection(radio)) as connection:
            answers = connection.ping().wait(radio.reply_timeout)
    except OSError as error:
        remedy = _CHECK_THE_LOGIN if isinstance(error, LoginError) else _CHECK_THE_SERVER
        yield failed(
            Reason(
                "doctor.cannot_use_url",
                "cannot use {url}: {cause}",
                url=radio.url,
                cause=describe(error),
            ),
            remedy,
        )
        return
    if answers:
        yield from (
            ok(
                Reason(
                    "doctor.tetracontrol_lets_doctor_answers",
                    "TETRAcontrol lets the doctor in, and answers",
                )
            ),
            _UNSEEN,
        )
    else:
        yield failed(
            Reason(
                "doctor.tetracontrol_lets_doctor",
                "TETRAcontrol lets the doctor in, but answers no ping",
            ),
            Reason("doctor.restart_tetracontrol", "restart TETRAcontrol"),
        )


def judge_tetracontrol(state: RadioState) -> Iterator[Finding]:
    if state.up:
        yield from (
            ok(Reason("doctor.tetracontrol_answers_daemon", "TETRAcontrol answers the daemon")),
            _UNSEEN,
        )
    else:
        remedy = Reason(
            "doctor.also_username_password",
            "{check_the_server}; also username and password",
            check_the_server=_CHECK_THE_SERVER,
        )
        yield failed(
            Reason("doctor.daemon_finds", "the daemon finds: {reason}", reason=state.reason), remedy
        )
