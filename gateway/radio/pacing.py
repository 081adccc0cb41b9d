"""When a command may be written, and which routine one is due. No I/O; time is an argument.

A character from the computer may abort a result under way, an unsolicited one too (EN 300 392-5,
6.4.6.6), and a siren does not repeat its status. So commands are few, and wait for a free line.
"""

import math
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")

PAUSE = 0.12  # seconds; a result's characters are at most 100 ms apart (6.4.6.1)
STALLED = 0.25  # after so long a silence, the rest of a result will not come
LONGEST_RESULT = 10.0  # what goes on for longer is noise
LONGEST_BURST = 1.0  # what cannot wait then makes do with the end of any result


class Line:
    """What the radio is sending. At first it may be in the middle of anything."""

    def __init__(self, now: float) -> None:
        self._last_input = self._burst_began = now
        self._result_began: float | None = None
        self._is_our_turn = False

    def take_input(self, now: float, mid_result: bool) -> None:
        if now - self._last_input > STALLED:
            self._result_began = None
        if now - self._last_input > PAUSE:
            self._burst_began = now
        self._last_input = now
        if not mid_result:
            self._result_began = None
        elif self._result_began is None:
            self._result_began = now

    def take_message(self, now: float) -> None:
        """It was no noise; what follows it is another result."""
        self._is_our_turn = False
        if self._result_began is not None:
            self._result_began = now

    def take_line(self, ends_reply: bool) -> None:
        self._is_our_turn = ends_reply

    def free_at(self, can_wait: bool) -> float:
        if self._result_began is not None:
            return min(self._last_input + STALLED, self._result_began + LONGEST_RESULT)
        if self._is_our_turn:
            return -math.inf
        paused = self._last_input + PAUSE
        return paused if can_wait else min(paused, self._burst_began + LONGEST_BURST)


class Rota:
    """Takes things in turn, never sooner than their period: so a minute holds a known number."""

    def __init__(self, due: float) -> None:
        self.due = due
        self._turn = -1

    def take(self, things: Sequence[T], period: float, now: float) -> T | None:
        self.due = now + period
        self._turn += 1
        return things[self._turn % len(things)] if things else None
