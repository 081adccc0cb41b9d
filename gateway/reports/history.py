"""Reading as much of the journal as a period needs, on a time axis that never runs backwards."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from gateway.fleet.events import Event
from gateway.fleet.instant import Instant, format_time, parse_time
from gateway.fleet.maintenance import LONGEST_MAINTENANCE
from gateway.fleet.record import Record
from gateway.fleet.vocabulary import State
from gateway.journal.reader import ACTIVATION, HAS_RESULTS, HISTORY, NO_RECEIPT
from gateway.journal.stored import read_activation, read_records
from gateway.labels import reason_of
from gateway.reports.spans import Span, Spans

Query = Callable[..., list[Any]]

_PAGE = 32
# A running daemon writes at least every 10 s.
_STILL_ALIVE = 30.0
# An event's steady time is that of its transaction, so a little late.
_CLOCKS_AGREE = 30.0
_ACTIVATIONS = f"FROM events INDEXED BY activations WHERE {HAS_RESULTS} AND id <= ?"


class _Row(NamedTuple):
    id: int
    time: float
    steady: float
    state: str | None
    payload: str


class Deafness(NamedTuple):
    span: Span
    reason: str  # empty if the journal gives none


class History:
    """The journal as it stood when this was made. It holds no transaction open, which would make
    the daemon's write-ahead log grow."""

    def __init__(self, query: Query, now: float) -> None:
        self._query = query
        clock = query("SELECT value FROM meta WHERE key = 'clock'")
        self._alive = Instant(*json.loads(clock[0][0])["now"]) if clock else Instant(0.0, 0.0)
        newest = query("SELECT id, steady FROM events ORDER BY id DESC LIMIT 1")
        self.head: int = newest[0][0] if newest else 0
        # The clocks are not stored with every event.
        if newest and newest[0][1] > self._alive.steady:
            self._alive = self._alive.at(newest[0][1])
        if 0 <= now - self._alive.wall <= _STILL_ALIVE:
            self._alive = self._alive.at(self._alive.steady + now - self._alive.wall)
        self.now = now

    def records(self) -> list[Record]:
        return read_records(self._query)

    def of_site(self, keys: Sequence[int], since: float) -> list[Event]:
        """Oldest first, from before `since`: far enough back to hold every maintenance that
        reaches it, and a change to `ok`, which no earlier fault or doubt outlasts."""
        events = [
            Event.from_payload(row.payload, key)
            for key in keys
            for row in self._back_to(
                since - LONGEST_MAINTENANCE, key, NO_RECEIPT, lambda row: row.state == State.OK
            )
        ]
        events += [it for change in events if is_new_radio(change) for it in self._greeting(change)]
        events = sorted({it.id: it for it in events}.values(), key=lambda event: event.id)
        self._straighten(events)
        return events

    def acknowledgement(self, issi: int, fault: str, after: int) -> Event | None:
        """The next one for a radio's fault, at whichever site that radio then was."""
        found = self._one_by_one(
            "SELECT id FROM events WHERE id > ? AND id <= ? AND kind = 'acknowledged' "
            "AND json_extract(payload, '$.issi') = ? AND json_extract(payload, '$.fault') = ? "
            "ORDER BY id LIMIT 1",
            *(after, self.head, issi, fault),
        )
        return next(found, None)

    def listening(self, period: Span) -> tuple[Spans, list[Deafness]]:
        """When some radio was listening, and when none was."""
        kinds = "kind IN ('listening', 'not_listening')"
        rows = self._back_to(period.start, None, kinds, lambda _: True)[::-1]
        events = [Event.from_payload(row.payload) for row in rows]
        self._straighten(events)
        moments = [Instant(row.steady, it.time) for row, it in zip(rows, events, strict=True)]
        spans, reasons = [], {}
        for event, start, end in zip(events, moments, [*moments[1:], self._alive], strict=False):
            if event.kind == "listening":
                # Time that the wall clock skipped was not listened to.
                earliest = end.wall - (end.steady - start.steady)
                skipped = earliest > start.wall + _CLOCKS_AGREE
                spans.append(Span(earliest if skipped else start.wall, end.wall))
            else:
                reasons[max(start.wall, period.start)] = reason_of(event)
        listened = Spans(spans, period)
        return listened, [Deafness(it, reasons.get(it.start, "")) for it in listened.gaps()]

    def last_activation(self) -> int | None:
        ((number,),) = self._query(f"SELECT max({ACTIVATION}) {_ACTIVATIONS}", self.head)
        return None if number is None else int(number)

    def of_activation(self, number: int) -> Iterator[Event]:
        """Oldest first."""
        if not 0 < number <= self.head:
            return iter(())
        return self._one_by_one(
            f"SELECT id {_ACTIVATIONS} AND {ACTIVATION} = ? ORDER BY id", self.head, number
        )

    def activations_opened_in(self, period: Span) -> Iterator[Event]:
        """The newest event of each."""
        end = period.end + (period.end == self.now)  # a period up to now includes this instant
        opened = "json_extract(payload, '$.opened')"
        return self._one_by_one(
            f"SELECT max(id) {_ACTIVATIONS} AND {opened} >= ? AND {opened} < ? "
            f"GROUP BY {ACTIVATION} ORDER BY {ACTIVATION}",
            *(self.head, format_time(period.start), format_time(end)),
        )

    def live_activation(self, number: int) -> dict[str, Any] | None:
        activation = read_activation(self._query, number)
        return activation.snapshot().as_json() if activation else None

    def id_at(self, record: Record, event_id: int) -> str | None:
        """What the site was called at that event. None if it was not on the list."""
        changes = self._one_by_one(
            "SELECT id FROM events INDEXED BY history_by_site "
            f"WHERE site_key = ? AND {HISTORY} AND kind = 'site_changed' AND id > ? ORDER BY id",
            *(record.key, event_id),
        )
        for event in changes:
            if event.detail["change"] == "listed":
                return None
            if "former_id" in event.detail or is_removal(event):
                return str(event.detail.get("former_id", event.site))
        return None if record.retired else record.site.id

    def _greeting(self, change: Event) -> list[Event]:
        """A new radio's first status, which is no part of the history if the state stayed."""
        rows = self._query(
            "SELECT payload FROM events WHERE site_key = ? AND id > ? AND id <= ? "
            "AND kind = 'status' ORDER BY id LIMIT 1",
            *(change.site_key, change.id, self.head),
        )
        return [Event.from_payload(payload, change.site_key) for (payload,) in rows]

    def _one_by_one(self, ids: str, *parameters: object) -> Iterator[Event]:
        """An event may name thousands of sites."""
        for (event_id,) in self._query(ids, *parameters):
            for (payload,) in self._query("SELECT payload FROM events WHERE id = ?", event_id):
                yield Event.from_payload(payload)

    def _back_to(
        self, since: float, key: int | None, wanted: str, is_anchor: Callable[[_Row], bool]
    ) -> list[_Row]:
        """Newest first. Only a whole page of older events ends the search, so that a few written
        while the clock was wrong do not."""
        rows: list[_Row] = []
        while True:
            found = self._query(
                "SELECT id, time, steady, state, payload FROM events INDEXED BY history_by_site "
                f"WHERE site_key IS ? AND {HISTORY} AND {wanted} AND id < ? "
                f"ORDER BY id DESC LIMIT {_PAGE}",
                key,
                rows[-1].id if rows else self.head + 1,
            )
            page = [_Row(*it) for it in found]
            rows += page
            if len(page) < _PAGE or (
                all(it.time < since for it in page) and any(map(is_anchor, page))
            ):
                return rows

    def _straighten(self, events: list[Event]) -> None:
        """An event dated in the future takes the time of the next, and one dated before its
        predecessor takes that one's."""
        following = self.now
        for event in reversed(events):
            if event.time > self.now:
                event.time = following
            following = event.time
        latest = float("-inf")
        for event in events:
            latest = event.time = max(event.time, latest)


def maintenance_of(events: Iterable[Event], period: Span) -> Spans:
    spells: dict[tuple[int | None, int], Span] = {}
    for event in events:
        if event.kind == "maintenance_started":
            planned = Span(event.time, parse_time(event.detail["until"]))
            spells[event.site_key, event.detail["spell"]] = planned
        elif event.kind == "maintenance_ended":
            spell = (event.site_key, event.detail["spell"])
            if spell in spells:
                spells[spell] = Span(spells[spell].start, min(spells[spell].end, event.time))
    return Spans(spells.values(), period)


def is_new_radio(event: Event) -> bool:
    return (
        event.kind == "site_changed" and event.detail.get("former_issi", event.issi) != event.issi
    )


def is_removal(event: Event) -> bool:
    return event.kind == "site_changed" and event.detail["change"] == "removed"
