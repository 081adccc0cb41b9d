"""Deciding what is news to one target, and paging it."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from datetime import datetime

from gateway.labels import Language
from gateway.pager.alerts import Alert
from gateway.pager.memory import Memory
from gateway.pager.page import Page
from gateway.pager.sender import PageError, Sender

log = logging.getLogger(__name__)

# Short, so that calls queuing for a hung target leave threads for the others. Alertmanager retries.
_WAIT_FOR_TURN = 2.0
# Far beyond the time-outs of an attempt.
_PATIENCE = 120.0


class Target:
    def __init__(
        self,
        sender: Sender,
        memory: Memory,
        language: Language,
        storm_quiet: float,
        clock: Callable[[], datetime],
    ) -> None:
        self.name = sender.name
        self.memory = memory
        self.pages = 0
        self.failures = 0
        self.failure: str | None = None
        self._sender = sender
        self._language = language
        self._storm_quiet = storm_quiet
        self._clock = clock
        # Held from the look into the memory until the page is noted there.
        self._turn = threading.Lock()
        self._busy_since: float | None = None

    def deliver(self, alerts: Sequence[Alert]) -> bool:
        """Send at most one page, and say whether nothing more is owed."""
        if not self._turn.acquire(timeout=_WAIT_FOR_TURN):
            return False
        self._busy_since = time.monotonic()
        try:
            return self._deliver(alerts, self._clock())
        finally:
            self._busy_since = None
            self._turn.release()

    def trouble(self) -> str | None:
        since = self._busy_since
        hung = since is not None and time.monotonic() - since > _PATIENCE
        return f"paging {self.name} has hung for over {_PATIENCE:.0f} s" if hung else None

    def close(self, timeout: float) -> None:
        """Let a page that is under way be noted, and start no other."""
        self._turn.acquire(timeout=timeout)

    def _deliver(self, alerts: Sequence[Alert], moment: datetime) -> bool:
        memory, now = self.memory, moment.timestamp()
        memory.forget_old(now)
        memory.resolve(alert for alert in alerts if alert.status == "resolved")
        news, known, hushed = [], [], []
        for alert in {it.key: it for it in alerts if it.status == "firing"}.values():
            if memory.knows(alert):
                known.append(alert)
            elif memory.in_storm(alert, now, self._storm_quiet):
                hushed.append(alert)
            else:
                news.append(alert)
        memory.remember(known + hushed, now)
        if hushed:
            log.info("%s: not paged for %d more alerts of the same storm", self.name, len(hushed))
        # What is cut from a long page is the storm's single sites, never a sabotage among them.
        news.sort(key=lambda alert: (bool(alert.storm_key), "site" in alert.labels))
        done = not news or self._send(Page(news, self._language, moment))
        if done:
            memory.remember(news, now)
            memory.start_quiet(news, now)
        memory.save()
        return done

    def _send(self, page: Page) -> bool:
        try:
            self._sender.send(page)
        except PageError as error:
            if str(error) != self.failure:
                log.error("cannot page %s: %s; Alertmanager will try again", self.name, error)
            self.failures += 1
            self.failure = str(error)
            return False
        log.info("paged %s: %s", self.name, page.title(200))
        self.pages += 1
        self.failure = None
        return True


def deliver_to_all(targets: Sequence[Target], alerts: Sequence[Alert]) -> list[str]:
    """Side by side, so that a hung target delays no other. Names those that are still owed."""
    done: set[str] = set()

    def deliver(target: Target) -> None:
        if target.deliver(alerts):
            done.add(target.name)

    # Not a thread pool: its threads would keep a stopping process alive.
    threads = [threading.Thread(target=deliver, args=[it], daemon=True) for it in targets]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return [target.name for target in targets if target.name not in done]
