"""Getting one pager target its pages. Each call may alarm people, so there are few."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime

from gateway.alerts.phrases import Phrases
from gateway.alerts.stories import LATE
from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason, coded, decoded
from gateway.fleet.telling.news import Pause, Recipient, Telling
from gateway.fleet.telling.pages import MOST_UNSURE_CALLS
from gateway.pager.from_news import page_of
from gateway.pager.sender import PageError, Sender
from gateway.post.courier import Courier, Receipts, Report

FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 60.0
_CUT_SHORT = Reason("telling.cut_short", "a restart cut the last call short")


class PageCourier(Courier):
    def __init__(
        self,
        recipient: Recipient,
        report: Report,
        clock: Callable[[], Instant],
        sender: Sender,
        phrases: Phrases,
    ) -> None:
        super().__init__(recipient, report, clock)
        self._sender, self._phrases = sender, phrases
        self._began = clock().steady
        self._failed_at = self._not_before = -math.inf
        self._pause = 0.0
        self._tried: dict[int, float] = {}  # when each page last failed
        self._why_paused = ""
        self._has_resumed = False

    def step(self, owed: Sequence[Telling], probes: bool = True) -> float | None:
        if not self._has_resumed:
            self._report(lambda teller, now: self._resume(teller, owed, now))
            self._has_resumed = True
        return super().step(owed, probes)

    def probe(self) -> None:
        try:
            self._sender.probe()
        except PageError as error:
            self.failed(error.reason)
        else:
            self.succeeded()

    def deliver(self, owed: Sequence[Telling], now: Instant) -> float:
        if spent := next((it for it in owed if it.unsure >= MOST_UNSURE_CALLS), None):
            self._report(lambda teller, now: teller.unconfirmed(spent.number, _CUT_SHORT, now))
            return 0
        tried = self._tried = {
            it.number: self._tried[it.number] for it in owed if it.number in self._tried
        }
        # A new alarm does not sit out a long pause, unless the vendor has asked for it.
        pause = self._pause if len(tried) == len(owed) else min(self._pause, FIRST_PAUSE)
        if (left := max(self._failed_at + pause, self._not_before) - now.steady) > 0:
            if not self.failure(now):  # as after a restart, or a probe that could connect
                self.failed(self._why_paused)
            return left
        # What an outage has gathered makes one page. One that may have gone out stays on its own,
        # so that the vendor can know it by its id.
        unsent = [it for it in owed if not it.unsure]
        has_waited = unsent and unsent[0].steady <= max(
            self._failed_at, self._began, now.steady - LATE
        )
        if self.sums_up and len(unsent) > 1 and has_waited:
            self.sum_up(unsent)
            tried.pop(unsent[0].number, None)
        else:
            self._attempt(min(owed, key=lambda it: tried.get(it.number, -math.inf)), now)
        return 0

    def _resume(self, teller: Receipts, owed: Sequence[Telling], now: Instant) -> None:
        """Where the courier before a reload or restart left off."""
        pause = teller.pause_of(self.recipient.name)
        # By the wall clock, which also runs while the server is off.
        if not pause or pause.server != self._sender.server or now.wall < pause.time:
            return
        self._wait(pause, now.steady - (now.wall - pause.time))
        self._tried = {it.number: self._failed_at for it in owed if it.time <= pause.time}

    def _wait(self, pause: Pause, since: float) -> None:
        self._failed_at, self._not_before = since, since + pause.retry_after
        self._pause, self.is_unsure = pause.seconds, pause.is_unsure
        self._why_paused = decoded(dict(pause.reason))

    def _take(self, error: PageError, telling: Telling) -> None:
        now, reason = self._clock(), error.reason
        seconds = min(max(FIRST_PAUSE, 2 * self._pause), _LONGEST_PAUSE)
        asked = error.retry_after or 0
        pause = Pause(self._sender.server, now.wall, seconds, asked, coded(reason), error.is_unsure)
        self._wait(pause, now.steady)
        self._tried[telling.number] = now.steady
        self.failed(reason)

        def note(teller: Receipts, now: Instant) -> None:
            teller.set_pause(self.recipient.name, pause)
            if not error.is_unsure:
                teller.not_taken(telling.number)
            elif telling.unsure + 1 >= MOST_UNSURE_CALLS:
                teller.unconfirmed(telling.number, reason, now)

        self._report(note)

    def _attempt(self, telling: Telling, now: Instant) -> None:
        phrases, is_late = self._phrases, now.steady - telling.steady > LATE
        page = page_of(telling, phrases, datetime.fromtimestamp(now.wall, phrases.zone), is_late)
        self.note_attempt(telling)
        try:
            self._sender.send(page)
        except PageError as error:
            self._take(error, telling)
            return
        self.succeeded([telling])
        if self._pause:
            self._report(lambda teller, now: teller.set_pause(self.recipient.name, None))
        self._pause, self.is_unsure = 0.0, False
