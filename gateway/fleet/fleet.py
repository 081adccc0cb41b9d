"""All sites under all rules: the one door into this package for the daemon and for `replay`.

Tell it what was heard and what time it is; `take_changes` hands out what came of that. Every
call first fires the timers that are due, so a timer due at the instant of a message comes first.
Operators act through `desk` and `maintenance`, after an `advance`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from gateway.fleet.copies import CopyFilter
from gateway.fleet.desk import Desk
from gateway.fleet.events import Event
from gateway.fleet.faults import FaultWatch
from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.ledger import Changes, Ledger
from gateway.fleet.listening import ListeningClock
from gateway.fleet.maintenance import MaintenanceBook
from gateway.fleet.messages import Status
from gateway.fleet.record import Record
from gateway.fleet.roster import Roster
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.site_state import SiteState


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    COPY = "copy"
    OVERFLOW = "overflow"  # from one unlisted sender too many
    OTHER = "other"  # no siren code


class Memory(NamedTuple):
    """What a fleet needs to go on where another left off."""

    next_event_id: int = 1
    shared: dict[str, Any] | None = None  # from `Fleet.save`
    records: Sequence[Record] = ()
    recent: Sequence[tuple[Status, float]] = ()  # with their steady time, oldest first


class _HasTimers(Protocol):
    def next_due(self) -> float | None: ...

    def expire_next(self, now: Instant) -> None: ...


class Fleet:
    def __init__(self, rules: Rules, memory: Memory | None = None) -> None:
        memory = memory or Memory()
        shared = memory.shared or {}
        self.rules = rules
        self._ledger = Ledger(memory.next_event_id)
        self._roster = Roster(memory.records)
        self._listening = ListeningClock(**shared.get("listening", {}))
        self._faults = FaultWatch(rules, self._roster.records, self._ledger, self._listening)
        self.desk = Desk(self._roster, self._ledger, self._faults)
        self.maintenance = MaintenanceBook(self._roster, self._ledger)
        self._timer_owners: list[_HasTimers] = [self._faults, self.maintenance]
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
        self.advance(now)

    def hear(self, status: Status, now: Instant) -> Verdict:
        self.advance(now)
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
        return Verdict.ACCEPTED

    def start_listening(self, now: Instant) -> None:
        self.advance(now)
        if not self._listening.running:
            self._listening.start(now)
            self._ledger.emit("listening", now.wall)

    def stop_listening(self, since: Instant, reason: str) -> None:
        """No radio has been listening `since` then, which is often noticed only afterwards."""
        self.advance(since)
        if self._listening.running:
            self._ledger.emit("not_listening", self._listening.stop(since).wall, reason=reason)

    def note(self, kind: str, now: Instant, **detail: Any) -> Event:
        """An event of the gateway itself, which changes nothing."""
        return self._ledger.emit(kind, now.wall, **detail)

    def next_due(self) -> float | None:
        """The steady time at which `advance` will next have something to do."""
        return self._next_timer()[0]

    def advance(self, now: Instant) -> None:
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

    def save(self) -> dict[str, Any]:
        """What belongs to no single record."""
        return {"listening": asdict(self._listening)}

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
