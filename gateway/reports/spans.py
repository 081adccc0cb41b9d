"""Stretches of wall-clock time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple


class Span(NamedTuple):
    start: float
    end: float

    @property
    def seconds(self) -> float:
        return max(self.end - self.start, 0.0)

    def within(self, other: "Span") -> "Span":
        return Span(max(self.start, other.start), min(self.end, other.end))


class Spans:
    """The parts of `period` that any of the spans covers, so that no moment counts twice."""

    def __init__(self, spans: Iterable[Span], period: Span) -> None:
        self._period = period
        self._spans: list[Span] = []
        for span in sorted(it.within(period) for it in spans):
            if self._spans and span.seconds and span.start <= self._spans[-1].end:
                last = self._spans[-1]
                self._spans[-1] = Span(last.start, max(last.end, span.end))
            elif span.seconds:
                self._spans.append(span)
        self._starts = [it.start for it in self._spans]
        self._sums = list(accumulate((it.seconds for it in self._spans), initial=0.0))

    def __iter__(self) -> Iterator[Span]:
        return iter(self._spans)

    @property
    def seconds(self) -> float:
        return self._sums[-1]

    def seconds_within(self, span: Span) -> float:
        return max(self._seconds_before(span.end) - self._seconds_before(span.start), 0.0)

    def covers(self, moment: float) -> bool:
        begun = bisect_right(self._starts, moment)
        return begun > 0 and moment < self._spans[begun - 1].end

    def gaps(self) -> list[Span]:
        edges = [self._period.start, *(edge for it in self for edge in it), self._period.end]
        return [it for it in map(Span, edges[::2], edges[1::2]) if it.seconds]

    def _seconds_before(self, moment: float) -> float:
        begun = bisect_right(self._starts, moment)
        return self._sums[begun] - max(self._spans[begun - 1].end - moment, 0.0) if begun else 0.0
