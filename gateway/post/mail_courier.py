"""Getting one address its mails."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext

from gateway.alerts.message import message
from gateway.alerts.phrases import Phrases
from gateway.alerts.smtp import Blame, MailError, MailServer
from gateway.alerts.stories import LATE
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import Recipient, Telling
from gateway.post.courier import Courier, Report

_FIRST_PAUSE, _LONGEST_CRITICAL_PAUSE, _LONGEST_PAUSE = 1.0, 5.0, 20.0
_LONGEST_BACKLOG = 5
# A refusal may be the server's mistake, such as relaying switched off, so the mail is kept a while.
_REFUSED_PAUSE, _REFUSED_KEPT = 300.0, 3 * 86400.0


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
        # Spares the server hundreds of connections at once. Critical mails pass it by.
        self.gate: threading.Semaphore | None = None
        self._tried_at = self._failed_at = -math.inf
        self._pause = 0.0
        self._refused_at: dict[int, float] = {}
        self._under_way: list[int] = []

    def probe(self) -> None:
        try:
            self._server.send(self.recipient.name, None)
        except MailError as error:
            self.failed(error.reason, error.blame is Blame.REFUSED)
        else:
            self.succeeded()

    def deliver(self, owed: Sequence[Telling], now: Instant) -> float:
        refused = self._refused_at = {
            it.number: self._refused_at[it.number] for it in owed if it.number in self._refused_at
        }
        if old := [
            it.number
            for it in owed
            if it.number in refused and now.steady - it.steady > _REFUSED_KEPT
        ]:
            self.give_up(old)
            return 0
        rest_ends = {number: at + _REFUSED_PAUSE for number, at in refused.items()}
        ready = [it for it in owed if rest_ends.get(it.number, now.steady) <= now.steady]
        if not ready:
            return min(rest_ends.values()) - now.steady
        is_critical = any(it.is_critical for it in ready)
        pause = min(self._pause, _LONGEST_CRITICAL_PAUSE if is_critical else _LONGEST_PAUSE)
        if (left := self._tried_at + pause - now.steady) > 0:
            return left
        self._attempt(self._choose(ready, owed, now))
        return 0

    def _attempt(self, tellings: list[Telling]) -> None:
        is_critical = any(it.is_critical for it in tellings)
        with self.gate if self.gate and not is_critical else nullcontext():
            now = self._clock()
            self._tried_at = self._busy_since = now.steady
            is_late = now.steady - tellings[0].steady > LATE
            mail = message(tellings, self._phrases, self._server.sender, now.wall, is_late)
            try:
                self._server.send(self.recipient.name, mail)
            except MailError as error:
                self._take(error, tellings)
                return
        self._pause, self._under_way = 0.0, []
        self.succeeded(tellings)

    def _take(self, error: MailError, tellings: list[Telling]) -> None:
        self._failed_at = self._clock().steady
        numbers = [it.number for it in tellings]
        self._under_way = numbers if error.was_sent and error.blame is not Blame.REFUSED else []
        if error.blame is Blame.REFUSED:
            self._pause = 0.0
            self._refused_at |= dict.fromkeys(numbers, self._failed_at)
        else:
            self._pause = min(max(_FIRST_PAUSE, 2 * self._pause), _LONGEST_PAUSE)
        self.failed(error.reason, error.blame is Blame.REFUSED)

    def _choose(self, ready: list[Telling], owed: Sequence[Telling], now: Instant) -> list[Telling]:
        """One telling, critical ones first, or a long backlog as one summary."""
        first = next((it for it in ready if it.is_critical), ready[0])
        backlog = [it for it in ready if it.steady <= max(self._failed_at, now.steady - LATE)]
        if first.number in self._under_way:  # the same mail again, so that a twin is known as one
            return [it for it in owed if it.number in self._under_way]
        if len(backlog) > _LONGEST_BACKLOG and first in backlog:
            return _with_forerunners(backlog, owed)
        chosen = _with_forerunners([first], owed)
        return chosen[:1] if chosen[0] in ready else chosen


def _with_forerunners(chosen: list[Telling], owed: Sequence[Telling]) -> list[Telling]:
    """An old end must never arrive after the alarm has begun again."""
    numbers, subjects, found = {it.number for it in chosen}, set[object](), []
    for telling in reversed(owed):
        own = {it.about for it in telling.news}
        if telling.number in numbers or not subjects.isdisjoint(own):
            subjects |= own
            found.append(telling)
    return found[::-1]
