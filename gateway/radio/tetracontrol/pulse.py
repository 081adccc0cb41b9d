"""Whether the other end of a connection is alive, and when that was last proven. No I/O."""

import math
from collections.abc import Callable
from typing import Protocol


class Answer(Protocol):
    def is_set(self) -> bool: ...


class Pulse:
    """A message is proof, and so is the answer to a ping. An open connection is none."""

    def __init__(self, ping: Callable[[], Answer], every: float, patience: float) -> None:
        self.proven_at = -math.inf
        self._ping = ping
        self._every = every
        self._patience = patience
        self._answer: Answer | None = None
        self._asked_at = self._alive_until = -math.inf

    def prove(self, moment: float, now: float) -> None:
        self.proven_at = max(self.proven_at, moment)
        self._alive_until = now + self._every + self._patience

    def excuse(self, seconds: float) -> None:
        """For so long we did not read, which is not the other end's fault."""
        self._alive_until += seconds

    def is_alive(self, now: float) -> bool:
        """Call it often: it also sends the pings."""
        if self._answer and self._answer.is_set():
            self._answer = None
            self.prove(self._asked_at, now)
        if not self._answer and now - self._asked_at >= self._every:
            self._asked_at, self._answer = now, self._ping()
            if now <= self._alive_until:  # each ping gets its full time, even if it is sent late
                self._alive_until = max(self._alive_until, now + self._patience)
        return now <= self._alive_until
