"""The watcher's own mails and pages, kept in a file until they are taken."""

import logging
import threading
from collections.abc import Iterable, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from gateway.engine.clock import Clock
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import MAIL, News, Pause, Recipient, Telling
from gateway.fleet.telling.pages import brought_up_to_date, unconfirmed
from gateway.pager.memory import StateFile
from gateway.watcher.vigil import Outage

log = logging.getLogger(__name__)


class _State(BaseModel):
    clock: dict[str, Any] | None = None
    outage: Outage | None = None
    next_number: int = 1
    recipients: list[Recipient] = Field(default_factory=list)
    owed: list[Telling] = Field(default_factory=list)
    threads: dict[str, str] = Field(default_factory=dict)  # the outage's first mail, by address
    pauses: dict[str, Pause] = Field(default_factory=dict)
    relay_down: News | None = None  # as it was told
    relay_threads: dict[str, str] = Field(default_factory=dict)


class Outbox:
    """Takes the couriers' receipts as the gateway's teller does. Any thread may use it."""

    def __init__(self, path: Path) -> None:
        self.file = StateFile(path)
        self._state = self.file.load(_State)
        self._lock = threading.RLock()
        self.clock = Clock(self._state.clock)

    @property
    def outage(self) -> Outage | None:
        return self._state.outage

    @property
    def relay_down(self) -> News | None:
        return self._state.relay_down

    def owed(self, recipient: Recipient) -> list[Telling]:
        with self._lock:
            return [it for it in self._state.owed if it.recipient == recipient]

    def address_to(self, recipients: Sequence[Recipient]) -> None:
        """What a replaced recipient was owed goes to the new ones of its channel."""
        with self._lock:
            state = self._state
            heirs = [it for it in recipients if it not in state.recipients]
            # Without a channel, as when its secrets are missing, its tellings wait for its return.
            channels = {it.channel for it in recipients}
            orphans = [
                it
                for it in state.owed
                if it.recipient not in recipients and it.recipient.channel in channels
            ]
            self._remove(it.number for it in orphans)
            for telling in {(it.recipient.channel, it.time): it for it in orphans}.values():
                for heir in (it for it in heirs if it.channel == telling.recipient.channel):
                    if not any(it.time == telling.time for it in self.owed(heir)):
                        self._owe(heir, telling.news, Instant(telling.steady, telling.time))
            state.recipients = list(recipients)
            self._save()

    def tell(self, news: News, outage: Outage | None, now: Instant) -> None:
        with self._lock:
            self._state.outage = outage
            self._tell_all(news, self._state.threads, now)

    def tell_of_relay(self, news: News, now: Instant) -> None:
        with self._lock:
            self._state.relay_down = None if news.is_end else news
            self._tell_all(news, self._state.relay_threads, now)

    def mail_unconfirmed(self, target: str, unpaged: Iterable[News], now: Instant) -> None:
        news = (unconfirmed(target, unpaged, 0, now.wall, now.wall),)
        with self._lock:
            for recipient in self._state.recipients:
                if recipient.channel == MAIL:
                    self._owe(recipient, news, now)
            self._save()

    def told(self, numbers: Iterable[int], now: Instant) -> None:
        with self._lock:
            for telling in self._remove(numbers):
                log.info("%s %s: told %s", *telling.recipient, _in_short(telling))
            self._save()

    def give_up(self, numbers: Iterable[int], reason: str, now: Instant) -> None:
        with self._lock:
            for telling in self._remove(numbers):
                log.error("%s %s: gave up %s: %s", *telling.recipient, _in_short(telling), reason)
            self._save()

    def attempt(self, number: int) -> None:
        self._count_unsure(number, 1)

    def not_taken(self, number: int) -> None:
        self._count_unsure(number, -1)

    def unconfirmed(self, number: int, reason: str, now: Instant) -> None:
        with self._lock:
            for page in [it for it in self._state.owed if it.number == number]:
                # Of a return the mail has told already, and it calls for no phone call.
                if not page.news[0].is_end:
                    later = (it.news[0] for it in self.owed(page.recipient))
                    paged = reduce(brought_up_to_date, later, page).news
                    self.mail_unconfirmed(page.recipient.name, paged, now)
            self.give_up([number], reason, now)

    def sum_up(self, numbers: Iterable[int], now: Instant) -> None:
        raise NotImplementedError("each outage is told on its own: see `Courier.sums_up`")

    def split(self, number: int) -> None:
        raise NotImplementedError("it has no summaries")

    def pause_of(self, pager: str) -> Pause | None:
        return self._state.pauses.get(pager)

    def set_pause(self, pager: str, pause: Pause | None) -> None:
        with self._lock:
            self._state.pauses.pop(pager, None)
            if pause:
                self._state.pauses[pager] = pause
            self._save()

    def _count_unsure(self, number: int, more: int) -> None:
        with self._lock:
            self._state.owed = [
                it._replace(unsure=it.unsure + more) if it.number == number else it
                for it in self._state.owed
            ]
            self._save()

    def _tell_all(self, news: News, threads: dict[str, str], now: Instant) -> None:
        # A pager is told of the end in a page of its own.
        self._state.owed = [
            brought_up_to_date(it, news) if it.recipient.channel == MAIL else it
            for it in self._state.owed
        ]
        firsts = dict(threads) if news.is_end else {}
        threads.clear()
        for recipient in self._state.recipients:
            first = firsts.get(recipient.name)
            telling = self._owe(recipient, (news,), now, (first,) if first else ())
            threads[recipient.name] = telling.id
        self._save()

    def _owe(
        self, to: Recipient, news: tuple[News, ...], now: Instant, replies_to: tuple[str, ...] = ()
    ) -> Telling:
        telling = Telling(self._state.next_number, to, now.wall, now.steady, news, replies_to)
        self._state.next_number += 1
        self._state.owed.append(telling)
        return telling

    def _remove(self, numbers: Iterable[int]) -> list[Telling]:
        gone, owed = set(numbers), self._state.owed
        self._state.owed = [it for it in owed if it.number not in gone]
        return [it for it in owed if it.number in gone]

    def _save(self) -> None:
        self._state.clock = self.clock.save(self.clock.now())
        self.file.save(self._state)


def _in_short(telling: Telling) -> str:
    return f"{telling.news[0].alert} ({telling.news[0].turn})"
