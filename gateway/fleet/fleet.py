"""All sites under all rules: the one door into this package for the daemon and for `replay`.

Tell it what was heard and what time it is; `take_changes` hands out what came of that. Every
call first fires the timers that are due, so a timer due at the instant of a message comes first.
Operators act through `desk`, `maintenance`, `announcements` and `deadlines`, after an `advance`.
"""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from gateway.fleet.activations.activation import REPLIES
from gateway.fleet.activations.announcements import Announcements
from gateway.fleet.activations.pocsag_watch import PocsagWatch
from gateway.fleet.activations.schedule import Schedule
from gateway.fleet.activations.tracker import Tracker
from gateway.fleet.copies import CopyFilter
from gateway.fleet.deadlines import DeadlineWatch
from gateway.fleet.desk import Desk
from gateway.fleet.events import Event
from gateway.fleet.faults import FaultWatch
from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.ledger import Changes, Follower, Ledger, Memos, recall
from gateway.fleet.listening import ListeningClock
from gateway.fleet.maintenance import MaintenanceBook
from gateway.fleet.messages import (
    Callout,
    Heard,
    PocsagCall,
    Status,
    TextStatus,
    UndecodableCallout,
)
from gateway.fleet.overall import Overall
from gateway.fleet.record import Record
from gateway.fleet.roster import Roster
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.site_state import SiteState
from gateway.fleet.telling.news import Place


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    COPY = "copy"
    OVERFLOW = "overflow"  # from one unlisted sender too many
    CALL = "call"  # a Callout, or a POCSAG call for a listed siren
    UNDECODABLE = "undecodable"
    OTHER = "other"


class Memory(NamedTuple):
    """What a fleet needs to go on where another left off."""

    next_event_id: int = 1
    memos: Memos | None = None
    records: Sequence[Record] = ()
    recent: Sequence[tuple[Status, float]] = ()  # with their steady time, oldest first


class _HasTimers(Protocol):
    def next_due(self) -> float | None: ...

    def expire_next(self, now: Instant) -> None: ...


