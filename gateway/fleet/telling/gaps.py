"""Telling what is no longer known: after a deaf spell or a restore, and as sites fall into doubt.

Doubt is no alarm with an end and reminders. It is gathered, told once, and then stands in the
daily report.
"""

from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.reasons import coded
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.moments import entry
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.telling.restoring import differences
from gateway.fleet.telling.shelf import Shelf
from gateway.fleet.vocabulary import Doubt

_WORTH_A_MAIL = 60.0
_DOUBTS_AT_MOST_EVERY = 3600.0
# The activation's mail names those that did not reply, and the daily report those never heard.
_TOLD_ELSEWHERE = (Doubt.NO_REPLY, Doubt.NEVER_HEARD)


class Gaps:
    def __init__(self, fleet: Fleet, matters: Matters, shelf: Shelf) -> None:
        self._fleet = fleet
        self._matters = matters
        self._shelf = shelf
        self._notes = shelf.notes

    def take_doubt(self, event: Event, now: Instant) -> None:
        notes = self._notes
        if event.detail["doubt"] not in _TOLD_ELSEWHERE and event.site_key is not None:
            if not notes.doubted:
                notes.doubted_since = now.steady
            notes.doubted.append(event.site_key)
            self._shelf.put_notes()

    def take(self, event: Event, now: Instant) -> None:
        """Before the daily report has seen it."""
        notes, spell = self._notes, self._notes.deaf_since
        if event.kind == "journal_replaced":
            reason = event.detail.get("coded_reason") or coded(event.detail["reason"])
            began = spell["from"] if spell else event.time
            lists = differences(event, self._fleet)
            self._announce("SirenJournalReplaced", began, event, now, reason=reason, **lists)
            notes.doubted = []
            if spell:
                notes.deaf_since = spell | {"told_until": event.time}
            self._shelf.put_notes()
        elif event.kind == "listening" and spell:
            lasted = event.time - spell.get("told_until", spell["from"])
            if not 0 <= lasted <= _WORTH_A_MAIL:  # a clock that went back hides how long it was
                doubts = {"reason": spell["reason"], "doubted": self._take_doubted()}
                self._announce("SirenStatusesLost", spell["from"], event, now, **doubts)

    def advance(self, now: Instant) -> None:
        notes = self._notes
        if not notes.doubted:
            return
        due = notes.doubted_since + self._matters.rules.group_wait
        if (told_at := notes.doubts_told_at) is not None:
            due = max(due, told_at + _DOUBTS_AT_MOST_EVERY)
        # Within one spell, those that follow the first are told at its end.
        was_told = notes.deaf_since and "doubts_told" in notes.deaf_since
        if now.steady + TOLERANCE < due or was_told:
            return
        if doubted := self._take_doubted():
            notes.doubts_told_at = now.steady
            notes.deaf_since = notes.deaf_since and notes.deaf_since | {"doubts_told": True}
            since, number = min(it["since"] for it in doubted), self._shelf.next_number()
            facts = {"doubted": doubted}
            self._matters.announce(
                News(Turn.NEW, "SirenDoubt", Place(), number, since, now.wall, facts), now
            )

    def _take_doubted(self) -> list[dict[str, Any]]:
        """Those that are still in doubt."""
        keys, self._notes.doubted = set(self._notes.doubted), []
        self._shelf.put_notes()
        return [
            entry(Place.of(it.site, 0), doubt=it.doubt.reason.value, since=it.doubt.since)
            for it in (self._fleet.states() if keys else ())
            if it.doubt and it.history_keys[0] in keys
        ]

    def _announce(self, alert: str, since: float, event: Event, now: Instant, **facts: Any) -> None:
        facts["until"] = event.time
        self._matters.announce(
            News(Turn.NEW, alert, Place(), event.id, since, now.wall, facts), now
        )
