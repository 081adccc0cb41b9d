"""Getting one pager target its pages. Each call may alarm people, so there are few."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime

from gateway.alerts.phrases import Phrases
from gateway.alerts.stories import LATE
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import Recipient, Telling
from gateway.pager.from_news import page_of
from gateway.pager.sender import PageError, Sender
from gateway.post.courier import Courier, Report

FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 60.0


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
        self._failed_at = self._not_before = -math.inf
        self._pause = 0.0
        self._tried: list[list[int]] = []  # the pages that failed, the longest ago first

    def probe(self) -> None:
        try:
            self._sender.probe()
        except PageError as error:
            self.failed(error.reason)
        else:
            self.succeeded()

    def deliver(self, owed: Sequence[Telling], now: Instant) -> float:
        numbers = {it.number for it in owed}
        self._tried = [page for page in self._tried if numbers.issuperset(page)]
        tried = {number for page in self._tried for number in page}
        fresh = [it for it in owed if it.number not in tried]
        # A new alarm does not sit out a long pause, unless the vendor has asked for it.
        pause = min(self._pause, FIRST_PAUSE) if fresh else self._pause
        if (left := max(self._failed_at + pause, self._not_before) - now.steady) > 0:
            return left
        self._attempt(self._choose(owed, fresh), now)
        return 0

    def _choose(self, owed: Sequence[Telling], fresh: list[Telling]) -> list[Telling]:
        """What an outage has gathered makes one page. One that may have gone out is only ever
        repeated as it was, so that the vendor can know it by its id."""
        if self._pause == 0 and fresh and fresh[0].steady > self._failed_at:
            return fresh[:1]
        unsent = [it for it in owed if not it.unsure]
        # Twice the same refusal may be about the page, which must not take a new one down with it.
        if fresh and not fresh[0].unsure:
            return [it for it in fresh if not it.unsure]
        if fresh:
            return fresh[:1]
        oldest = [it for it in owed if it.number in self._tried[0]]
        return oldest if oldest[0].unsure else unsent

    def _attempt(self, tellings: list[Telling], now: Instant) -> None:
        numbers, phrases = [it.number for it in tellings], self._phrases
        is_late = now.steady - tellings[0].steady > LATE
        page = page_of(tellings, phrases, datetime.fromtimestamp(now.wall, phrases.zone), is_late)
        self._tried = [it for it in self._tried if set(it).isdisjoint(numbers)]
        try:
            self._sender.send(page)
        except PageError as error:
            reason, self.is_unsure = error.reason, error.is_unsure
            self._tried.append(numbers)
            self._failed_at = self._clock().steady
            self._not_before = self._failed_at + (error.retry_after or 0)
            self._pause = min(max(FIRST_PAUSE, 2 * self._pause), _LONGEST_PAUSE)
            self.failed(reason)
            if error.is_unsure:
                self._report(lambda teller, now: teller.unsure(numbers, reason, now))
        else:
            self._pause, self.is_unsure = 0.0, False
            self.succeeded(tellings)
