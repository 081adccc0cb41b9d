"""Regular tests, in local time."""

from calendar import monthrange
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo

from gateway.fleet.instant import Instant

# A fifth Saturday in February comes only every 28 years.
_DAYS_SEARCHED = 29 * 366
_CLOCK_JUMP = 2.0


@dataclass(frozen=True)
class RegularTest:
    zone: tzinfo
    at: time
    weekday: int  # 0 is Monday
    week: int | None = None  # 1 to 5 of the month, -1 the last, None every week
    months: tuple[int, ...] = ()
    programme: str = "test"
    window: float | None = None
    area: Mapping[str, str] = field(default_factory=dict)

    def next_after(self, wall: float) -> float:
        today = datetime.fromtimestamp(wall, self.zone).date()
        first = today + timedelta((self.weekday - today.weekday()) % 7)
        days = (first + timedelta(offset) for offset in range(0, _DAYS_SEARCHED, 7))
        times = (
            datetime.combine(it, self.at, self.zone).timestamp() for it in days if self._is_on(it)
        )
        return next((it for it in times if it > wall), float("inf"))

    def _is_on(self, day: date) -> bool:
        is_last = day.day + 7 > monthrange(day.year, day.month)[1]
        in_week = self.week in (None, (day.day + 6) // 7) or (self.week == -1 and is_last)
        return in_week and (not self.months or day.month in self.months)


class Schedule:
    """A test whose time passed while the gateway was off, or that the clock jumped over, is left
    out: nothing could be said about it."""

    def __init__(
        self, tests: Sequence[RegularTest], begin: Callable[[RegularTest, Instant], None]
    ) -> None:
        self._tests = tests
        self._begin = begin
        self._wall_ahead: float | None = None
        self._next: list[float] = []  # wall times
        self._last = [float("-inf")] * len(tests)

    def follow_clock(self, now: Instant) -> None:
        ahead = now.wall - now.steady
        if self._tests and (
            self._wall_ahead is None or abs(ahead - self._wall_ahead) > _CLOCK_JUMP
        ):
            self._wall_ahead = ahead
            self._next = [test.next_after(now.wall) for test in self._tests]

    def next_due(self) -> float | None:
        return None if self._wall_ahead is None else min(self._next) - self._wall_ahead

    def expire_next(self, now: Instant) -> None:
        due = min(self._next)
        index = self._next.index(due)
        self._next[index] = self._tests[index].next_after(due)
        if due != self._last[index]:  # a clock that was set back comes by twice
            self._last[index] = due
            self._begin(self._tests[index], now)
