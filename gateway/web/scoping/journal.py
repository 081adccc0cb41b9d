"""Events and past activations, as far as they concern the caller's sites."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

from gateway.engine.view import View
from gateway.fleet.activations.activation import Result
from gateway.fleet.events import Event
from gateway.fleet.refusals import no_such_activation
from gateway.journal.reader import Reader
from gateway.reports.activation_log import ActivationLog
from gateway.reports.history import History
from gateway.web.access.rights import caller
from gateway.web.scoping.view import own_view

# Of the events of no site, these bear on every site and name none. A new kind is withheld.
_FOR_EVERYBODY = {"listening", "not_listening", "journal_gap", "pocsag_silent", "pocsag_heard"}
_LEAST_PAGE = 200

Pages = Callable[[int, int], list[Event]]  # from `before` and `limit`, newest first


class OwnEvents:
    """For one request. From a caller with no limit it withholds nothing."""

    def __init__(self, whole: View) -> None:
        self._is_limited = caller().scope.is_limited
        self._view = own_view(whole)

    def narrow(self, events: Iterable[Event]) -> Iterator[Event]:
        if not self._is_limited:
            yield from events
            return
        for event in events:
            if (detail := self._own_detail(event)) is not None:
                yield replace(event, detail=detail, _payload=None)

    def _own_detail(self, event: Event) -> dict[str, Any] | None:
        detail = event.detail
        if event.site_key is not None:
            if event.site_key not in self._keys:
                return None
            moves = ("moved_to", "moved_from")
            return detail | {
                it: None for it in moves if it in detail and not self._view.site(detail[it])
            }
        if "results" in detail:
            return self._own_part(event)
        if event.kind == "journal_replaced":
            return detail | {
                key: [it for it in detail[key] if self._view.site(it["site"])]
                for key in ("alarms", "untold")
                if key in detail
            }
        return detail if event.kind in _FOR_EVERYBODY else None

    def _own_part(self, activation: Event) -> dict[str, Any] | None:
        detail = activation.detail
        results = {site: detail["results"][site] for site in self._own_ids(activation)}
        if not results:
            return None
        counts = Counter(results.values())
        return detail | {
            "results": results,
            "replied": {site: at for site, at in detail["replied"].items() if site in results},
            "in_maintenance": [it for it in detail.get("in_maintenance", ()) if it in results],
            "tally": {"addressed": len(results)} | {it.value: counts[it] for it in Result},
        }

    def _own_ids(self, activation: Event) -> list[str]:
        return [it for it in activation.detail["results"] if self._view.site(it)]

    @cached_property
    def _keys(self) -> set[int]:
        return {key for state in self._view.sites() for key in state.history_keys}


class OwnJournal(OwnEvents):
    """The same for stored events, in which an id may have stood for another site than today."""

    def __init__(self, reader: Reader, whole: View) -> None:
        super().__init__(whole)
        self._reader = reader

    def history(self, pages: Pages, before: int, limit: int) -> list[Event]:
        return self._fill(pages, before, limit, lambda event: event.id)

    def activations(self, before: int, limit: int) -> list[dict[str, Any]]:
        pages = self._reader.activation_events
        found = self._fill(pages, before, limit, lambda event: event.detail["activation"])
        return [it.detail for it in found]

    def activation(self, number: int) -> dict[str, Any]:
        for event in self.narrow(self._reader.activation_events(min(number, 2**62) + 1, 1)):
            if event.detail["activation"] == number:
                return event.detail
        raise no_such_activation(number)

    def _fill(
        self, pages: Pages, before: int, limit: int, position: Callable[[Event], int]
    ) -> list[Event]:
        """A short page means the end, so it must not be short for what was withheld."""
        if not self._is_limited:
            return pages(before, limit)
        found: list[Event] = []
        while len(found) < limit and (page := pages(before, max(limit, _LEAST_PAGE))):
            found += islice(self.narrow(page), limit - len(found))
            before = position(page[-1])
        return found

    def _own_ids(self, activation: Event) -> list[str]:
        answers = self._log.answers(activation.detail, activation.id)
        return [it.called for it in answers if it.record.key in self._keys]

    @cached_property
    def _log(self) -> ActivationLog:
        history = History(self._reader.query, time.time())
        return ActivationLog(history, history.records())
