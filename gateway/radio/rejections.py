"""Tells from a radio's counts of malformed input whether it is a problem now."""

import threading
from collections import deque
from collections.abc import Mapping

WINDOW = 900.0  # seconds for which rejected input stays a problem
# A damaged message may have been a sabotage. These also come of noise at power-on, or of opening
# a port in the middle of a message, and so count only if they recur.
_MAY_BE_NOISE = ("line_too_long", "orphan_payload")
_NOISE_TOLERATED = 2


class Rejections:
    """Any thread may ask. Input is dated by the first question after it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._seen: dict[str, int] = {}
        self._noise: deque[float] = deque(maxlen=_NOISE_TOLERATED + 1)
        self._latest: tuple[str, float] | None = None

    def kind(self, counts: Mapping[str, int], now: float) -> str | None:
        """Of the latest input that was a problem, within the window."""
        with self._lock:
            for kind, count in dict(counts).items():
                new, self._seen[kind] = count - self._seen.get(kind, 0), count
                if new > 0 and (kind not in _MAY_BE_NOISE or self._recurs(new, now)):
                    self._latest = kind, now
            return self._latest[0] if self._latest and now - self._latest[1] < WINDOW else None

    def _recurs(self, new: int, now: float) -> bool:
        self._noise.extend([now] * min(new, _NOISE_TOLERATED + 1))
        return len(self._noise) > _NOISE_TOLERATED and now - self._noise[0] < WINDOW
