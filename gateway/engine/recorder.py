"""Getting what the rules did onto the disk, in as few transactions as keep it prompt."""

import logging
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gateway.causes import cause
from gateway.engine.clock import Clock
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import Changes
from gateway.fleet.reasons import Reason
from gateway.journal.batch import Batch, Message
from gateway.journal.files import corrupt_journals
from gateway.journal.journal import REPLACED_ALARMS, REPLACED_UNTOLD, Journal
from gateway.radio.framing import Arrival

log = logging.getLogger(__name__)

# After a crash, the spell of not listening starts at the last write. This bounds the error.
_ALIVE_INTERVAL = 10.0
_CURSOR_INTERVAL = 0.5
_RETRY_INTERVAL = 1.0
# Of messages and of events, while the journal cannot be written: some 20 MiB together.
MOST_WAITING = 20_000
_PRUNE_INTERVAL = 3600.0
_PRUNE_STEP_INTERVAL = 0.4
_RESTARTED = Reason("journal.restarted", "restarted while the journal could not be written")
_WHY_REPLACED = {
    "missing": Reason("journal.missing", "missing"),
    "corrupt": Reason("journal.corrupt", "corrupt"),
    "restored": Reason("journal.restored", "restored"),
}


class Recorder:
    def __init__(self, journal: Journal, clock: Clock) -> None:
        self._journal = journal
        self._clock = clock
        self._batch = Batch()
        self._last_in_full = float("-inf")
        self._next_look = float("-inf")
        self._next_pruning = clock.now().steady + _ALIVE_INTERVAL
        self._dropped_untold = 0
        self.dropped = 0
        # Seconds since any radio was last known to listen. Stored, to date the spell after a crash.
        self.unproven_for: Callable[[], float] = lambda: 0.0
        self.is_last_write = False
        self.errors = 0
        self.problem: str | None = None

    @property
    def waiting(self) -> int:
        """Messages that could not be written yet."""
        return len(self._batch.messages) if self.problem else 0

    @property
    def corrupt_journals(self) -> list[Path]:
        """Those that were set aside, until somebody has moved them away."""
        return corrupt_journals(self._journal.path.parent)

    def take_losses(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """The events that say what the journal lacks, each once: kind and detail."""
        if reason := self._journal.replaced_because:
            self._journal.replaced_because = None
            detail: dict[str, Any] = {"reason": _WHY_REPLACED.get(reason, reason)}
            if reason == "restored":
                detail["alarms"] = self._journal.saved(REPLACED_ALARMS) or []
                detail["untold"] = self._journal.saved(REPLACED_UNTOLD) or []
            yield "journal_replaced", detail
        if self._journal.lost_what_waited:
            self._journal.lost_what_waited = False
            yield "journal_gap", {"reason": _RESTARTED}
        if self._dropped_untold and self.problem is None:
            yield "journal_gap", {"dropped": self._dropped_untold}
            self._dropped_untold = 0

    def add_message(self, message: Message) -> None:
        self._batch.messages.append(message)

    def add_arrival(self, radio: str, arrival: Arrival) -> None:
        self._batch.spooled[radio] = arrival.spool, arrival.at

    def add_changes(self, changes: Changes) -> None:
        self._batch.events += changes.events
        self._batch.records.update((record.key, record) for record in changes.records)
        self._batch.memos |= changes.memos
        if self.problem and (dropped := self._batch.shed(MOST_WAITING)):
            if not self._dropped_untold:
                log.error("too much waits for the journal; the busiest sites' oldest is dropped")
            self.dropped += dropped
            self._dropped_untold += dropped

    def write_if_due(self, now: Instant) -> bool:
        """Says whether it tried."""
        since_last = now.steady - self._last_in_full
        if self.problem:
            in_full = since_last >= _RETRY_INTERVAL
        else:
            in_full = since_last >= _ALIVE_INTERVAL or (
                since_last >= _CURSOR_INTERVAL
                and (bool(self._batch) or self._journal.cursors_moved)
            )
        due = in_full or (bool(self._batch) and not self.problem)
        if due:
            self.write(now, in_full)
        return due

    def write(self, now: Instant, in_full: bool = True) -> None:
        """Only `in_full` stores clocks and cursors too, which may lag a little without harm."""
        meta = None
        if in_full:
            self._last_in_full = now.steady
            meta = {
                "clock": self._clock.save(now),
                "unproven_for": self.unproven_for(),
                "stopped": self.is_last_write,
            }
        if now.steady >= self._next_look:
            self._next_look = now.steady + _ALIVE_INTERVAL
            self._journal.check_still_there()
        try:
            self._journal.write(self._batch, now.steady, meta)
        except sqlite3.Error as error:
            if not in_full:
                self.write(now)  # the rescue file needs the clocks
                return
            self.errors += 1
            if self.problem is None:
                log.error("cannot write the journal: %s; statuses wait in memory", error)
            self.problem = cause(str(error))
            return
        if self.problem is not None:
            log.info("the journal is written again, with %d messages that waited", self.waiting)
        self.problem = None
        self._batch = Batch()

    def prune_if_due(self, now: Instant) -> None:
        if now.steady < self._next_pruning or self.problem:
            return
        try:
            has_more = self._journal.prune(now.steady)
        except sqlite3.Error as error:
            self.errors += 1
            log.warning("cannot prune the journal: %s", error)
            has_more = False
        self._next_pruning = now.steady + (_PRUNE_STEP_INTERVAL if has_more else _PRUNE_INTERVAL)
