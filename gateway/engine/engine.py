"""The one thread that changes state.

Other threads put jobs in its inbox. Each turn it takes all that has gathered, runs it through the
rules, writes the outcome in one transaction, and only then shows it. A lone status so costs one
sync of the disk, and a burst of them little more.
"""

import math
import queue
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar

from gateway.engine.clock import Clock
from gateway.engine.recorder import Recorder
from gateway.engine.view import View
from gateway.errors import GatewayError
from gateway.fleet.fleet import Fleet, Memory, Verdict
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import Changes, recall
from gateway.fleet.listening import ListeningClock
from gateway.fleet.messages import Heard, PocsagCall, Status, TextStatus
from gateway.fleet.reasons import Reason
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.teller import Teller
from gateway.fleet.telling.troubles import Troubles
from gateway.journal.batch import Message
from gateway.journal.journal import SPOOLED, Journal
from gateway.radio import multipart, pocsag
from gateway.radio.framing import ShortData
from gateway.radio.interpreter import BY_DEFAULT, Interpreter, Wanted
from gateway.radio.state import RadioState
from gateway.worker import Worker

T = TypeVar("T")
_Job = Callable[[Instant], None]

_LONGEST_WAIT = 0.5
# A full inbox holds the radio links back, which leaves the bytes in the port's buffer.
_INBOX_SIZE = 64
_JOBS_PER_TRANSACTION = 16
_BURST = 50  # messages in one turn
# What sat in the port's buffer at the last write was lost with the process too.
_CRASH_MARGIN = 2.0
_ANSWER_TIMEOUT = 30.0
_CRASHED = Reason("gateway.crashed", "the gateway ended unexpectedly")
_STOPPED = Reason("gateway.stopped", "the gateway was stopped")


class Prelude(NamedTuple):
    """What the links know from before the engine was made, on the monotonic clock."""

    first_heard: float
    unbroken_since: float | None  # the earliest of any radio whose port was kept


