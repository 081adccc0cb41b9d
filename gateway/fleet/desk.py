"""What operators do about alarms: acknowledge, close by hand, forget.

Each action returns its events, or raises RefusedError and changes nothing.
"""

from gateway.fleet.events import Event
from gateway.fleet.faults import FaultWatch
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import Ledger
from gateway.fleet.notices import answered
from gateway.fleet.reasons import Reason
from gateway.fleet.refusals import OutdatedError, RefusedError
from gateway.fleet.roster import Roster
from gateway.fleet.vocabulary import Fault


class Desk:
    def __init__(self, roster: Roster, ledger: Ledger, faults: FaultWatch) -> None:
        self._roster = roster
        self._ledger = ledger
        self._faults = faults

    def acknowledge(
        self, site_id: str, now: Instant, by: str, comment: str = "", alarm: int | None = None
    ) -> list[Event]:
        """With `alarm`, only the alarm of that id: the opening that the operator saw."""
        record = self._roster.find(site_id)
        waiting = {
            it.alarm_id: it.fault.value for it in record.faults.values() if it.unacknowledged
        }
        if record.missed_opening:
            waiting[record.missed_opening.id] = "missed_opening"
        if alarm is not None:
            if alarm not in waiting:
                raise OutdatedError(
                    Reason(
                        "refusal.acknowledged",
                        "alarm {alarm} has been acknowledged, or a newer one has taken its place",
                        alarm=alarm,
                    )
                )
            waiting = {alarm: waiting[alarm]}
        events = []
        for alarm_id, fault in waiting.items():
            if fault == "missed_opening":
                record.missed_opening = None
            else:
                debouncer = record.faults[Fault(fault)]
                debouncer.unacknowledged, debouncer.acknowledged_by = False, by
            detail = {"fault": fault, "alarm": alarm_id, "by": by, "comment": comment}
            events.append(self._ledger.emit("acknowledged", now.wall, record, **detail))
        record.notices = answered(record.notices, record.causes_for_notice())
        self._ledger.settle(record, now)
        return events

    def close_fault(
        self,
        site_id: str,
        now: Instant,
        by: str,
        reason: str,
        fault: Fault,
        alarm: int | None = None,
    ) -> list[Event]:
        """For a fault whose ending message was lost. A latched one still needs acknowledging."""
        record = self._roster.find(site_id)
        debouncer = record.faults.get(fault)
        if fault is Fault.SILENT:
            raise RefusedError(
                Reason(
                    "refusal.silence",
                    "silence ends only when the site is heard; start a maintenance",
                )
            )
        if debouncer is None or not debouncer.raised:
            raise OutdatedError(
                Reason(
                    "refusal.not_raised", "{fault} is not raised at this site", fault=fault.value
                )
            )
        if alarm not in (None, debouncer.alarm_id):
            raise OutdatedError(
                Reason(
                    "refusal.replaced",
                    "a newer alarm has taken the place of alarm {alarm}",
                    alarm=alarm,
                )
            )
        debouncer.clear()
        record.opened_since_closing &= fault is not Fault.SABOTAGE
        self._faults.watch(record, now)
        return [self._ledger.step(record, now, "cleared", fault=fault.value, by=by, reason=reason)]

    def forget(self, site_id: str, now: Instant, by: str) -> list[Event]:
        """Drop an unlisted sender. If it is heard again, it is back with its faults."""
        record = self._roster.find(site_id)
        if record.listed:
            raise RefusedError(
                Reason("refusal.listed", "this site is listed; remove it from the site list")
            )
        if record.missed_opening or any(it.unacknowledged for it in record.faults.values()):
            raise OutdatedError(
                Reason("refusal.unacknowledged", "acknowledge this sender's alarms first")
            )
        self._roster.retire(record)
        self._faults.watch(record, now)
        return [self._ledger.step(record, now, "site_changed", change="removed", by=by)]
