"""Knowledge expires: when the gateway can no longer vouch for a site, and what mends that.

A record holds every reason that fits, and shows the first. A proof is E004, E000 or an operator's
confirmation.
"""

from collections.abc import Iterable, Sequence

from gateway.fleet.codes import PROOFS
from gateway.fleet.events import Event
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import Ledger
from gateway.fleet.listening import ListeningClock
from gateway.fleet.record import Record
from gateway.fleet.roster import Roster
from gateway.fleet.rules import Rules
from gateway.fleet.timers import Timers
from gateway.fleet.vocabulary import Doubt, Fault, Kind, Stage

_ENDED_BY_A_PROOF = (Doubt.RESTORED, Doubt.NOT_LISTENING, Doubt.NO_REPLY, Doubt.LONG_QUIET)
# The tolerance must be exceeded, not just reached.
_OVER = 0.001


class DoubtWatch:
    def __init__(
        self, rules: Rules, roster: Roster, ledger: Ledger, listening: ListeningClock
    ) -> None:
        self._rules = rules
        self._roster = roster
        self._ledger = ledger
        self._listening = listening
        self._deaf: Timers[int] = Timers()  # on the clock of time without listening
        self._quiet: Timers[int] = Timers()  # on the clock of all time passed
        for record in roster.records.values():
            if record.last_heard is not None and record.deaf_at_proof is None:
                # Format 1 kept no count, so it starts with the spell that is under way.
                record.deaf_at_proof = listening.deaf_for(listening.changed_at)

    def watch(self, record: Record, now: Instant) -> None:
        """Set the timers of a record that was loaded, relisted or retired."""
        if record.last_heard is not None and record.vouched_at is None:
            unheard_for = max(0.0, now.wall - record.last_heard)
            record.vouched_at = self._listening.passed(now.steady) - unheard_for
        # No timer counted the spells for one that was off the list.
        deaf = self._deaf_due(record)
        if self._listening.running and deaf and deaf <= self._listening.deaf_for(now.steady):
            record.start_doubting(Doubt.NOT_LISTENING, now.wall)
        self._set_timers(record)

    def report(self, record: Record, code: int, now: Instant) -> None:
        """Before the site is marked as heard."""
        record.vouched_at = self._listening.passed(now.steady)
        if code in PROOFS or record.deaf_at_proof is None:
            record.deaf_at_proof = self._listening.deaf_for(now.steady)
        if record.doubts:
            record.stop_doubting(_ENDED_BY_A_PROOF if code in PROOFS else [Doubt.LONG_QUIET])
        self._set_timers(record)

    def confirm(self, site_ids: Sequence[str], now: Instant, by: str, reason: str) -> list[Event]:
        """Each event says in `doubt` what remains, as nobody can vouch for a site that was never
        heard, or for a battery that should be spent."""
        events = []
        for record in [self._roster.find(site_id) for site_id in dict.fromkeys(site_ids)]:
            if record.is_known:
                record.vouched_at = self._listening.passed(now.steady)
            record.deaf_at_proof = self._listening.deaf_for(now.steady)
            record.stop_doubting(_ENDED_BY_A_PROOF)
            self._set_timers(record)
            left = record.doubt
            record.announced_doubt = left.reason if left and record.announced_doubt else None
            detail = {"doubt": left and left.reason.value, "by": by, "reason": reason}
            events.append(self._ledger.step(record, now, "confirmed", **detail))
        return events

    def begin(self, records: Iterable[Record], reason: Doubt, now: Instant) -> None:
        for record in records:
            record.start_doubting(reason, now.wall)
            self._ledger.settle(record, now)

    def review(self, record: Record, now: Instant) -> None:
        """Ends each step of a site, after its deadlines."""
        if record.is_known and not (record.doubts or record.deadlines or record.announced_doubt):
            return  # most statuses end here
        if record.is_known:
            record.stop_doubting([Doubt.NEVER_HEARD])
        else:
            record.start_doubting(Doubt.NEVER_HEARD, now.wall)
        if record.site.kind is not Kind.ELECTRONIC or Fault.MAINS not in record.raised():
            record.stop_doubting([Doubt.BATTERY_ESTIMATE])
        elif any((it.name, it.stage) == ("battery", Stage.PASSED) for it in record.deadlines):
            record.start_doubting(Doubt.BATTERY_ESTIMATE, now.wall)
        reason, before = record.doubt and record.doubt.reason, record.announced_doubt
        # Every site begins as never heard, which is worth no event.
        is_new = reason is Doubt.NEVER_HEARD and not before and record.last_heard is None
        if reason is before or record.retired or is_new:
            return
        record.announced_doubt = reason
        if reason:
            self._ledger.emit("doubted", now.wall, record, doubt=reason.value, reason=reason.value)
        else:
            self._ledger.emit("confirmed", now.wall, record, doubt=None)

    def next_due(self) -> float | None:
        timer = self._next_timer()
        return timer and timer[0]

    def expire_next(self, now: Instant) -> None:
        timer = self._next_timer()
        assert timer is not None
        timers = self._deaf if timer[1] is Doubt.NOT_LISTENING else self._quiet
        if not (record := self._roster.records[timers.pop()]).retired:  # forgotten meanwhile
            self.begin([record], timer[1], now)

    def _next_timer(self) -> tuple[float, Doubt] | None:
        listening, quiet = self._listening, self._quiet.next_due()
        first = None if quiet is None else (quiet - listening.unseen, Doubt.LONG_QUIET)
        if listening.running or (deaf := self._deaf.next_due()) is None:
            return first
        due = listening.steady_when_deaf_for(deaf)
        return (due, Doubt.NOT_LISTENING) if first is None or due <= first[0] else first

    def _deaf_due(self, record: Record) -> float | None:
        if record.retired or record.deaf_at_proof is None or Doubt.NOT_LISTENING in record.doubts:
            return None
        return record.deaf_at_proof + self._rules.deaf_tolerance + _OVER

    def _set_timers(self, record: Record) -> None:
        rules, vouched = self._rules, record.vouched_at
        self._deaf.set(record.key, self._deaf_due(record))
        must_report = record.site.issi is None or rules.allowed_silence(record.site) is not None
        if record.retired or vouched is None or must_report or Doubt.LONG_QUIET in record.doubts:
            self._quiet.set(record.key, None)
        else:
            self._quiet.set(record.key, vouched + rules.trust_days * 86400)
