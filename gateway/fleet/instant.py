"""Time as the rules see it."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# Moments this close are the same one: (t + 30) - t is not always 30 in floating point.
TOLERANCE = 1e-5


class Instant(NamedTuple):
    """One moment on two clocks, in seconds.

    Delays are measured on `steady`, which never jumps. `wall` (Unix time) labels what happened.
    """

    steady: float
    wall: float

    def at(self, steady: float) -> "Instant":
        """Another moment of the steady clock, labelled as the wall clock stands now."""
        return Instant(steady, self.wall + (steady - self.steady))


@lru_cache(maxsize=64)  # the events of a burst share their times
def format_time(wall: float) -> str:
    """RFC 3339 in UTC with milliseconds, as in every machine interface."""
    moment = _EPOCH + timedelta(milliseconds=round(wall * 1000))
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def format_optional_time(wall: float | None) -> str | None:
    return None if wall is None else format_time(wall)


def parse_time(text: str) -> float:
    """The inverse of `format_time`, for any RFC 3339 time."""
    return datetime.fromisoformat(text).timestamp()
