"""Spells in which a site is worked on: everything is recorded, and nobody is told of what
the work may cause."""

from collections.abc import Collection, Sequence
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.instant import Instant, format_time
from gateway.fleet.ledger import Ledger
from gateway.fleet.reasons import Reason
from gateway.fleet.record import Record
from gateway.fleet.refusals import NotFoundError, RefusedError
from gateway.fleet.roster import Roster
from gateway.fleet.scope import EVERYWHERE, Scope
from gateway.fleet.site_state import Maintenance
from gateway.fleet.timers import Timers
from gateway.fleet.vocabulary import LATCHED_FAULTS, Fault

# A forgotten maintenance is a site that nobody watches.
LONGEST_MAINTENANCE = 31 * 86400.0


class MaintenanceBook:
    """A maintenance ends as soon as either clock says so. The steady one guards against a wall
    clock that was set back, and the wall clock against a server that was switched off."""

    def __init__(self, roster: Roster, ledger: Ledger) -> None:
        self._roster = roster
        self._ledger = ledger
        self._ends: Timers[int] = Timers()
        self._ends_by_wall: Timers[int] = Timers()
        for record in roster.records.values():
            self._set_timers(record)

    def start(
        self,
        site_ids: Sequence[str],
        now: Instant,
        by: str,
        reason: str,
        until: float,
        faults: Collection[Fault] = (),
    ) -> list[Event]:
        """With `faults` it covers only those, and else all but overheat."""
        covered = tuple(it for it in Fault if it in faults)
        if Fault.OVERHEAT in covered:
            raise RefusedError(
                Reason("refusal.overheat", "overheat may be a fire, and is never muted")
            )
        records = [self._roster.find(site_id) for site_id in dict.fromkeys(site_ids)]
        if not 0 < until - now.wall <= LONGEST_MAINTENANCE:
            raise RefusedError(
                Reason(
                    "refusal.end",
                    "the end must lie within {days} days from now, which is {now}",
                    days=round(LONGEST_MAINTENANCE / 86400),
                    now=format_time(now.wall),
                )
            )
        due = now.steady + (until - now.wall)
        spell = Maintenance(self._ledger.next_id, reason, by, now.wall, until, due, covered)
        detail = {"spell": spell.id, "by": by, "reason": reason, "until": format_time(until)}
        if covered:
            detail["faults"] = [fault.value for fault in covered]
        events = []
        for record in records:
            record.maintenance += (spell,)
            self._set_timers(record)
            events.append(self._ledger.step(record, now, "maintenance_started", **detail))
        return events

    def end(
        self,
        now: Instant,
        by: str,
        spell: int | None = None,
        site_id: str | None = None,
        scope: Scope = EVERYWHERE,
    ) -> list[Event]:
        """End one maintenance everywhere, every one of one site, or one at one site."""
        records = [self._roster.find(site_id)] if site_id else self._roster.by_id.values()
        records = [it for it in records if scope.covers(it.site)]
        ending = [(it, own) for it in records for own in it.maintenance if spell in (None, own.id)]
        if not ending:
            raise NotFoundError(
                Reason("refusal.no_maintenance", "no such maintenance is under way")
            )
        return [self._end(record, own, now, by=by) for record, own in ending]

    def next_due(self) -> float | None:
        return self._ends.next_due()

    def expire_next(self, now: Instant) -> None:
        record = self._roster.records[self._ends.pop()]
        self._end(record, min(record.maintenance, key=lambda it: it.due), now)

    def expire_by_wall(self, now: Instant) -> None:
        while (first := self._ends_by_wall.first()) and first[0] <= now.wall:
            record = self._roster.records[first[1]]
            self._end(record, min(record.maintenance, key=lambda it: it.until), now)

    def _end(self, record: Record, spell: Maintenance, now: Instant, **detail: Any) -> Event:
        muted = [it for it in {*record.notices, *LATCHED_FAULTS} if record.mutes(it)]
        record.maintenance = tuple(it for it in record.maintenance if it.id != spell.id)
        self._set_timers(record)
        # Whatever is still wrong is news now.
        freed = [it for it in muted if not record.mutes(it)]
        record.notices = {alarm: it for alarm, it in record.notices.items() if alarm not in freed}
        for fault in (it for it in LATCHED_FAULTS if it in freed):
            if (debouncer := record.faults.get(fault)) and debouncer.raised:
                debouncer.latch()
        if record.muted_openings and Fault.SABOTAGE in freed:
            detail["openings"] = [format_time(it) for it in record.muted_openings]
            record.muted_openings = []
        return self._ledger.step(record, now, "maintenance_ended", spell=spell.id, **detail)

    def _set_timers(self, record: Record) -> None:
        self._ends.set(record.key, min((it.due for it in record.maintenance), default=None))
        until = min((it.until for it in record.maintenance), default=None)
        self._ends_by_wall.set(record.key, until)