class Engine(Worker):
    patience = 30.0

    def __init__(
        self,
        journal: Journal,
        rules: Rules,
        sites: Sequence[Site],
        radios: Sequence[str],
        clock: Clock,
        wanted: Wanted = BY_DEFAULT,
        has_pocsag: bool = False,
        telling: TellingRules | None = None,
        prelude: Prelude | None = None,
    ) -> None:
        super().__init__(Reason("worker.engine", "engine"))
        self.rules = rules
        self.view = View()
        self.view.radios = tuple(RadioState(name) for name in radios)
        self.view.pocsag_up = False if has_pocsag else None
        inputs = [*radios, pocsag.NAME] if has_pocsag else radios
        self.heard_counts = {(name, verdict): 0 for name in inputs for verdict in Verdict}
        self._uncounted: Counter[tuple[str, Verdict]] = Counter()  # until written and shown
        self._interpreters = {radio: Interpreter(radio, wanted) for radio in radios}
        self._up_since: dict[str, float] = {}  # of the radios that are up
        self._clock = clock
        memory = journal.memory(rules.copy_window)
        self._fleet = Fleet(rules, memory)
        self.recorder = Recorder(journal, clock)
        self._inbox: queue.SimpleQueue[tuple[Instant, _Job] | None] = queue.SimpleQueue()
        self._has_room = threading.Event()
        # Is told after each turn whether that was part of a burst.
        self.on_turn: Callable[[bool], None] = lambda is_burst: None
        self._answers: list[Callable[[], None]] = []
        # Asked at the stop: whether a radio listens on, into a port that outlives this process.
        self.is_kept_listening: Callable[[], bool] = lambda: False
        self._spooled: dict[str, float] = dict((journal.saved(SPOOLED) or {}).values())
        self._known_until = _known_until(clock, memory)
        self._now = clock.at(prelude.first_heard) if prelude else clock.now()
        self._now = self._now.at(max(self._now.steady, self._known_until))
        self._teller = Teller(telling or TellingRules(), self._fleet, memory, self._now)

        unbroken_since = prelude and prelude.unbroken_since
        listened_on = unbroken_since and clock.at(unbroken_since).steady <= self._known_until
        if (ended := clock.last_run_ended) and not listened_on:
            unproven_for = journal.saved("unproven_for") or 0.0
            margin, why = (0.0, _STOPPED) if journal.saved("stopped") else (_CRASH_MARGIN, _CRASHED)
            self._fleet.stop_listening(ended.at(ended.steady - max(margin, unproven_for)), why)
            self._fleet.resume(ended, self._now)
        self._fleet.set_sites(sites, self._now)
        self.view.update_sites((), self._fleet.abandoned_ids())
        self.view.overall = self._fleet.overall()
        self._conclude()

    def heard(self, radio: str, messages: list[ShortData], at: float | None = None) -> None:
        """`at` is the monotonic time of what has waited for the engine to start."""
        self._submit(partial(self._hear, radio, messages), at)

    def heard_interpreted(
        self, radio: str, heard: Sequence[Heard | None], at: float | None = None
    ) -> None:
        self._submit(partial(self._take_all, radio, heard), at)

    def radio_changed(self, state: RadioState, deaf_for: float, at: float | None = None) -> None:
        self._submit(partial(self._update_radio, state, deaf_for), at)

    def heard_pocsag(self, calls: list[PocsagCall]) -> None:
        self.heard_interpreted(pocsag.NAME, calls)

    def pocsag_changed(self, up: bool, at: float | None = None) -> None:
        self._submit(partial(self._update_pocsag, up), at)

    def perform(self, action: Callable[[Fleet, Instant], T]) -> T:
        """Run an action on the fleet. Returns, or raises, once its outcome is written and shown."""
        answer: Future[T] = Future()

        def job(now: Instant) -> None:
            self._fleet.advance(now)
            try:
                self._answers.append(partial(answer.set_result, action(self._fleet, now)))
            except Exception as error:
                answer.set_exception(error)

        self._submit(job)
        try:
            return answer.result(_ANSWER_TIMEOUT)
        except TimeoutError:
            raise GatewayError(
                Reason("gateway.not_responding", "the gateway is not responding; see its log")
            ) from None

    def instruct(self, action: Callable[[Teller, Instant], None]) -> None:
        """Like `perform`, for the rules of telling."""
        self.perform(lambda _, now: action(self._teller, now))

    def observe(self, troubles: Troubles, is_relaying: bool = True) -> None:
        self._submit(partial(self._teller.observe, troubles, is_relaying=is_relaying))

    def wake(self) -> None:
        self._inbox.put(None)

    def work(self) -> None:
        while not (self.stopping.is_set() and self._inbox.empty()):
            self.beat()
            self.turn(self._time_to_wait())
            self.recorder.prune_if_due(self._now)
        if not self.is_kept_listening():  # or else the next start knows whether there was a gap
            since = self._now.at(self._now.steady - self.recorder.unproven_for())
            self._fleet.stop_listening(since, _STOPPED)
        self.recorder.is_last_write = True
        self._record_changes()
        self.recorder.write(self._now)

    def turn(self, wait: float = 0.0) -> None:
        with suppress(queue.Empty):
            for taken in range(_JOBS_PER_TRANSACTION):
                if taken and self._inbox.empty():
                    break
                if entry := self._inbox.get(timeout=wait):
                    received, job = entry
                    job(self._move_to(received))
        if not self._has_room.is_set():
            self._has_room.set()
        if self._inbox.empty() and not taken:
            # Only with nothing waiting: a timer must not overtake a message that came before it.
            self._fleet.advance(self._move_to(self._clock.now()))
        for radio, interpreter in self._interpreters.items():
            for _, callout in interpreter.overdue(self._now.steady):
                self._take(radio, callout, self._now)
        self._conclude()

    def _submit(self, job: _Job, at: float | None = None) -> None:
        if at is not None:
            self._inbox.put((self._clock.at(at), job))
            return
        self._inbox.put((self._clock.now(), job))
        while self._inbox.qsize() > _INBOX_SIZE and not self.stopping.is_set():
            self._has_room.clear()
            self._has_room.wait(_LONGEST_WAIT)

    def _move_to(self, moment: Instant) -> Instant:
        self._now = moment if moment.steady >= self._now.steady else moment.at(self._now.steady)
        return self._now

    def _time_to_wait(self) -> float:
        due = self._fleet.next_due()
        if due is None:
            return _LONGEST_WAIT
        return min(max(due - self._clock.now().steady, 0.0), _LONGEST_WAIT)

    def _hear(self, radio: str, messages: list[ShortData], now: Instant) -> None:
        interpreter = self._interpreters[radio]
        arrival = messages[0].arrival if messages else None
        if arrival and arrival.at <= self._spooled.get(arrival.spool, -math.inf):
            # The journal has these, but for parts of a message whose rest may still come.
            if self._clock.at(arrival.at).steady + multipart.LIFETIME > self._known_until:
                for message in messages:
                    interpreter.take(message, now.steady)
            return
        waited = arrival.waited if arrival else 0.0
        for message in messages:
            self._take(radio, interpreter.take(message, now.steady), now, waited)
        if arrival:
            self.recorder.add_arrival(radio, arrival)

    def _take_all(self, radio: str, heard: Sequence[Heard | None], now: Instant) -> None:
        for it in heard:
            self._take(radio, it, now)

    def _take(self, radio: str, heard: Heard | None, now: Instant, waited: float = 0.0) -> None:
        verdict = self._fleet.hear(heard, now, waited) if heard else Verdict.OTHER
        self._uncounted[radio, verdict] += 1
        status = heard.status if isinstance(heard, TextStatus) else heard
        if isinstance(status, Status) and verdict is not Verdict.OTHER:
            self.recorder.add_message(Message(now.wall, now.steady, *status, verdict.value))

    def _update_pocsag(self, up: bool, _: Instant) -> None:
        self.view.pocsag_up = up
        self.view.announce()

    def _update_radio(self, state: RadioState, deaf_for: float, now: Instant) -> None:
        radios = tuple(state if it.name == state.name else it for it in self.view.radios)
        if state.up:
            self._up_since.setdefault(state.name, now.steady)
        elif self._up_since.pop(state.name, None) is not None:
            # Another radio may have come up only after this one, unnoticed, had gone deaf.
            since = now.steady - deaf_for
            if min(self._up_since.values(), default=math.inf) > since:
                self._fleet.stop_listening(now.at(since), state.problem)
        if self._up_since:
            self._fleet.start_listening(now.at(min(self._up_since.values())))
        self.view.radios = radios
        self.view.announce()

    def _record_changes(self) -> Changes:
        """What people are owed goes into the same transaction as its cause."""
        changes = self._fleet.take_changes()
        tellings = self._teller.conclude(changes.events, self._now)
        self.recorder.add_changes(changes._replace(memos=changes.memos | tellings))
        return changes

    def _conclude(self) -> None:
        for kind, detail in self.recorder.take_losses():
            self._fleet.note(kind, self._now, **detail)
            if kind == "journal_replaced":
                self._fleet.distrust(self._now)
        changes = self._record_changes()
        if self.recorder.write_if_due(self._now):
            self.view.announce()  # the outputs wake up while the view is made
        # Told and shown even if the write failed: a full disk must not hide a sabotage.
        self.view.update_outbox(self._teller.owed, self._teller.unconfirmed_pagers)
        self.view.held, self.view.bulletin = self._teller.held, self._teller.bulletin
        if changes.records:
            self.view.update_sites(
                [record.snapshot() for record in changes.records if not record.retired],
                self._fleet.abandoned_ids(changes.records),
            )
        if changes.memos:
            self.view.overall = self._fleet.overall()
        if changes.records:
            self.view.announce()
        self.on_turn(self._uncounted.total() >= _BURST)
        while self._uncounted:
            key, count = self._uncounted.popitem()
            self.heard_counts[key] += count
        while self._answers:
            self._answers.pop()()


def _known_until(clock: Clock, memory: Memory) -> float:
    """The latest steady time in the journal. The clock is not stored with every write."""
    if clock.last_run_ended is None:
        return -math.inf
    listening = recall(memory.memos or {}, ListeningClock)
    latest = max(listening.changed_at, *(steady for _, steady in memory.recent[-1:]), -math.inf)
    return min(max(clock.last_run_ended.steady, latest), clock.now().steady)
