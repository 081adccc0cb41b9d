"""All sites under all rules: the one door into this package for the daemon and for `replay`.

Tell it what was heard and what time it is; `take_changes` hands out what came of that. Every
call first fires the timers that are due, so a timer due at the instant of a message comes first.
Operators act through `desk`, `maintenance`, `announcements`, `deadlines` and `doubts`, after an
`advance`.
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
from gateway.fleet.doubts import DoubtWatch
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
from gateway.fleet.roster import Relisted, Roster
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.site_state import SiteState
from gateway.fleet.telling.news import Place
from gateway.fleet.vocabulary import LATCHED_FAULTS, Doubt

_CLOCK_SLACK = 1.0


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
        self.doubts = DoubtWatch(rules, roster, ledger, self._listening)
        ledger.review = self._review
        self._activations = Tracker(alarms, roster, ledger, self._listening, memos, self.doubts)
        self.announcements = Announcements(alarms, roster, ledger, self._activations, memos)
        self._schedule = Schedule(alarms.schedule, self.announcements.begin_regular_test)
        self._pocsag = PocsagWatch(alarms, ledger, memos)
        self._timer_owners: list[_HasTimers] = [
            *(self._faults, self.maintenance, self.deadlines, self.doubts, ledger),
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
        for it in relisted:
            had_no_radio = it.before is None or it.before.issi is None
            if had_no_radio and not it.record.is_known and it.record.site.issi and not it.moved:
                it.record.quiet_since = listened
            self._tell_of_listing(it, now)
            self._watch(it.record, now)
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

    def copy_of_roster(self) -> Roster:
        return self._roster.copy()

    def hear(self, heard: Heard, now: Instant, waited: float = 0.0) -> Verdict:
        """It may have `waited` for so long, unread, during a restart."""
        self.advance(now)
        match heard:
            case Status():
                return self._hear_status(heard, now, waited)
            case TextStatus(status):
                sender = self._roster.by_issi.get(status.issi)
                is_listed = sender and sender.listed
                return self._hear_status(status, now, waited) if is_listed else Verdict.OTHER
            case Callout():
                counts = self.announcements.hear_callout(heard, now)
                return Verdict.CALL if counts else Verdict.OTHER
            case UndecodableCallout():
                counts = self.announcements.hear_undecodable(heard, now)
                return Verdict.UNDECODABLE if counts else Verdict.OTHER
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

    def resume(self, ended: Instant, now: Instant) -> None:
        """Count the time for which the server was off, of which the steady clock knows nothing.
        Call it while not listening, and before the site list is in."""
        away = now.wall - ended.wall
        if away < -_CLOCK_SLACK:
            self._listening.unseen += self.rules.deaf_tolerance + 1
        elif (unseen := away - (now.steady - ended.steady)) > _CLOCK_SLACK:
            self._listening.unseen += unseen
        self._ledger.remember(self._listening)

    def distrust(self, now: Instant) -> None:
        """The journal was restored or begun anew, so any site may have reported since."""
        self.doubts.begin(self._roster.records.values(), Doubt.RESTORED, now)

    def deaf_since(self, now: Instant) -> float | None:
        return None if self._listening.running else now.at(self._listening.changed_at).wall

    def note(self, kind: str, now: Instant, site_key: int | None = None, **detail: Any) -> Event:
        """An event that changes nothing: of the gateway itself, or for one site's history."""
        event = self._ledger.emit(kind, now.wall, **detail)
        if site_key is not None and (record := self._roster.records.get(site_key)):
            event.site, event.issi, event.site_key = record.site.id, record.site.issi, site_key
        return event

    def follow(self, follower: Follower) -> None:
        self._ledger.follower = follower

    def place_of(self, site_id: str, title: str = "") -> Place:
        record = self._roster.by_id.get(site_id)
        return (
            Place.of(record.site, record.key) if record else Place(title or site_id, site=site_id)
        )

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

    def _hear_status(self, status: Status, now: Instant, waited: float) -> Verdict:
        code = self.rules.codes.get(status.code)
        if code is None:
            return Verdict.OTHER
        record = self._roster.by_issi.get(status.issi)
        if record is None and self._roster.unlisted >= self.rules.max_unlisted:
            return Verdict.OVERFLOW
        if self._copies.is_copy(status, now.steady, waited):
            return Verdict.COPY
        if record is None:
            record = self._roster.admit(status.issi)
            self._faults.watch(record, now)
            self.doubts.watch(record, now)
            # One that was off the list may come back with a delay that has run out.
            self._advanced_to = None
            self.advance(now)
        self._ledger.emit("status", now.wall, record, code=f"{status.code:04X}", name=code.name)
        self.doubts.report(record, status.code, now)
        self._faults.report(record, status.code, code, now)
        reply = REPLIES.get(status.code)
        if reply and record.doubts and self._activations.is_late(record.site.id, reply, now):
            record.stop_doubting([Doubt.NO_REPLY])
        self._ledger.settle(record, now)
        if reply:
            self._activations.take_reply(record.site.id, reply, now)
        return Verdict.ACCEPTED

    def _tell_of_listening(self, kind: str, now: Instant, **detail: Any) -> None:
        self._ledger.emit(kind, now.wall, **detail)
        self._ledger.remember(self._listening)

    def _watch(self, record: Record, now: Instant) -> None:
        self._faults.watch(record, now)
        self.doubts.watch(record, now)
        self._ledger.settle(record, now)

    def _review(self, record: Record, now: Instant) -> None:
        self.deadlines.review(record, now)
        self.doubts.review(record, now)

    def _tell_of_listing(self, relisted: Relisted, now: Instant) -> None:
        record, change, before, gave_to, took_from, moved, mixed_up = relisted
        detail: dict[str, Any] = (
            {"former_id": before.id, "former_issi": before.issi} if before else {}
        )
        if gave_to:
            detail["moved_to"] = gave_to.id
        if took_from and moved:
            detail |= {
                "moved_from": took_from.id,
                "moved_faults": sorted(it.value for it in moved.raised()),
            }
            # Whoever acknowledged it had the wrong place before them.
            for debouncer in (record.faults[it] for it in moved.raised() if it in LATCHED_FAULTS):
                if not record.mutes(debouncer.fault):
                    debouncer.latch()
            record.notices = {
                key: it
                for key, it in record.notices.items()
                if key not in moved.causes_for_notice()
            }
        if gave_to or took_from or mixed_up:
            record.start_doubting(Doubt.RESTORED, now.wall)
        if change or (gave_to and not record.retired):
            self._ledger.emit("site_changed", now.wall, record, change=change or "radio", **detail)

    def _next_timer(self) -> tuple[float | None, _HasTimers]:
        first, first_owner = None, self._timer_owners[0]
        for owner in self._timer_owners:
            due = owner.next_due()
            if due is not None and (first is None or due < first):
                first, first_owner = due, owner
        return first, first_owner
