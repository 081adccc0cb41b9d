"""Telling a repeated delivery from a new status.

A unit sends each status to up to five destinations, and several radios may hear each of them.
A status has no sequence number, so the only clue is the path: one status comes over each path
once, and each path delivers in order.
"""

from collections import deque
from dataclasses import dataclass, field

from gateway.fleet.instant import TOLERANCE
from gateway.fleet.messages import Status

_Path = tuple[str, int | None]


@dataclass(slots=True)
class _Accepted:
    """When one sender's one code was accepted within the window, numbered from `first`."""

    times: deque[float] = field(default_factory=deque)
    first: int = 0
    # A path delivers in order, so one number says which of them it has yet to bring.
    next_on_path: dict[_Path, int] = field(default_factory=dict)


class CopyFilter:
    def __init__(self, window: float) -> None:
        self._window = window + TOLERANCE
        self._accepted: dict[tuple[int, int], _Accepted] = {}
        self._latest_code: dict[int, int] = {}
        self._latest_path: dict[int, _Path] = {}
        self._next_sweep = float("-inf")

    def is_copy(self, status: Status, steady: float, waited: float = 0.0) -> bool:
        """Judge a status, and remember it for judging the next.

        Those that have `waited` in ports come in one instant, and radio after radio. Such a one is
        no copy of what was accepted before its own path brought news. Nor is it a copy of what its
        own path brought, if more than the window may lie between them.
        """
        if steady >= self._next_sweep:
            self._sweep(steady)
        key = (status.issi, status.code)
        accepted = self._accepted.get(key) or self._accepted.setdefault(key, _Accepted())
        while accepted.times and steady - accepted.times[0] > self._window:
            accepted.times.popleft()
            accepted.first += 1

        path = (status.radio, status.destination)
        expected = max(accepted.first, accepted.next_on_path.get(path, 0))
        still_owed = expected < accepted.first + len(accepted.times)
        is_repeat = bool(accepted.times) and self._latest_code[status.issi] == status.code
        if waited and still_owed and not is_repeat and self._latest_path[status.issi] == path:
            still_owed, expected = False, accepted.first + len(accepted.times)
        if is_repeat and not still_owed and waited <= self._window:
            return True
        accepted.next_on_path[path] = expected + 1
        if not still_owed:
            accepted.times.append(steady)
            self._latest_code[status.issi] = status.code
            self._latest_path[status.issi] = path
        return still_owed

    def _sweep(self, steady: float) -> None:
        self._accepted = {
            key: accepted
            for key, accepted in self._accepted.items()
            if steady - accepted.times[-1] <= self._window
        }
        self._latest_code = {issi: self._latest_code[issi] for issi, _ in self._accepted}
        self._latest_path = {issi: self._latest_path[issi] for issi in self._latest_code}
        self._next_sweep = steady + self._window
