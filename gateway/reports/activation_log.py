"""Activations as the journal holds them, with the site that each id stood for at the time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from gateway.fleet.activations.activation import UNANNOUNCED, Result
from gateway.fleet.events import Event
from gateway.fleet.instant import parse_time
from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.reports.history import History
from gateway.reports.spans import Span

WORST_FIRST = (
    Result.NOT_TRIGGERED,
    Result.BUSY_REJECTED,
    Result.NO_REPLY,
    Result.UNKNOWN,
    Result.BUSY_STORED,
    Result.WAITING,
    Result.TRIGGERED,
)
FAILED_OR_SILENT = WORST_FIRST[:3]
UNCONFIRMED = WORST_FIRST[3:-1]


class Heading(NamedTuple):
    id: int
    programme: str
    sources: list[str]
    opened: float
    closes: float
    closed: float | None
    not_held: bool  # a scheduled test that nobody answered

    @property
    def is_announced(self) -> bool:
        return self.sources != [UNANNOUNCED]


class Answer(NamedTuple):
    record: Record
    called: str  # the site's id at the time
    result: Result
    replied: float | None


class Summary(NamedTuple):
    """An activation, as far as it concerns the sites of a report."""

    heading: Heading
    tally: dict[Result, int]
    troubled: list[Answer]
    unconfirmed: list[Answer]  # neither failed nor silent, and not known to have sounded


def tally(answers: Iterable[Answer]) -> dict[Result, int]:
    counts = Counter(it.result for it in answers)
    return {result: counts[result] for result in WORST_FIRST}


def worst_first(answers: Iterable[Answer]) -> list[Answer]:
    def rank(it: Answer) -> tuple[int, str, str]:
        return WORST_FIRST.index(it.result), it.record.site.municipality, it.record.site.id

    return sorted(answers, key=rank)


class ActivationLog:
    def __init__(self, history: History, records: Iterable[Record]) -> None:
        self._history = history
        self._bearers: defaultdict[str, list[Record]] = defaultdict(list)
        for record in sorted(records, key=lambda it: it.key):
            for site_id in {record.site.id, *record.former_ids}:
                self._bearers[site_id].append(record)

    def summaries(self, period: Span, records: Iterable[Record]) -> Iterator[Summary]:
        """Those that opened in the period and concerned one of the sites, oldest first."""
        keys = {key for it in records for key in (it.key, *it.absorbed_keys)}
        for event in self._history.activations_opened_in(period):
            heading, answers = self.standing(event)
            if answers := [it for it in answers if it.record.key in keys]:
                named = [] if heading.not_held else worst_first(answers)
                troubled = [it for it in named if it.result in FAILED_OR_SILENT]
                unconfirmed = [it for it in named if it.result in UNCONFIRMED]
                yield Summary(heading, tally(answers), troubled, unconfirmed)

    def standing(self, newest: Event) -> tuple[Heading, list[Answer]]:
        """The replies to an open activation are in no event yet, only in the stored state."""
        detail, as_of = newest.detail, newest.id
        if not detail["closed"] and (live := self._history.live_activation(detail["activation"])):
            detail, as_of = live, self._history.head
        # Format 1 did not say so itself.
        unanswered = (
            detail["closed"] and detail["sources"] == ["schedule"] and not detail["replied"]
        )
        heading = Heading(
            detail["activation"],
            detail["programme"],
            detail["sources"],
            parse_time(detail["opened"]),
            parse_time(detail["closes"]),
            _optional_time(detail["closed"]),
            detail.get("not_held", bool(unanswered)),
        )
        return heading, self.answers(detail, as_of)

    def answers(self, detail: dict[str, Any], as_of: int) -> list[Answer]:
        replied = detail["replied"]
        return [
            Answer(self._bearer(it, as_of), it, Result(result), _optional_time(replied.get(it)))
            for it, result in detail["results"].items()
        ]

    def _bearer(self, site_id: str, as_of: int) -> Record:
        """An id may have passed from one site to another. A new site leaves no event, so the
        oldest that fits is taken."""
        bearers = self._bearers[site_id]
        if not bearers:
            bearers.append(Record(-len(self._bearers), Site(site_id, None), True, retired=True))
        if len(bearers) == 1:
            return bearers[0]
        return next((it for it in bearers if self._history.id_at(it, as_of) == site_id), bearers[0])


def _optional_time(text: str | None) -> float | None:
    return parse_time(text) if text else None
