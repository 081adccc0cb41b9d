"""One site's states over a period, without a gap."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.instant import format_time
from gateway.fleet.vocabulary import State
from gateway.reports.doubts import doubt_spells
from gateway.reports.history import History, is_removal, maintenance_of
from gateway.reports.spans import Span


def timeline(history: History, keys: Sequence[int], days: float) -> dict[str, Any]:
    """`keys` are the site's history keys, its own first."""
    period = Span(round(history.now - days * 86400, 3), round(history.now, 3))
    events = history.of_site(keys, period.start)
    listened, _ = history.listening(period)
    changes = [(float("-inf"), State.UNKNOWN), *_states(events, keys[0])]
    times = [time for time, _ in changes]
    edges = {*period, *(edge for span in listened for edge in span)}
    edges.update(time for time in times if period.start < time < period.end)

    segments: list[tuple[Span, str]] = []
    for start, end in pairwise(sorted(edges)):
        if round(start, 3) == round(end, 3):
            continue
        state: str = changes[bisect_right(times, start) - 1][1].value
        if not listened.covers(start):
            state = "not_listening"
        if segments and segments[-1][1] == state:
            start = segments.pop()[0].start
        segments.append((Span(start, end), state))
    doubts = [
        _as_json(span) | {"reason": it.reason.value, "since": format_time(it.start)}
        for it in doubt_spells(events, keys[0])
        if (span := Span(it.start, it.end or period.end).within(period)).seconds
    ]
    return _as_json(period) | {
        "segments": [_as_json(span) | {"state": state} for span, state in segments],
        "maintenance": [_as_json(span) for span in maintenance_of(events, period)],
        "doubt": doubts,
    }


def _states(events: list[Event], own_key: int) -> Iterator[tuple[float, State]]:
    """While a site's new radio was still an unlisted sender, the worse of the two counts."""
    own = State.UNKNOWN
    senders: dict[int | None, State] = {}  # by ISSI
    for event in events:
        state = event.detail.get("state")
        if event.site_key == own_key:
            own = State(state) if state else own
            senders.pop(event.issi, None)
        elif state:
            senders[event.issi] = State(state)
        known = [it for it in (own, *senders.values()) if it is not State.UNKNOWN]
        worst = max(known, key=lambda it: it.number, default=State.UNKNOWN)
        yield event.time, State.UNKNOWN if is_removal(event) and not senders else worst


def _as_json(span: Span) -> dict[str, Any]:
    return {"from": format_time(span.start), "until": format_time(span.end)}
