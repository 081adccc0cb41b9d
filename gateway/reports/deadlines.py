"""The deadlines of one site that a report lists."""

from collections.abc import Iterable
from typing import NamedTuple

from gateway.fleet.events import Event
from gateway.fleet.instant import format_optional_time, parse_time
from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Stage
from gateway.reports.spans import Span

_WORST_FIRST = (Stage.PASSED, Stage.SOON, Stage.UNKNOWN, None)


class DeadlineRow(NamedTuple):
    site: Site
    name: str
    due: float | None
    stage: Stage | None  # now; None: it no longer applies
    passed_in_period: bool

    @property
    def rank(self) -> tuple[int, float]:
        return _WORST_FIRST.index(self.stage), self.due or 0.0


def deadlines_of(
    record: Record, events: Iterable[Event], period: Span, now: float
) -> list[DeadlineRow]:
    passed = {
        (it.detail["deadline"], it.detail["due"])
        for it in events
        if it.kind == "deadline_passed"
        and period.start <= it.time
        and (it.time < period.end or period.end == now)
    }
    rows = []
    for name, due, stored in record.deadlines:
        # A stopped daemon moves no deadline on.
        stage = Stage.PASSED if due is not None and due <= now else stored
        if stage is not Stage.RUNNING:
            which = (name, format_optional_time(due))
            rows.append(DeadlineRow(record.site, name, due, stage, which in passed))
            passed.discard(which)
    over = (DeadlineRow(record.site, it, parse_time(due), None, True) for it, due in sorted(passed))
    return [*rows, *over]
