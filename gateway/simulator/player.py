"""Plays a scenario on a simulated radio."""

from collections.abc import Iterator
from typing import Protocol

from gateway.simulator.scenario import TRIGGERED, Callout, Caption, Cue, Status

CONTROL_ROOM = 9000  # the ISSI that alarms
ALARM_GROUP = 9100
_SET_UP_SECONDS = 1.0  # a client routes Callouts a moment after statuses
_ALERT, _REPLY = 1, 3  # functions of a Callout
_REPLIES_ONE_IN = 10  # sirens, which answer the Callout itself besides sending their status
_LATIN_1, _LATIN_9 = 0x01, 0x0D


def callout_sds(number: int, sub_address: int, text: str = "Fiktiver Alarm") -> bytes:
    """An alert (protocol 195) in the layout that open clients use."""
    sender_sub_address, size = bytes(2), bytes([2])
    listed = sender_sub_address + size + sub_address.to_bytes(2)
    return _callout_head(_ALERT, number) + listed + b"\xff" + text.encode("iso8859-15")


def reply_sds(number: int, text: str = "Ja") -> bytes:
    """A unit's reply to an alert. Its text follows at once."""
    return _callout_head(_REPLY, number) + text.encode("iso8859-15")


def _callout_head(function: int, number: int) -> bytes:
    number, severity = number % 256, 1
    fields = function << 12 | number << 4 | severity
    return bytes([0xC3, 0x00, number, _LATIN_9]) + fields.to_bytes(2)


def text_sds(text: str, protocol: int = 130, identity: str = "") -> bytes:
    """A text on protocol 2, 9, 130, 137 or 138. A Motorola radio may append its `identity`."""
    transport = bytes(2) if protocol >= 128 else b""
    header = bytes([5, 0, 3, 0, 1, 1]) if protocol == 138 else b""  # part 1 of 1
    body = f"{text}\r\r{identity}" if identity else text
    return bytes([protocol, *transport, _LATIN_1, *header]) + body.encode("latin-1")


class Receiver(Protocol):
    """A simulated radio, or a stand-in for the program that owns one."""

    @property
    def url(self) -> str: ...

    def wait_until_routed(self, timeout: float | None) -> bool: ...

    def send_status(self, issi: int, code: int) -> bool: ...

    def send_sds(self, issi: int, data: bytes, destination: int = ...) -> bool: ...


class Player:
    """Holds the first cue until a client has routed statuses. After that, time does not wait."""

    def __init__(self, radio: Receiver, cues: Iterator[Cue], speed: float = 1.0) -> None:
        self._radio = radio
        self._cues = cues
        self._speed = speed
        self._next = next(cues, None)
        self._began: float | None = None
        self._set_up_by = 0.0
        self._callouts = 0

    def advance(self, now: float) -> Iterator[tuple[Status | Callout | Caption, bool]]:
        """Play what is due, giving each action and whether it got through."""
        if self._began is None:
            if not self._radio.wait_until_routed(0):
                return
            self._began, self._set_up_by = now, now + _SET_UP_SECONDS
        while self._next and self._next.at <= (now - self._began) * self._speed:
            action = self._next.action
            forwarded = self._play(action)
            if isinstance(action, Callout) and not forwarded and now < self._set_up_by:
                self._began = now - self._next.at / self._speed
                return
            self._next = next(self._cues, None)
            yield action, forwarded

    def _play(self, action: Status | Callout | Caption) -> bool:
        match action:
            case Status(site, code):
                if site.issi is None:
                    return False
                if code == TRIGGERED and site.issi % _REPLIES_ONE_IN == 0:
                    self._radio.send_sds(site.issi, reply_sds(self._callouts))
                return self._radio.send_status(site.issi, code)
            case Callout(sub_address):
                self._callouts += 1
                sds = callout_sds(self._callouts, sub_address)
                return self._radio.send_sds(CONTROL_ROOM, sds, ALARM_GROUP)
            case Caption():
                return True
