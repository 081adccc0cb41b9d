"""When each alarm was first shown, and how it ended.

To Prometheus, an alarm that ended looks like one that a restore has forgotten, and an old one like
a new one after an outage. So only what this process has seen happen counts as an end, or as new.
"""

import sqlite3
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from gateway.alerts.phrases import Phrases
from gateway.engine.view import View
from gateway.fleet.events import Event
from gateway.fleet.radios import is_of_the_radio
from gateway.fleet.site_state import SiteState
from gateway.fleet.telling.alerts import OF_SITES
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.vocabulary import Fault
from gateway.journal.reader import HISTORY, Reader
from gateway.outputs.metrics.alarms import is_muted
from gateway.outputs.metrics.text import gauge

# Long enough to outlast most outages of the mail server, and shorter than any reminder's interval.
SHOWN_FOR = 1800.0
_VISITS = {"service_due": "service", "inspection_due": "inspection"}
_FOLLOWING_A_FAULT = ("mains_and_battery", "flapping", "battery_running_out", "repair_overdue")
_LAST_WORDS = (
    f"site_key = ? AND {HISTORY} AND id > ?"
    " AND kind IN ('cleared', 'acknowledged', 'visit_recorded', 'site_changed')"
    " ORDER BY id DESC LIMIT 50"
)

Labels = dict[str, object]


class _Shown(NamedTuple):
    news: News
    at: float  # steady time


class AlarmEnds:
    def __init__(
        self,
        view: View,
        reader: Reader,
        phrases: Phrases,
        labels_of: Callable[[str, News], Labels],
        steady: Callable[[], float] = time.monotonic,
    ) -> None:
        """Make it before the engine runs."""
        self._view = view
        self._reader = reader
        self._phrases = phrases
        self._labels_of = labels_of
        self._steady = steady
        self._lock = threading.Lock()
        self._revision = 0
        self._keys: dict[str, int] = {}
        self._standing: dict[int, dict[str, _Shown]] = {}
        self._ends: dict[tuple[int, str], tuple[Labels, float, float]] = {}
        self._catch_up(is_start=True)

    def render(self) -> list[bytes]:
        with self._lock:
            self._catch_up()
            now = self._steady()
            self._ends = {key: it for key, it in self._ends.items() if now < it[2]}
            ends = [(labels, wall) for labels, wall, _ in self._ends.values()]
            ages = [
                ({"alarm": alarm, "id": it.news.id}, int(now - it.at))
                for own in self._standing.values()
                for alarm, it in own.items()
                if now - it.at < SHOWN_FOR
            ]
        return [
            gauge("siren_alarm_age_seconds", "Since an alarm was first shown; for 30 min.", ages),
            gauge("siren_alarm_end_timestamp_seconds", "Present for 30 min after an end.", ends),
        ]

    def _catch_up(self, is_start: bool = False) -> None:
        self._revision, changed, removed = self._view.changes_since(self._revision)
        # A key stays when its site gets another id, or is merged into another.
        gone = {self._keys.pop(it.site.id, None) for it in changed}
        gone |= {self._keys.pop(it, None) for it in removed}
        for state in changed:
            key, *absorbed = state.history_keys
            self._keys[state.site.id] = key
            gone.difference_update(state.history_keys)
            for it in absorbed:
                self._standing[key] = self._standing.pop(it, {}) | self._standing.get(key, {})
            self._follow(key, state, is_start)
        for key in (it for it in gone if it is not None):
            for alarm, shown in self._standing.pop(key, {}).items():
                self._end(key, alarm, shown.news._replace(turn=Turn.UNMONITORED))

    def _follow(self, key: int, state: SiteState, is_start: bool) -> None:
        own = self._standing.pop(key, {})
        for alarm, notice in state.notices.items():
            self._ends.pop((key, alarm), None)
            if alarm not in own or own[alarm].news.id != notice.id:
                place, wall = Place.of(state.site, key), time.time()
                news = News(Turn.NEW, OF_SITES[alarm], place, notice.id, notice.since, wall)
                age = abs(wall - notice.since) if is_start else 0
                own[alarm] = _Shown(news, self._steady() - age)
        # An end waits for the maintenance to be over.
        for alarm in [it for it in own if not (it in state.notices or is_muted(state, it))]:
            self._end(key, alarm, self._explained(own.pop(alarm).news, alarm, state))
        if own:
            self._standing[key] = own

    def _explained(self, news: News, alarm: str, state: SiteState) -> News:
        try:
            events = [
                event
                for key in state.history_keys
                for event in self._reader.events(_LAST_WORDS, key, news.id)
            ]
        except sqlite3.Error:
            events = []
        facts = _cause(alarm, news, state, events)
        by_the_list = facts.get("cleared", {}).get("how") == "list" and alarm != "unlisted"
        return news._replace(turn=Turn.UNMONITORED if by_the_list else Turn.ENDED, facts=facts)

    def _end(self, key: int, alarm: str, news: News) -> None:
        labels = self._labels_of(alarm, news) | {
            "turn": news.turn,
            "summary": self._phrases.summary(news),
            "cause": " ".join(self._phrases.particulars(news)),
        }
        self._ends[key, alarm] = labels, time.time(), self._steady() + SHOWN_FOR


def _cause(alarm: str, news: News, state: SiteState, events: Sequence[Event]) -> dict[str, Any]:
    """The facts of an end, from the site's events since the alarm, newest first."""

    def last(kind: str, **detail: str) -> Event | None:
        fitting = (it for it in events if it.kind == kind and it.detail.items() >= detail.items())
        return next(fitting, None)

    moved = next((it for it in events if "moved_to" in it.detail), None)
    if moved and is_of_the_radio(alarm):
        return {"cleared": {"how": "list", "time": moved.time}}
    facts: dict[str, Mapping[str, Any]] = {}
    if given := last("acknowledged", fault=alarm):
        facts["acknowledged"] = given.detail | {"time": given.time}
    cleared = last("cleared") if alarm in _FOLLOWING_A_FAULT else last("cleared", fault=alarm)
    # Silence is also cleared when the list no longer asks the site to report.
    if cleared and not (alarm == Fault.SILENT and (state.last_heard or 0) < news.since):
        how = "closed" if "by" in cleared.detail else "reported"
        facts["cleared"] = cleared.detail | {"how": how, "time": cleared.time}
    elif alarm in _VISITS and (visit := last("visit_recorded", visit=_VISITS[alarm])):
        facts["cleared"] = visit.detail | {"how": "visit", "time": visit.time}
    elif not facts:
        # A fault needs a report or a person, so that was lost with a write that failed.
        is_fault = alarm in (*Fault, "missed_opening", "mains_and_battery", "flapping")
        how = "unrecorded" if is_fault and not cleared else "list"
        facts["cleared"] = {"how": how, "time": time.time()}
    return facts