class Fleet:
    def __init__(self, rules: Rules, memory: Memory | None = None) -> None:
        memory = memory or Memory()
        memos, alarms = memory.memos or {}, rules.activations
        self.rules = rules
        self._roster = roster = Roster(memory.records)
        self._ledger = ledger = Ledger(memory.next_event_id, roster.records)
        self._listening = recall(memos, ListeningClock)
        self._faults = FaultWatch(rules, roster.records, ledger, self._listening)
        self.desk = Desk(roster, ledger, self._faults)
        self.maintenance = MaintenanceBook(roster, ledger)
        self.deadlines = DeadlineWatch(rules.deadlines, roster, ledger)
        ledger.review = self.deadlines.review
        self._activations = Tracker(alarms, roster, ledger, self._listening, memos)
        self.announcements = Announcements(alarms, roster, ledger, self._activations, memos)
        self._schedule = Schedule(alarms.schedule, self.announcements.begin_regular_test)
        self._pocsag = PocsagWatch(alarms, ledger, memos)
        self._timer_owners: list[_HasTimers] = [
            *(self._faults, self.maintenance, self.deadlines, ledger),
            *(self._activations, self.announcements, self._schedule, self._pocsag),
        ]
        # Stored records lack most of their sites' facts, so no timer fires before the list is in.
        self._has_sites = False
        self._advanced_to: Instant | None = None
        self._copies = CopyFilter(rules.copy_window)
        for status, steady in memory.recent:
            self._copies.is_copy(status, steady)

    def set_sites(self, sites: Sequence[Site], now: Instant) -> None:
        """Put a site list in force. Also the first call on a fleet made from memory."""
        self.advance(now)
        listened = self._listening.read(now.steady)
        relisted = self._roster.relist(sites)
        for record, change, before in relisted:
            if before is None or before.issi is None:
                record.quiet_since = listened
            if change:
                former = {"former_id": before.id, "former_issi": before.issi} if before else {}
                self._ledger.emit("site_changed", now.wall, record, change=change, **former)
            self._watch(record, now)
        for record in self._roster.records.values():
            if not record.listed:
                self._watch(record, now)
        self._activations.rename(
            {
                it.before.id: it.record.site.id
                for it in relisted
                if it.before and it.before.id != it.record.site.id
            }
        )
        self._pocsag.begin(now)
        self._has_sites, self._advanced_to = True, None
        self.advance(now)

    def hear(self, heard: Heard, now: Instant) -> Verdict:
        self.advance(now)
        match heard:
            case Status():
                return self._hear_status(heard, now)
            case TextStatus(status):
                sender = self._roster.by_issi.get(status.issi)
                return self._hear_status(status, now) if sender and sender.listed else Verdict.OTHER
            case Callout():
                self.announcements.hear_callout(heard, now)
                return Verdict.CALL
            case UndecodableCallout():
                self.announcements.hear_undecodable(heard, now)
                return Verdict.UNDECODABLE
            case PocsagCall():
                self._pocsag.hear(heard, now)
                return Verdict.CALL if self.announcements.hear_pocsag(heard, now) else Verdict.OTHER

    def start_listening(self, now: Instant) -> None:
        self.advance(now)
        if not self._listening.running:
            self._listening.start(now)
            self._tell_of_listening("listening", now)

    def stop_listening(self, since: Instant, reason: str) -> None:
        """No radio has been listening `since` then, which is often noticed only afterwards."""
        self.advance(since)
        if self._listening.running:
            since = self._listening.stop(since)
            self._tell_of_listening("not_listening", since, reason=reason)
            self._activations.stop_listening(since)

    def note(self, kind: str, now: Instant, site_key: int | None = None, **detail: Any) -> Event:
        """An event that changes nothing: of the gateway itself, or for one site's history."""
        event = self._ledger.emit(kind, now.wall, **detail)
        if site_key is not None and (record := self._roster.records.get(site_key)):
            event.site, event.issi, event.site_key = record.site.id, record.site.issi, site_key
        return event

    def follow(self, follower: Follower) -> None:
        self._ledger.follower = follower

    def place_of(self, site_id: str) -> Place:
        record = self._roster.by_id.get(site_id)
        return Place.of(record.site, record.key) if record else Place(site_id, site=site_id)

    def next_due(self) -> float | None:
        """The steady time at which `advance` will next have something to do."""
        return self._next_timer()[0]

    def advance(self, now: Instant) -> None:
        # The messages of one read share an instant, and none sets a timer that is due at once.
        if not self._has_sites or now is self._advanced_to:
            return
        self._advanced_to = now
        self._schedule.follow_clock(now)
        while True:
            due, owner = self._next_timer()
            if due is None or due > now.steady + TOLERANCE:
                break
            owner.expire_next(now.at(due))
        self.maintenance.expire_by_wall(now)

    def take_changes(self) -> Changes:
        return self._ledger.take()

    def states(self) -> list[SiteState]:
        return [record.snapshot() for record in self._roster.by_id.values()]

    def abandoned_ids(self, records: Iterable[Record] | None = None) -> list[str]:
        """Ids that these records, or any, once had and that no site has now."""
        return [
            site_id
            for record in (self._roster.records.values() if records is None else records)
            for site_id in (record.site.id, *record.former_ids)
            if site_id not in self._roster.by_id
        ]

    def overall(self) -> Overall:
        return Overall(
            self._activations.states(), self.announcements.intruders, self._pocsag.is_silent
        )

    def _hear_status(self, status: Status, now: Instant) -> Verdict:
        code = self.rules.codes.get(status.code)
        if code is None:
            return Verdict.OTHER
        record = self._roster.by_issi.get(status.issi)
        if record is None and self._roster.unlisted >= self.rules.max_unlisted:
            return Verdict.OVERFLOW
        if self._copies.is_copy(status, now.steady):
            return Verdict.COPY
        if record is None:
            record = self._roster.admit(status.issi)
            self._faults.watch(record, now)
        self._ledger.emit("status", now.wall, record, code=f"{status.code:04X}", name=code.name)
        self._faults.report(record, status.code, code, now)
        self._ledger.settle(record, now)
        if reply := REPLIES.get(status.code):
            self._activations.take_reply(record.site.id, reply, now)
        return Verdict.ACCEPTED

    def _tell_of_listening(self, kind: str, now: Instant, **detail: Any) -> None:
        self._ledger.emit(kind, now.wall, **detail)
        self._ledger.remember(self._listening)

    def _watch(self, record: Record, now: Instant) -> None:
        self._faults.watch(record, now)
        self._ledger.settle(record, now)

    def _next_timer(self) -> tuple[float | None, _HasTimers]:
        first, first_owner = None, self._timer_owners[0]
        for owner in self._timer_owners:
            due = owner.next_due()
            if due is not None and (first is None or due < first):
                first, first_owner = due, owner
        return first, first_owner
