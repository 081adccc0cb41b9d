"""Plays a scenario on a simulated radio."""

from collections.abc import Iterator

from gateway.simulator.radio import SimulatedRadio
from gateway.simulator.scenario import Callout, Caption, Cue, Status

CONTROL_ROOM = 9000  # the ISSI that alarms
ALARM_GROUP = 9100
_SET_UP_SECONDS = 1.0  # a client routes Callouts a moment after statuses


def callout_sds(number: int, sub_address: int, text: str = "Fiktiver Alarm") -> bytes:
    """A Callout (protocol 195) in the layout that open clients use."""
    number %= 256
    priority, sender_sub_address = 1, 0
    return b"".join(
        [
            bytes([0xC3, 0x00, number, 0x0D]),
            (1 << 12 | number << 4 | priority).to_bytes(2),  # the number has 1 byte
            sender_sub_address.to_bytes(2),
            bytes([2]),  # bytes of sub-addresses
            sub_address.to_bytes(2),
            b"\xff" + text.encode("latin-1"),
        ]
    )


class Player:
    """Holds the first cue until a client has routed statuses. After that, time does not wait."""

    def __init__(self, radio: SimulatedRadio, cues: Iterator[Cue], speed: float = 1.0) -> None:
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
                return site.issi is not None and self._radio.send_status(site.issi, code)
            case Callout(sub_address):
                self._callouts += 1
                sds = callout_sds(self._callouts, sub_address)
                return self._radio.send_sds(CONTROL_ROOM, sds, ALARM_GROUP)
            case Caption():
                return True
