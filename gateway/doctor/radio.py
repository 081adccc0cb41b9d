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
from gateway.radio import ports
from gateway.radio.settings import RadioSettings
from gateway.radio.state import RadioState
from gateway.settings.model import Settings

_CHECK_THE_LINE = "check power, cable and url, and that the radio's data port (PEI) is enabled"


def check_radio(
    radio: RadioSettings, settings: Settings, user: Account, daemon: Running | None
) -> Iterator[Finding]:
    device = list(check_device(Path(radio.url), user)) if ports.is_device(radio.url) else []
    yield from device
    for text in radio.init_warnings:
        yield warning(text, "take it out of init_commands; the gateway sets the routing itself")
    weak = settings.alerts.weak_signal_dbm
    if daemon:
        yield from _as_the_daemon_sees_it(radio, daemon, weak)
    elif radio.is_tetracontrol:
        yield from ask_tetracontrol(radio)
    elif radio.passive:
        yield warning(
            "passive, so it was not asked, and its port was left to the other software",
            "start the daemon, and run the doctor again",
        )
    elif is_usable(device):
        probe = Probe(radio, partial(folder_is_locked, settings.data_dir))
        yield from _ask(radio, probe, weak)
        if probe.statuses_heard:
            yield warning(
                f"statuses came during the check and were not stored: {probe.statuses_heard}",
                "start the daemon; only it stores them",
            )


def _as_the_daemon_sees_it(radio: RadioSettings, daemon: Running, weak: int) -> Iterator[Finding]:
    if daemon.health is None:
        yield warning("not checked: a daemon may be using the port", "see the daemon's line above")
    elif state := next((it for it in daemon.health["radios"] if it["name"] == radio.name), None):
        known = {key: state[key] for key in state.keys() & RadioState.__dataclass_fields__}
        seen = RadioState(**known)
        yield from (
            judge_tetracontrol(seen) if radio.is_tetracontrol else judge(seen, weak, "the daemon")
        )
    else:
        yield failed("the daemon was started without this radio", RESTART)


def _ask(radio: RadioSettings, probe: Probe, weak: int) -> Iterator[Finding]:
    try:
        found = probe.find()
    except DaemonStartedError:
        yield warning("not checked: the port was left to a starting daemon", "run the doctor again")
        return
    except ports.PortBusyError:
        yield failed(
            f"another process holds {radio.url}",
            f"stop the other gateway or terminal program; this names it: sudo fuser -v {radio.url}",
        )
        return
    except OSError as error:
        yield failed(f"cannot use {radio.url}: {ports.describe(error)}", _CHECK_THE_LINE)
        return
    if found is None:
        rates = ", ".join(map(str, [radio.baud_rate, *probe.other_rates]))
        tried = f"at {rates} baud, with and without RTS/CTS"
        if not probe.other_rates:
            tried = "(its port server sets baud rate and flow control)"
        yield failed(f"no answer from {radio.url} {tried}", _CHECK_THE_LINE)
        return
    rate, state = found
    if rate != radio.baud_rate:
        yield failed(
            f"it answers at {rate} baud, not at {radio.baud_rate}",
            f"set baud_rate = {rate} in its [[radio]] table",
        )
    if (flow := probe.flow_control) != radio.flow_control:
        yield failed(
            f'it answers with the flow control "{flow}", not with "{radio.flow_control}"',
            f'set flow_control = "{flow}" in its [[radio]] table',
        )
    yield from judge(state, weak, "the doctor")


def judge(state: RadioState, weak_dbm: int, asker: str) -> Iterator[Finding]:
    if state.passive and state.up:
        yield ok("passive: the daemon has the port open; routing is up to the other software")
        return
    if state.passive or not state.answering:
        yield failed(f"{asker} finds: {state.reason}", _CHECK_THE_LINE)
        return
    yield ok(f"answers {asker}; model {state.model or 'not told'}")
    if not state.routed:
        yield failed(state.reason, "have the radio programmed to pass statuses to its data port")
        return
    yield ok("statuses are routed to the port")
    if state.stack_works:
        yield ok("it has a message stack, which the gateway empties")
    if state.stack_works is False:
        yield failed(
            state.reason,
            "have the radio programmed to let its data port read and delete messages, or to "
            "keep none",
        )
    elif not state.up:
        yield failed(
            state.reason,
            "check the antenna, the security card, and that it is in network mode (TMO)",
        )
    elif state.registered:
        yield ok(f"registered ({state.registration})")
    else:
        yield warning("it does not tell whether it is registered", "look at its display")
    if state.signal_dbm is None:
        yield warning("it tells no signal strength", "look at its display, and check the antenna")
    elif state.signal_dbm < weak_dbm:
        yield warning(f"weak signal, {state.signal_dbm} dBm", "check the antenna, or move it")
    else:
        yield ok(f"signal {state.signal_dbm} dBm")
