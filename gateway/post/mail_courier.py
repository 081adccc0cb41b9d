"""Getting one address its mails."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import dataclass

from gateway.alerts.message import message
from gateway.alerts.phrases import Phrases
from gateway.alerts.smtp import Blame, MailError, MailServer
from gateway.alerts.stories import LATE
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import Recipient, Telling
from gateway.post.courier import Courier, Failure, Report
from gateway.post.gate import Gate

_FIRST_PAUSE, _LONGEST_CRITICAL_PAUSE, _LONGEST_PAUSE = 1.0, 5.0, 20.0
_LONGEST_BACKLOG = 5
_HEAD_START = 2.5  # a critical mail has three tries before any other has one
# A refusal may be the server's mistake, such as relaying switched off, so the mail is kept a while.
_REFUSED_PAUSE, _REFUSED_KEPT = 300.0, 3 * 86400.0


@dataclass
class _Fate:
    """What the attempts at one mail have shown."""

    is_critical: bool
    rests_until: float = -math.inf  # meanwhile it lets the others pass
    is_refused: bool = False
    silences: int = 0  # attempts that got no answer
    unwanted: Failure | None = None  # the server objects to what it says
    others_pass: bool = False  # since then, so the fault is not the server's

    @property
    def is_at_fault(self) -> bool:
        return self.unwanted is not None and (self.is_refused or self.others_pass)


class MailCourier(Courier):
    def __init__(
        self,
        recipient: Recipient,
        report: Report,
        clock: Callable[[], Instant],
        server: MailServer,
        phrases: Phrases,
    ) -> None:
        super().__init__(recipient, report, clock)
        self._server, self._phrases = server, phrases
        self.gate: Gate | None = None  # critical mails pass it by
        self._tried_at = self._failed_at = self._split_at = -math.inf
        self._pause, self._is_servers_fault = 0.0, False
        self._fates: dict[int, _Fate] = {}  # one for each mail that is owed
        self._unanswered: list[tuple[Telling, Future[bool]]] = []

    def step(self, owed: Sequence[Telling], probes: bool = True) -> float | None:
        # Replaced, as other threads read it.
        known = self._fates
        self._fates = {it.number: known.get(it.number) or _Fate(it.is_critical) for it in owed}
        return super().step(owed, probes)

    def failure(self, now: Instant) -> Failure | None:
        """Other mails that get through do not make up for one that the server does not want."""
        unwanted = (it.unwanted for it in self._fates.values() if it.unwanted)
        return super().failure(now) or next(unwanted, None)

    def is_failing_badly(self, now: Instant, owes: bool) -> bool:
        """One warning that is held up among mails that pass is shown, but wakes nobody."""
        is_urgent = any(it.unwanted and it.is_critical for it in self._fates.values())
        return bool(is_urgent or super().failure(now)) and super().is_failing_badly(now, owes)

    def slowness(self) -> float:
        return self._server.slowness

    def probe(self) -> None:
        try:
            self._server.send(self.recipient.name, None)
        except MailError as error:
            self.failed(error.reason, error.blame is Blame.REFUSED)
        else:
            self.succeeded()

    def deliver(self, owed: Sequence[Telling], now: Instant) -> float:
        if self._take_late_answers(now):
            return 0
        fates = self._fates
        refused = [it for it in owed if fates[it.number].is_refused]
        if old := [it.number for it in refused if now.steady - it.steady > _REFUSED_KEPT]:
            self.give_up(old)
            return 0
        ready = [it for it in owed if fates[it.number].rests_until <= now.steady]
        if not ready:
            return min(it.rests_until for it in fates.values()) - now.steady
        first = self._most_pressing(ready)
        line = _with_forerunners(first, owed)
        must_pause = self._is_servers_fault or line[0] not in ready
        left = self._tried_at + min(self._pause, *map(_longest_pause, ready)) - now.steady
        if must_pause and left > 0:
            return left
        backlog = self._backlog(owed, now)
        if first in backlog and sum(it.parts for it in backlog) > _LONGEST_BACKLOG:
            self.sum_up(backlog)
        elif line[0] not in ready and line == self._summable(line):
            self.sum_up(line)
        else:
            gate = None if line[0].is_critical else self.gate
            with gate.passage() if gate else nullcontext(True) as may_pass:
                if may_pass:
                    self._attempt(line[0])
        return 0

    def sum_up(self, tellings: Sequence[Telling]) -> None:
        super().sum_up(tellings)
        self._fates[tellings[0].number] = _Fate(any(it.is_critical for it in tellings))

    def _most_pressing(self, ready: Sequence[Telling]) -> Telling:
        """Critical ones first. But one that gets no answer must not keep the rest from a try, nor
        may those that have to wait for it."""
        silences = {
            news.about: count
            for it in ready
            if (count := self._fates[it.number].silences)
            for news in it.news
        }

        def precedence(telling: Telling) -> float:
            tries = max(silences.get(it.about, 0) for it in telling.news) if silences else 0
            return tries + (0 if telling.is_critical else _HEAD_START)

        return min(ready, key=precedence)

    def _take_late_answers(self, now: Instant) -> bool:
        """Says whether a mail was taken. Only a critical one is repeated before its answer."""
        for telling, answer in self._unanswered.copy():
            if answer.done():
                self._unanswered.remove((telling, answer))
                if answer.result() and telling.number in self._fates:
                    self._pause = 0.0
                    self.succeeded([telling])
                    return True
            elif not telling.is_critical and (fate := self._fates.get(telling.number)):
                fate.rests_until = now.steady + _FIRST_PAUSE
        return False

    def _backlog(self, owed: Sequence[Telling], now: Instant) -> list[Telling]:
        waited = [it for it in owed if it.steady <= max(self._failed_at, now.steady - LATE)]
        # What the server objects to would take the whole summary with it.
        backlog = self._summable(
            waited, lambda it: it.steady <= self._split_at or self._fates[it.number].is_at_fault
        )
        return backlog if len(backlog) > 1 else []

    def _summable(
        self, tellings: Sequence[Telling], stays_apart: Callable[[Telling], bool] = lambda _: False
    ) -> list[Telling]:
        """Not one that may have arrived, which must stay known as itself, nor what follows it."""
        found, fixed = [], set[object]()
        for telling in tellings if self.sums_up else ():
            subjects = {it.about for it in telling.news}
            if telling.unsure or stays_apart(telling) or not fixed.isdisjoint(subjects):
                fixed |= subjects
            else:
                found.append(telling)
        return found

    def _attempt(self, telling: Telling) -> None:
        now = self._clock()
        self._tried_at = self._busy_since = now.steady
        is_late = now.steady - telling.steady > LATE
        mail = message(telling, self._phrases, self._server.sender, now.wall, is_late)
        try:
            self._server.send(self.recipient.name, mail, lambda: self.note_attempt(telling))
        except MailError as error:
            self._take(error, telling)
            return
        self._pause, self._fates[telling.number].unwanted = 0.0, None
        for fate in self._fates.values():
            fate.others_pass = fate.unwanted is not None
            if fate.is_refused:  # the server takes mail again, so it is worth another try
                fate.rests_until = -math.inf
        self.succeeded([telling])

    def _take(self, error: MailError, telling: Telling) -> None:
        fate, self._failed_at = self._fates[telling.number], self._clock().steady
        self._pause = min(max(_FIRST_PAUSE, 2 * self._pause), _LONGEST_PAUSE)
        self._is_servers_fault = error.blame is Blame.SERVER
        if not self._is_servers_fault:
            fate.is_refused = error.blame is Blame.REFUSED
            rest = min(self._pause, _longest_pause(telling))
            fate.rests_until = self._tried_at + (_REFUSED_PAUSE if fate.is_refused else rest)
        is_objected_to = error.was_offered and not self._is_servers_fault
        if is_objected_to and fate.others_pass:
            self.failures += 1
        else:
            self.failed(error.reason, error.blame is Blame.REFUSED)
        if error.late_answer:
            fate.silences += 1
            self._unanswered.append((telling, error.late_answer))
        elif is_objected_to:
            fate.unwanted = Failure(error.reason, self._failed_at, fate.is_refused)
            self._report(lambda teller, now: teller.not_taken(telling.number))
            if fate.is_at_fault and len(telling.pieces) > 1:
                self._split_at = self._failed_at
                self._report(lambda teller, now: teller.split(telling.number))


def _longest_pause(telling: Telling) -> float:
    return _LONGEST_CRITICAL_PAUSE if telling.is_critical else _LONGEST_PAUSE


def _with_forerunners(last: Telling, owed: Sequence[Telling]) -> list[Telling]:
    """An alarm's beginnings and ends must arrive in their order."""
    said, found = {(it.about, it.is_end) for it in last.news}, [last]
    for telling in reversed(owed[: owed.index(last)]):
        if any((it.about, not it.is_end) in said for it in telling.news):
            said |= {(it.about, it.is_end) for it in telling.news}
            found.append(telling)
    return found[::-1]
