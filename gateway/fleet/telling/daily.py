"""The daily report, which also proves each day that mail works."""

from datetime import datetime, timedelta
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.reasons import coded
from gateway.fleet.site_state import SiteState, mutes
from gateway.fleet.telling.alerts import OF_SITES
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.moments import entry
from gateway.fleet.telling.news import News, Place, Telling, Turn
from gateway.fleet.telling.outbox import Outbox
from gateway.fleet.telling.restoring import undelivered
from gateway.fleet.telling.shelf import Shelf
from gateway.fleet.vocabulary import Doubt, Readiness

_MOST_LISTED = 200
_OVERDUE = 60.0
_RADIO_IS_UP_WITHIN = 60.0
_DAY = 86400.0


class DailyReport:
    def __init__(self, matters: Matters, outbox: Outbox, shelf: Shelf) -> None:
        self._matters = matters
        self._outbox = outbox
        self._shelf = shelf
        self._notes = shelf.notes
        self._began: float | None = None
        self._looked_at: float | None = None

    def take(self, event: Event) -> None:
        notes = self._notes
        if event.kind == "not_listening":
            reason = event.detail.get("coded_reason") or coded(event.detail["reason"])
            notes.deaf_since = {"from": event.time, "reason": reason}
        elif event.kind == "listening" and notes.deaf_since:
            notes.spells = _joined(notes.spells, notes.deaf_since | {"to": event.time})
            notes.deaf_since = None
        elif event.kind == "unauthorised_callout":
            notes.callouts += 1
        elif event.kind == "journal_replaced":
            notes.undelivered = [*undelivered(event), *notes.undelivered][:_MOST_LISTED]
        else:
            return
        self._shelf.put_notes()

    def take_undelivered(self, telling: Telling, reason: str) -> None:
        line = _line_of(telling) | {"reason": coded(reason)}
        self._notes.undelivered = [*self._notes.undelivered, line][-_MOST_LISTED:]
        self._shelf.put_notes()

    def advance(self, fleet: Fleet, now: Instant) -> None:
        """One that fell due while the gateway was off is made once its radio is up."""
        if self._began is None:
            self._began = now.steady
        is_starting = self._notes.deaf_since and now.steady - self._began < _RADIO_IS_UP_WITHIN
        if self._looked_at == now.wall // 60 or is_starting:
            return
        self._looked_at, notes, rules = now.wall // 60, self._notes, self._matters.rules
        if notes.last_report is None or notes.last_report > now.wall + _DAY:
            notes.last_report = now.wall  # a new journal, or a clock that was far ahead
            self._shelf.put_notes()
        if rules.daily_report is None:
            return
        today = datetime.fromtimestamp(now.wall, rules.zone).date()
        days = (today, today - timedelta(1))
        times = (datetime.combine(it, rules.daily_report, rules.zone).timestamp() for it in days)
        if next(it for it in times if it <= now.wall) > notes.last_report:
            facts = self._facts(fleet.states(), now)
            news = News(
                Turn.NEW, "SirenDailyReport", Place(), 0, notes.last_report, now.wall, facts
            )
            self._matters.announce(news, now)
            notes.last_report, notes.spells, notes.undelivered, notes.callouts = now.wall, [], [], 0
            self._shelf.put_notes()

    def _facts(self, states: list[SiteState], now: Instant) -> dict[str, Any]:
        notes = self._notes
        sirens = [it for it in states if it.is_siren]
        monitored = [it for it in states if it.listed and it.site.issi is not None]
        standing = [it.news for it in self._matters.all() if it.news.place.key is None]
        overdue = [
            _line_of(telling)
            for tellings in self._outbox.owed.values()
            for telling in tellings
            if now.steady - telling.steady > _OVERDUE
        ]
        missed = [*notes.undelivered, *overdue[:_MOST_LISTED]]
        return {
            "sirens": len(sirens),
            **{it.value: sum(state.readiness is it for state in sirens) for it in Readiness},
            "sites": len(monitored),
            "heard": sum(not it.doubt or it.doubt.reason != Doubt.NEVER_HEARD for it in monitored),
            "open": [
                *(entry(it.place, alert=it.alert, since=it.since) for it in standing),
                *(line for state in states for line in _open_at(state)),
            ],
            "unknown": [
                entry(_place(it), doubt=it.doubt.reason.value, since=it.doubt.since)
                for it in states
                if it.doubt
            ],
            "spells": [*notes.spells, *filter(None, [notes.deaf_since])],
            # What Alertmanager has delivered is not known here.
            "undelivered": None if self._matters.rules.has_bulletin else missed,
            "callouts": notes.callouts,
        }


def _place(state: SiteState) -> Place:
    return Place.of(state.site, state.history_keys[0])


def _open_at(state: SiteState) -> list[dict[str, Any]]:
    return [
        entry(
            _place(state),
            alert=OF_SITES[alarm],
            since=it,
            maintenance=mutes(state.maintenance, alarm),
        )
        for alarm, it in state.open_since().items()
    ]


def _line_of(telling: Telling) -> dict[str, Any]:
    first = telling.news[0]
    return entry(first.place, alert=first.alert, since=telling.time, to=telling.recipient.name)


def _joined(spells: list[dict[str, Any]], spell: dict[str, Any]) -> list[dict[str, Any]]:
    """Beyond the limit the last entry grows, so that no deaf time goes unsaid."""
    if len(spells) < _MOST_LISTED:
        return [*spells, spell]
    return [*spells[:-1], spells[-1] | {"to": spell["to"], "repeatedly": True}]
