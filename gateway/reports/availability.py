"""The figures of the availability report."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from gateway.errors import InputError
from gateway.fleet.events import Event
from gateway.fleet.reasons import Reason
from gateway.fleet.record import Record
from gateway.fleet.vocabulary import Doubt
from gateway.reports.activation_log import ActivationLog, Summary
from gateway.reports.deadlines import DeadlineRow, deadlines_of
from gateway.reports.doubts import DoubtSpell, doubt_spells
from gateway.reports.history import Deafness, History, maintenance_of
from gateway.reports.order import Order
from gateway.reports.spans import Span, Spans
from gateway.reports.story import Incident, Story
from gateway.words import words_in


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
    doubts: list[DoubtSpell]  # that touch the period, oldest first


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

    def span_of(self, spell: Incident | DoubtSpell) -> Span:
        return Span(spell.start, self.now if spell.end is None else spell.end)

    def seconds_in_doubt(self, site: SiteFigures) -> float:
        return Spans(map(self.span_of, site.doubts), self.period).seconds

    def shared_doubts(self) -> list[tuple[DoubtSpell, list[Record]]]:
        """Those that last, then the longest. One deaf spell casts the same on hundreds of sites.
        A site that is yet to be heard is left out."""
        shared: dict[DoubtSpell, list[Record]] = {}
        for site in self.listed:
            for it in site.doubts:
                if it.reason is not Doubt.NEVER_HEARD or site.record.last_heard is not None:
                    shared.setdefault(it, []).append(site.record)
        return sorted(
            shared.items(), key=lambda it: (it[0].end is not None, -self.span_of(it[0]).seconds)
        )

    def final_doubt(self, site: SiteFigures) -> DoubtSpell | None:
        """The one that held at the end of the period."""
        return next((it for it in site.doubts if it.end is None or it.end > self.period.end), None)


def compile_report(history: History, order: Order) -> Report:
    period = order.period(history.now)
    listened, deafness = history.listening(period)
    records = history.records()
    chosen = _select(records, order)
    found = (_figures(history, it, period, listened) for it in chosen)
    sites = [it for it in found if it]
    incidents = sorted((it for site in sites for it in site.incidents), key=lambda it: it.alarm)
    if order.scope.is_limited:
        _withhold_others(incidents, records, order)
    activations = list(ActivationLog(history, records).summaries(period, chosen))
    deadlines = sorted((it for site in sites for it in site.deadlines), key=lambda it: it.rank)
    return Report(order, history.now, period, sites, incidents, deafness, activations, deadlines)


def _withhold_others(incidents: list[Incident], records: list[Record], order: Order) -> None:
    """A fault that moved with its ISSI names the other site."""
    shown = {"", *(it.site.id for it in records if order.scope.covers(it.site) and not it.retired)}
    other = words_in(order.language).gettext("(another site)")
    for it in incidents:
        it.moved_from = it.moved_from if it.moved_from in shown else other
        it.moved_to = it.moved_to if it.moved_to in shown else other
        if it.acknowledged_elsewhere:
            it.acknowledged_by = it.comment = ""


def _select(records: list[Record], order: Order) -> list[Record]:
    absorbed = {key for record in records for key in record.absorbed_keys}
    records = [it for it in records if it.key not in absorbed and order.scope.covers(it.site)]
    for level, name in (("district", order.district), ("municipality", order.municipality)):
        if name:
            records = [it for it in records if it.site.lies_in({level: name})]
            if not records:
                raise InputError(
                    Reason(
                        "reports.no_site_lies",
                        "no site lies in the {level} {name!r}; check its spelling",
                        level=level,
                        name=name,
                    )
                )
    return sorted(records, key=lambda it: (not it.listed, it.site.municipality, it.site.id))


def _figures(history: History, record: Record, period: Span, listened: Spans) -> SiteFigures | None:
    """None for a site that has no place in this period."""

    def heard_seconds(spans: Iterable[Span]) -> float:
        return sum(map(listened.seconds_within, Spans(spans, period)))

    def touches_period(it: Incident | DoubtSpell) -> bool:
        return (
            it.start <= period.end
            and (it.start < period.end or period.end == history.now)
            and (it.end is None or it.end > period.start or it.start >= period.start)
        )

    events = history.of_site((record.key, *record.absorbed_keys), period.start)
    story = Story(record, events, history)
    incidents = [it for it in story.incidents if touches_period(it)]
    gone_before = record.retired and (not events or events[-1].time < period.start)
    if not incidents and (gone_before or not record.listed):
        return None
    available, unavailable = heard_seconds(story.available), heard_seconds(story.unavailable)
    unknown = max(round(period.seconds - available - unavailable, 3), 0.0)
    times = Times(available, unavailable, unknown, maintenance_of(events, period).seconds)
    deadlines = deadlines_of(record, events, period, history.now)
    doubts = [it for it in _doubts(record, events) if touches_period(it)]
    return SiteFigures(record, times, incidents, deadlines, doubts)


def _doubts(record: Record, events: list[Event]) -> list[DoubtSpell]:
    """The present one is as old as the board says, also if another reason hid it at first."""
    spells, present = doubt_spells(events, record.key), record.doubt
    if record.retired:
        return [it for it in spells if it.end is not None]
    if present and spells and (spells[-1].reason, spells[-1].end) == (present.reason, None):
        spells[-1] = spells[-1]._replace(start=min(spells[-1].start, present.since))
    elif present and present.reason is Doubt.NEVER_HEARD and not spells:
        spells.append(DoubtSpell(*present))
    return spells
