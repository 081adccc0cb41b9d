"""Each site's running deadlines, worked out afresh whenever the site changes."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Literal

from gateway.fleet.deadline_rules import DeadlineRules, Limits
from gateway.fleet.debounce import Debouncer
from gateway.fleet.events import Event
from gateway.fleet.instant import TOLERANCE, Instant, format_optional_time
from gateway.fleet.ledger import Ledger
from gateway.fleet.reasons import Reason
from gateway.fleet.record import Record
from gateway.fleet.refusals import RefusedError
from gateway.fleet.roster import Roster
from gateway.fleet.rules import HOUR
from gateway.fleet.site_state import Deadline
from gateway.fleet.timers import Timers
from gateway.fleet.vocabulary import Fault, Kind, Stage

Visit = Literal["service", "inspection"]
_EVENTS = {Stage.SOON: "deadline_soon", Stage.PASSED: "deadline_passed"}
_CLOCKS_DISAGREE = 60.0
# A deadline, and the seconds until its stage changes.
_Running = tuple[Deadline, float | None]


class DeadlineWatch:
    def __init__(self, rules: DeadlineRules, roster: Roster, ledger: Ledger) -> None:
        self._rules = rules
        self._roster = roster
        self._ledger = ledger
        self._reviews: Timers[int] = Timers()

    def record_visit(
        self, site_id: str, now: Instant, by: str, visit: Visit, day: date | None, comment: str
    ) -> list[Event]:
        record, today = (
            self._roster.find(site_id),
            datetime.fromtimestamp(now.wall, self._rules.zone).date(),
        )
        day = day or today
        if not date(2000, 1, 1) <= day <= today:
            raise RefusedError(
                Reason(
                    "refusal.date",
                    "the date must lie between 2000 and today, {today}",
                    today=str(today),
                )
            )
        record.visits = record.visits | {visit: day.isoformat()}
        detail = {"visit": visit, "date": day.isoformat(), "by": by, "comment": comment}
        return [self._ledger.step(record, now, "visit_recorded", **detail)]

    def review(self, record: Record, now: Instant) -> None:
        limits = self._rules.limits[record.site.kind]
        has_visits = limits.service_months or limits.inspection_months
        if not (has_visits or record.deadlines or record.raised()):
            return  # most statuses end here
        running = [] if record.retired or not record.listed else list(self._running(record, now))
        before = {it.name: it.stage for it in record.deadlines}
        record.deadlines = tuple(deadline for deadline, _ in running)
        for it in record.deadlines:
            if it.stage in _EVENTS and it.stage is not before.get(it.name):
                due = format_optional_time(it.due)
                self._ledger.emit(_EVENTS[it.stage], now.wall, record, deadline=it.name, due=due)
        waits = [wait for _, wait in running if wait is not None]
        self._reviews.set(record.key, now.steady + min(waits) if waits else None)

    def next_due(self) -> float | None:
        return self._reviews.next_due()

    def expire_next(self, now: Instant) -> None:
        self._ledger.settle(self._roster.records[self._reviews.pop()], now)

    def _running(self, record: Record, now: Instant) -> Iterator[_Running]:
        site, limits = record.site, self._rules.limits[record.site.kind]
        faults = [
            it for it in record.faults.values() if it.raised and it.fault is not Fault.SABOTAGE
        ]
        mains = next((it for it in faults if it.fault is Fault.MAINS), None)
        if mains and (hours := site.battery_hours or limits.battery_hours):
            # A motor siren is out already, and its control unit's few minutes help nobody.
            warns = site.kind is not Kind.MOTOR or site.battery_hours is not None
            yield self._from_fault("battery", mains, hours, now, warns)
        if faults and limits.repair_hours and record.last_heard is not None:
            oldest = min(faults, key=lambda it: it.began)
            yield self._from_fault("repair", oldest, limits.repair_hours, now)
        if limits.service_months or limits.inspection_months:
            yield from self._visits(record, limits, now)

    def _from_fault(
        self, name: str, fault: Debouncer, hours: float, now: Instant, warns: bool = True
    ) -> _Running:
        span = hours * HOUR
        left = fault.began + span - now.steady
        stage, wait = _stage(left, span * self._rules.warning_share)
        due = fault.since + span
        if abs(due - (now.wall + left)) > _CLOCKS_DISAGREE:
            # The time was set, or the server was off. Show what the steady clock goes by.
            due = round((now.wall + left) / 60) * 60
        if not warns:
            return Deadline(name, round(due, 3), Stage.RUNNING), None
        return Deadline(name, round(due, 3), stage), wait and min(wait, HOUR)

    def _visits(self, record: Record, limits: Limits, now: Instant) -> Iterator[_Running]:
        for name, listed, months in (
            ("service", record.site.last_service, limits.service_months),
            ("inspection", record.site.last_inspection, limits.inspection_months),
        ):
            recorded = record.visits.get(name)
            days = [it for it in (listed, recorded and date.fromisoformat(recorded)) if it]
            if months and not days:
                yield Deadline(name, None, Stage.UNKNOWN), None
            elif months:
                last_day = _months_later(max(days), months)
                # The last second of the day on which it is due.
                due = (
                    datetime.combine(last_day + timedelta(1), time(), self._rules.zone).timestamp()
                    - 1
                )
                stage, wait = _stage(due - now.wall, self._rules.warning_days * 24 * HOUR)
                # Dates follow the wall clock, which may be set at any time.
                yield Deadline(name, due, stage), min(wait or HOUR, HOUR)


def _stage(left: float, warning: float) -> tuple[Stage, float | None]:
    if left <= TOLERANCE:
        return Stage.PASSED, None
    return (Stage.SOON, left) if left <= warning + TOLERANCE else (Stage.RUNNING, left - warning)


def _months_later(day: date, months: int) -> date:
    years, month = divmod(day.month - 1 + months, 12)
    year = min(day.year + years, date.max.year - 1)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
