"""Slowing down whoever guesses passwords."""

from collections.abc import Hashable
from typing import NamedTuple

_LONGEST_PAUSE = 900.0
_FORGOTTEN_AFTER = 3600.0
_MOST_KEYS = 10_000


class _Failures(NamedTuple):
    times: int
    last: float


class Throttle:
    """After `free` failures, each further one doubles the pause before the next try."""

    def __init__(self, free: int) -> None:
        self._free = free
        self._failures: dict[Hashable, _Failures] = {}  # oldest first

    def wait(self, key: Hashable, now: float) -> float:
        times, last = self._failures.get(key, (0, now))
        if times < self._free:
            return 0.0
        pause = min(15.0 * 2.0 ** min(times - self._free, 16), _LONGEST_PAUSE)
        return max(0.0, last + pause - now)

    def failed(self, key: Hashable, now: float) -> None:
        times, last = self._failures.pop(key, (0, now))
        self._failures[key] = _Failures(1 if now - last > _FORGOTTEN_AFTER else times + 1, now)
        if len(self._failures) > _MOST_KEYS:
            del self._failures[next(iter(self._failures))]

    def succeeded(self, key: Hashable) -> None:
        self._failures.pop(key, None)
