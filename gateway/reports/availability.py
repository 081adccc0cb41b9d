"""The figures of the availability report."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from gateway.errors import InputError
from gateway.fleet.record import Record
from gateway.fleet.vocabulary import State
from gateway.reports.activation_log import ActivationLog, Summary
from gateway.reports.deadlines import DeadlineRow, deadlines_of
from gateway.reports.history import Deafness, History, maintenance_of
from gateway.reports.order import Order
from gateway.reports.spans import Span, Spans
from gateway.reports.story import Incident, Story


class Times(NamedTuple):
    """Seconds. The first three make up the period; maintenance overlaps them."""

    available: float = 0.0
    unavailable: float = 0.0
    unknown: float = 0.0
    maintenance: float = 0.0

    def percent(self) -> tuple[float, float, float]:
        """Available, unavailable and unknown, to two places and adding up to 100. Rounding never
        favours availability, so that 100 means all of the time."""
        total = self.available + self.unavailable + self.unknown
        if not total:
            return 0.0, 0.0, 100.0
        available = int(self.available / total * 10_000 + 1e-7)
        unavailable = max(round(self.unavailable / total * 10_000), self.unavailable > 0)
        unavailable = min(unavailable, 10_000 - available)
        if not self.unknown:
            unavailable = 10_000 - available
        return available / 100, unavailable / 100, (10_000 - available - unavailable) / 100


class SiteFigures(NamedTuple):
    record: Record
    times: Times
    incidents: list[Incident]
    deadlines: list[DeadlineRow]


@dataclass(frozen=True)
class Report:
    order: Order
    now: float
    period: Span
    sites: list[SiteFigures]
    incidents: list[Incident]  # oldest first
    deafness: list[Deafness]
    activations: list[Summary]  # oldest first
    deadlines: list[DeadlineRow]  # most urgent first

    @property
    def listed(self) -> list[SiteFigures]:
        return [it for it in self.sites if it.record.listed]

    @property
    def total(self) -> Times:
        return Times(*map(sum, zip(*(it.times for it in self.listed), strict=True)))

    def worst(self, count: int) -> list[SiteFigures]:
        """Those unavailable for longest, and among equals those with the most faults."""
        troubled = [it for it in self.listed if it.times.unavailable or it.incidents]
        return sorted(troubled, key=lambda it: (-it.times.unavailable, -len(it.incidents)))[:count]

    def span_of(self, incident: Incident) -> Span:
        return Span(incident.start, self.now if incident.end is None else incident.end)


def compile_report(history: History, order: Order) -> Report:
    period = order.period(history.now)
    listened, deafness = history.listening(period)
    records = history.records()
    chosen = _select(records, order)
    found = (_figures(history, it, period, listened) for it in chosen)
    sites = [it for it in found if it]
    incidents = sorted((it for site in sites for it in site.incidents), key=lambda it: it.alarm)
    activations = list(ActivationLog(history, records).summaries(period, chosen))
    deadlines = sorted((it for site in sites for it in site.deadlines), key=lambda it: it.rank)
    return Report(order, history.now, period, sites, incidents, deafness, activations, deadlines)


def _select(records: list[Record], order: Order) -> list[Record]:
    absorbed = {key for record in records for key in record.absorbed_keys}
    records = [it for it in records if it.key not in absorbed]
    for level, name in (("district", order.district), ("municipality", order.municipality)):
        if name:
            records = [it for it in records if getattr(it.site, level) == name]
            if not records:
                raise InputError(f"no site lies in the {level} {name!r}; check its spelling")
    return sorted(records, key=lambda it: (not it.listed, it.site.municipality, it.site.id))


def _figures(history: History, record: Record, period: Span, listened: Spans) -> SiteFigures | None:
    """None for a site that has no place in this period."""

    def heard_seconds(spans: Iterable[Span]) -> float:
        return sum(map(listened.seconds_within, Spans(spans, period)))

    # Only `ok` says that no fault from further back is still open.
    events = history.of_site((record.key, *record.absorbed_keys), period.start, [State.OK])
    story = Story(record.site, events, history.now)
    incidents = [
        it
        for it in story.incidents
        if it.start <= period.end
        and (it.start < period.end or period.end == history.now)
        and (it.end is None or it.end > period.start or it.start >= period.start)
    ]
    gone_before = record.retired and (not events or events[-1].time < period.start)
    if not incidents and (gone_before or not record.listed):
        return None
    available, unavailable = heard_seconds(story.available), heard_seconds(story.unavailable)
    unknown = max(round(period.seconds - available - unavailable, 3), 0.0)
    times = Times(available, unavailable, unknown, maintenance_of(events, period).seconds)
    return SiteFigures(record, times, incidents, deadlines_of(record, events, period, history.now))
