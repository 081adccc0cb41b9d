"""From a site's reports, and from the passing of time, to its faults."""

from collections.abc import Mapping

from gateway.fleet.codes import ALL_OK, Code
from gateway.fleet.debounce import Debouncer
from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.ledger import Ledger
from gateway.fleet.listening import ListeningClock
from gateway.fleet.record import Record
from gateway.fleet.rules import Rules
from gateway.fleet.site_state import MissedOpening
from gateway.fleet.timers import Timers
from gateway.fleet.vocabulary import LATCHED_FAULTS, Fault

# The listening clock steps back a little when a deaf radio is noticed late. That ends no silence.
_BACKDATING = 300.0


class FaultWatch:
    def __init__(
        self, rules: Rules, records: Mapping[int, Record], ledger: Ledger, listening: ListeningClock
    ) -> None:
        self._rules = rules
        self._records = records
        self._ledger = ledger
        self._listening = listening
        self._delays: Timers[tuple[int, str]] = Timers()  # on the steady clock
        self._silences: Timers[int] = Timers()  # on the listening clock

    def watch(self, record: Record, now: Instant) -> None:
        """Set the timers of a record that was loaded, relisted or retired."""
        for fault in Fault:
            debouncer = None if record.retired else record.faults.get(fault)
            self._delays.set((record.key, fault), debouncer.due if debouncer else None)
        due, listened = self._silence_due(record), self._listening.read(now.steady)
        not_yet_due = due is None or due > listened + _BACKDATING
        if not_yet_due and not record.retired:
            self._end(record, Fault.SILENT, now)
        silent = Fault.SILENT in record.faults and record.faults[Fault.SILENT].reported
        # A list that asks more of a site than before does not do so in retrospect.
        due = None if due is None or silent or record.retired else max(due, listened)
        self._silences.set(record.key, due)

    def report(self, record: Record, number: int, code: Code, now: Instant) -> None:
        record.last_heard, record.heard_by = now.wall, record.site.issi
        record.quiet_since = self._listening.read(now.steady)
        self._silences.set(record.key, self._silence_due(record))
        self._end(record, Fault.SILENT, now)
        if number == ALL_OK:
            self._report_all_ok(record, now)
        if code.starts:
            record.opened_since_closing |= code.starts is Fault.SABOTAGE
            debouncer = record.debouncer(code.starts)
            self._tell(record, debouncer, debouncer.start(now, self._rules), now)
        if code.ends:
            self._end(record, code.ends, now)
        if code.ends is Fault.SABOTAGE:
            self._check_for_missed_opening(record, now)

    def next_due(self) -> float | None:
        timer = self._next_timer()
        return None if timer is None else timer[0]

    def expire_next(self, now: Instant) -> None:
        """Fire the timer that `next_due` announced. `now` is its due time."""
        timer = self._next_timer()
        assert timer is not None
        _, key, fault = timer
        record = self._records[key]
        if fault is None:
            self._silences.set(key, None)
            debouncer = record.debouncer(Fault.SILENT)
            kinds = debouncer.start(now, self._rules)
        else:
            debouncer = record.faults[Fault(fault)]
            kinds = debouncer.expire()
        self._tell(record, debouncer, kinds, now)
        self._ledger.settle(record, now)

    def _next_timer(self) -> tuple[float, int, str | None] | None:
        delay, silence = self._delays.first(), self._silences.first()
        if silence:
            due = self._listening.steady_when(silence[0])
            if due is not None and (delay is None or due < delay[0]):
                return due, silence[1], None
        return delay and (delay[0], *delay[1])

    def _silence_due(self, record: Record) -> float | None:
        allowed = self._rules.allowed_silence(record.site)
        return None if allowed is None else record.quiet_since + allowed

    def _report_all_ok(self, record: Record, now: Instant) -> None:
        for fault in sorted(record.faults):
            may_be_overtaken = (
                fault is Fault.SABOTAGE
                and now.steady - record.faults[fault].last_report
                <= self._rules.overtaking_window + TOLERANCE
            )
            if fault in self._rules.ok_ends and not may_be_overtaken:
                self._end(record, fault, now)

    def _check_for_missed_opening(self, record: Record, now: Instant) -> None:
        if not record.opened_since_closing:
            event = self._ledger.emit("missed_opening", now.wall, record, fault="sabotage")
            if record.mutes("missed_opening"):
                record.note_muted_opening(event.time)
            else:
                record.missed_opening = MissedOpening(event.id, event.time)
        record.opened_since_closing = False

    def _end(self, record: Record, fault: Fault, now: Instant) -> None:
        debouncer = record.faults.get(fault)
        if debouncer and debouncer.reported:
            self._tell(record, debouncer, debouncer.end(now, self._rules), now)

    def _tell(self, record: Record, debouncer: Debouncer, kinds: list[str], now: Instant) -> None:
        self._delays.set((record.key, debouncer.fault), debouncer.due)
        for kind in kinds:
            event = self._ledger.emit(kind, now.wall, record, fault=debouncer.fault.value)
            if kind == "raised":
                debouncer.alarm_id, debouncer.acknowledged_by = event.id, None
                if debouncer.fault in LATCHED_FAULTS and not record.mutes(debouncer.fault):
                    debouncer.latch()
                elif debouncer.fault is Fault.SABOTAGE:
                    record.note_muted_opening(event.time)
