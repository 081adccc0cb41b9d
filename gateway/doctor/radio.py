"""A radio: from the daemon's mouth if that runs, and otherwise asked directly."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from gateway.doctor.account import Account
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.doctor.locks import folder_is_locked
from gateway.doctor.port import check_device, is_usable
from gateway.doctor.probe import DaemonStartedError, Probe
from gateway.doctor.running import RESTART, Running
from gateway.doctor.tetracontrol import ask_tetracontrol, judge_tetracontrol
from gateway.fleet.reasons import Reason, decoded
from gateway.radio import ports
from gateway.radio.settings import RadioSettings
from gateway.radio.state import RadioState
from gateway.settings.model import Settings

_CHECK_THE_LINE = Reason(
    "doctor.check_power_cable",
    "check power, cable and url, and that the radio's data port (PEI) is enabled",
)


def check_radio(
    radio: RadioSettings, settings: Settings, user: Account, daemon: Running | None
) -> Iterator[Finding]:
    device = list(check_device(Path(radio.url), user)) if ports.is_device(radio.url) else []
    yield from device
    for text in radio.init_warnings:
        yield warning(
            text,
            Reason(
                "doctor.take_out_init",
                "take it out of init_commands; the gateway sets the routing itself",
            ),
        )
    weak = settings.alerts.weak_signal_dbm
    if daemon:
        yield from _as_the_daemon_sees_it(radio, daemon, weak)
    elif radio.is_tetracontrol:
        yield from ask_tetracontrol(radio)
    elif radio.passive:
        yield warning(
            Reason(
                "doctor.passive_not_asked",
                "passive, so it was not asked, and its port was left to the other software",
            ),
            Reason("doctor.start_daemon_run", "start the daemon, and run the doctor again"),
        )
    elif is_usable(device):
        probe = Probe(radio, partial(folder_is_locked, settings.data_dir))
        yield from _ask(radio, probe, weak)
        if probe.statuses_heard:
            yield warning(
                Reason(
                    "doctor.statuses_came_during",
                    "statuses came during the check and were not stored: {statuses_heard}",
                    statuses_heard=probe.statuses_heard,
                ),
                Reason("doctor.start_daemon_only", "start the daemon; only it stores them"),
            )


def _as_the_daemon_sees_it(radio: RadioSettings, daemon: Running, weak: int) -> Iterator[Finding]:
    if daemon.health is None:
        yield warning(
            Reason("doctor.not_checked_daemon", "not checked: a daemon may be using the port"),
            Reason("doctor.see_daemon_line", "see the daemon's line above"),
        )
    elif state := next((it for it in daemon.health["radios"] if it["name"] == radio.name), None):
        known = {key: state[key] for key in state.keys() & RadioState.__dataclass_fields__}
        if "coded_reason" in state:
            known["reason"] = decoded(state["coded_reason"])
        seen = RadioState(**known)
        yield from (
            judge_tetracontrol(seen)
            if radio.is_tetracontrol
            else judge(seen, weak, Reason("doctor.daemon", "the daemon"))
        )
    else:
        yield failed(
            Reason("doctor.daemon_started_without", "the daemon was started without this radio"),
            RESTART,
        )


def _ask(radio: RadioSettings, probe: Probe, weak: int) -> Iterator[Finding]:
    try:
        found = probe.find()
    except DaemonStartedError:
        yield warning(
            Reason(
                "doctor.not_checked_port", "not checked: the port was left to a starting daemon"
            ),
            Reason("doctor.run_doctor_again", "run the doctor again"),
        )
        return
    except ports.PortBusyError:
        yield failed(
            Reason("doctor.another_process_holds", "another process holds {url}", url=radio.url),
            Reason(
                "doctor.stop_other_gateway",
                "stop the other gateway or terminal program; this names it: sudo fuser -v {url}",
                url=radio.url,
            ),
        )
        return
    except OSError as error:
        yield failed(
            Reason(
                "doctor.cannot_use_url",
                "cannot use {url}: {cause}",
                url=radio.url,
                cause=ports.describe(error),
            ),
            _CHECK_THE_LINE,
        )
        return
    if found is None:
        rates = ", ".join(map(str, [radio.baud_rate, *probe.other_rates]))
        tried: str = Reason(
            "doctor.baud_without_rts", "at {rates} baud, with and without RTS/CTS", rates=rates
        )
        if not probe.other_rates:
            tried = Reason(
                "doctor.port_server_sets", "(its port server sets baud rate and flow control)"
            )
        yield failed(
            Reason(
                "doctor.no_answer_from", "no answer from {url} {tried}", url=radio.url, tried=tried
            ),
            _CHECK_THE_LINE,
        )
        return
    rate, state = found
    if rate != radio.baud_rate:
        yield failed(
            Reason(
                "doctor.answers_baud_not",
                "it answers at {rate} baud, not at {baud_rate}",
                rate=rate,
                baud_rate=radio.baud_rate,
            ),
            Reason(
                "doctor.set_baud_rate", "set baud_rate = {rate} in its [[radio]] table", rate=rate
            ),
        )
    if (flow := probe.flow_control) != radio.flow_control:
        yield failed(
            Reason(
                "doctor.answers_flow_control",
                'it answers with the flow control "{flow}", not with "{flow_control}"',
                flow=flow,
                flow_control=radio.flow_control,
            ),
            Reason(
                "doctor.set_flow_control",
                'set flow_control = "{flow}" in its [[radio]] table',
                flow=flow,
            ),
        )
    yield from judge(state, weak, Reason("doctor.doctor", "the doctor"))


def judge(state: RadioState, weak_dbm: int, asker: str) -> Iterator[Finding]:
    if state.passive and state.up:
        yield ok(
            Reason(
                "doctor.passive_daemon_port",
                "passive: the daemon has the port open; routing is up to the other software",
            )
        )
        return
    if state.passive or not state.answering:
        yield failed(
            Reason("doctor.finds", "{asker} finds: {reason}", asker=asker, reason=state.reason),
            _CHECK_THE_LINE,
        )
        return
    yield ok(
        Reason(
            "doctor.answers_model",
            "answers {asker}; model {model}",
            asker=asker,
            model=state.model or Reason("doctor.not_told", "not told"),
        )
    )
    if not state.routed:
        yield failed(
            state.reason,
            Reason(
                "doctor.have_radio_programmed_pass",
                "have the radio programmed to pass statuses to its data port",
            ),
        )
        return
    yield ok(Reason("doctor.statuses_routed_port", "statuses are routed to the port"))
    if state.stack_works:
        yield ok(
            Reason(
                "doctor.message_stack_which", "it has a message stack, which the gateway empties"
            )
        )
    if state.stack_works is False:
        yield failed(
            state.reason,
            Reason(
                "doctor.have_radio_programmed",
                "have the radio programmed to let its data port read and delete messages, or "
                "to keep none",
            ),
        )
    elif not state.up:
        yield failed(
            state.reason,
            Reason(
                "doctor.check_antenna_security",
                "check the antenna, the security card, and that it is in network mode (TMO)",
            ),
        )
    elif state.registered:
        home = Reason("doctor.registered_home", "registered (home)")
        visited = Reason("doctor.registered_visited", "registered (visited)")
        yield ok(visited if state.registration == "visited" else home)
    else:
        yield warning(
            Reason("doctor.does_not_tell", "it does not tell whether it is registered"),
            Reason("doctor.look_display", "look at its display"),
        )
    if state.signal_dbm is None:
        yield warning(
            Reason("doctor.tells_no_signal", "it tells no signal strength"),
            Reason("doctor.look_display_check", "look at its display, and check the antenna"),
        )
    elif state.signal_dbm < weak_dbm:
        yield warning(
            Reason(
                "doctor.weak_signal_dbm",
                "weak signal, {signal_dbm} dBm",
                signal_dbm=state.signal_dbm,
            ),
            Reason("doctor.check_antenna_move", "check the antenna, or move it"),
        )
    else:
        yield ok(
            Reason("doctor.signal_dbm", "signal {signal_dbm} dBm", signal_dbm=state.signal_dbm)
        )
