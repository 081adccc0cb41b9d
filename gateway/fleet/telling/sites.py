"""From each step of a site to its matters. A matter stands as long as the site's notice does."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.instant import Instant
from gateway.fleet.radios import is_of_the_radio
from gateway.fleet.record import Record
from gateway.fleet.telling.alerts import ALARM_OF, OF_SITES
from gateway.fleet.telling.matters import Matter, Matters
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.vocabulary import SIREN_KINDS, Doubt, Fault

_VISITS = {"service_due": "service", "inspection_due": "inspection"}
# These end with whichever fault was behind them.
_FOLLOWING_A_FAULT = ("mains_and_battery", "flapping", "battery_running_out", "repair_overdue")
_OF_THE_SITE = ("cannot_sound", "battery_spent")


class SiteMatters:
    def __init__(self, matters: Matters, title_of: Callable[[str], str]) -> None:
        self._title_of = title_of
        self._matters = matters
        self._by_site: dict[int, dict[str, Matter]] = {}
        for matter in matters.all():
            if (key := matter.news.place.key) is not None:
                self._by_site.setdefault(key, {})[ALARM_OF[matter.news.alert]] = matter

    def adopt(self, records: Iterable[Record], now: Instant) -> None:
        """Take over alarms that somebody else has told."""
        for record in (it for it in records if not it.retired and it.last_heard is not None):
            for alarm in record.notices:
                matter = self._matters.adopt(_news(record, alarm, None, now), now)
                self._by_site.setdefault(record.key, {})[alarm] = matter
                if _awaits_an_answer(record, alarm):
                    matter.unanswered_since = record.faults[Fault.SABOTAGE].began

    def has_told(self, record: Record) -> bool:
        """Whether each of its notices is the one that was last told."""
        own = self._by_site.get(record.key, {})
        return len(own) == len(record.notices) and all(
            alarm in own and own[alarm].news.id == it.id for alarm, it in record.notices.items()
        )

    def follow(self, record: Record, events: Sequence[Event], now: Instant) -> None:
        if record.retired and record.maintenance and _was(events, "removed"):
            self._adopt_muted(record, now)
        if not (record.notices or record.key in self._by_site):
            return  # most statuses end here
        own = self._by_site.setdefault(record.key, {})
        moved_to = next((it.detail["moved_to"] for it in events if "moved_to" in it.detail), None)
        for alarm, matter in list(own.items()):
            if moved_to and is_of_the_radio(alarm) and not matter.news.is_end:
                self._matters.amend(matter, moved_to=self._title_of(moved_to))
                self._matters.end(own.pop(alarm), now, Turn.MOVED)
                continue
            self._take_note(matter, alarm, record, events)
            is_over = record.retired or alarm not in record.notices
            if is_over and self._end(matter, alarm, record, events, now):
                del own[alarm]
        for alarm in () if record.retired else record.notices:
            if matter_now := self._stand(own.get(alarm), alarm, record, events, now):
                own[alarm] = matter_now
        if not own:
            del self._by_site[record.key]

    def _adopt_muted(self, record: Record, now: Instant) -> None:
        """Faults that would have been told when the maintenance ends, so that they can end."""
        place = Place.of(record.site, record.key)
        for fault in record.raised() if record.last_heard is not None else ():
            own, it = self._by_site.setdefault(record.key, {}), record.faults[fault]
            if fault not in own:
                news = News(Turn.NEW, OF_SITES[fault], place, it.alarm_id, it.since, now.wall)
                own[fault.value] = self._matters.adopt(news, now)

    def _take_note(
        self, matter: Matter, alarm: str, record: Record, events: Sequence[Event]
    ) -> None:
        amend = self._matters.amend
        for event in (it for it in events if it.detail.get("fault") == alarm):
            if event.kind == "acknowledged":
                given = {key: event.detail[key] for key in ("by", "comment")}
                amend(matter, acknowledged=given | {"time": event.time})
                self._matters.call_off_escalation(matter)
            elif event.kind == "cleared":
                amend(matter, cleared=_clearing(event, record, matter))
            elif event.kind == "raised":
                amend(matter, cleared=None, acknowledged=None)
                if alarm == Fault.SABOTAGE and not record.mutes(alarm):
                    amend(matter, openings=matter.news.facts.get("openings", 0) + 1)

    def _stand(
        self,
        matter: Matter | None,
        alarm: str,
        record: Record,
        events: Sequence[Event],
        now: Instant,
    ) -> Matter | None:
        muted, news = record.mutes(alarm), _news(record, alarm, matter, now)
        if matter is None and muted:
            return None
        is_news = matter is None or matter.news.id != news.id or _was(events, "listed")
        if alarm == "unlisted" and _was(events, "removed"):
            news = news._replace(facts={"removed": True})
        if matter and matter.news.place.emails != news.place.emails:
            matter.former_emails = tuple({*matter.former_emails, *matter.news.place.emails})
            if not (is_news or muted):
                self._matters.pass_on(matter, news, now)
        if matter is None or (is_news and not muted):
            matter = self._matters.begin(news, now)
        if (matter.news.place, matter.muted) != (news.place, muted):
            matter.news, matter.muted = matter.news._replace(place=news.place), muted
            self._matters.changed(matter)
        self._matters.amend(matter, **{it: news.facts.get(it) for it in _OF_THE_SITE})
        waits = _awaits_an_answer(record, alarm) and not muted
        if waits != (matter.unanswered_since is not None) and (is_news or not waits):
            matter.unanswered_since = now.steady if waits else None
            self._matters.changed(matter)
        return matter

    def _end(
        self, matter: Matter, alarm: str, record: Record, events: Sequence[Event], now: Instant
    ) -> bool:
        """Says whether it is done with."""
        if not matter.news.is_end:
            cleared = matter.news.facts.get("cleared")
            if record.retired:
                # Only a forgotten sender has had its last word, from the person who forgot it.
                forgotten = _by_a_person(events, "site_changed", "forgotten")
                turn, cleared = Turn.UNMONITORED, forgotten or cleared
            else:
                cleared = cleared or _cause(alarm, record, matter, events, now)
                out_of_sight = cleared and cleared["how"] == "list" and alarm != "unlisted"
                turn = Turn.UNMONITORED if out_of_sight else Turn.ENDED
            self._matters.amend(matter, cleared=cleared, **dict.fromkeys(_OF_THE_SITE))
            matter.news, matter.muted = matter.news._replace(turn=turn), True
            self._matters.changed(matter)
        if record.mutes(alarm) and not record.retired:
            self._matters.update_pages(matter.news)
            return False
        is_merged = record.retired and not record.listed and record.site.issi is None
        self._matters.end(matter, now, None if is_merged else matter.news.turn)
        return True


def _news(record: Record, alarm: str, matter: Matter | None, now: Instant) -> News:
    notice, place, facts = record.notices[alarm], Place.of(record.site, record.key), {}
    if matter:
        facts = dict(matter.news.facts)
        if not record.listed:  # a deleted row takes no address away
            place = matter.news.place._replace(site=place.site)
    fault = record.faults.get(Fault(alarm)) if alarm in tuple(Fault) else None
    if fault is None or fault.raised:
        facts.pop("cleared", None)
    if fault and fault.acknowledged_by:
        facts.setdefault("acknowledged", {"by": fault.acknowledged_by, "comment": "", "time": None})
    else:
        facts.pop("acknowledged", None)
    facts = {key: it for key, it in facts.items() if key not in _OF_THE_SITE}
    if Doubt.BATTERY_ESTIMATE in record.doubts:
        facts["battery_spent"] = True
    if record.site.kind in SIREN_KINDS and record.site.is_stopped_by(record.raised()):
        facts["cannot_sound"] = True
    return News(Turn.NEW, OF_SITES[alarm], place, notice.id, notice.since, now.wall, facts)


def _awaits_an_answer(record: Record, alarm: str) -> bool:
    return alarm == Fault.SABOTAGE and record.faults[Fault.SABOTAGE].unacknowledged


def _was(events: Sequence[Event], change: str) -> bool:
    return any(it.kind == "site_changed" and it.detail["change"] == change for it in events)


def _cause(
    alarm: str, record: Record, matter: Matter, events: Sequence[Event], now: Instant
) -> dict[str, Any] | None:
    """For an alarm that had no `cleared` event of its own."""
    if alarm in _VISITS and (visit := _by_a_person(events, "visit_recorded", "visit")):
        return visit
    clearings = [it for it in events if it.kind == "cleared"]
    if alarm in _FOLLOWING_A_FAULT and clearings:
        return _clearing(clearings[-1], record, matter)
    if "acknowledged" in matter.news.facts:
        return None
    # A fault needs a report or a person, so that was lost with a write that failed.
    is_fault = alarm in (*Fault, "missed_opening", "mains_and_battery", "flapping")
    return {"how": "unrecorded" if is_fault else "list", "time": now.wall}


def _clearing(event: Event, record: Record, matter: Matter) -> dict[str, Any]:
    if closed := _by_a_person([event], "cleared", "closed"):
        return closed
    # Silence is also cleared when the list no longer asks the site to report.
    unheard = event.detail["fault"] == Fault.SILENT and (record.last_heard or 0) < matter.news.since
    return {"how": "list" if unheard else "reported", "time": event.time}


def _by_a_person(events: Sequence[Event], kind: str, how: str) -> dict[str, Any] | None:
    for event in events:
        if event.kind == kind and "by" in event.detail:
            reason = event.detail.get("reason") or event.detail.get("comment", "")
            return {"how": how, "time": event.time, "by": event.detail["by"], "reason": reason}
    return None
