"""Deciding what is news to one target, and paging it."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Protocol

from gateway.fleet.telling.pages import MOST_UNSURE_CALLS
from gateway.labels import Language
from gateway.pager.alerts import Alert
from gateway.pager.memory import Call, Memory
from gateway.pager.page import Page
from gateway.pager.sender import PageError, Sender

log = logging.getLogger(__name__)

# Short, so that calls queuing for a hung target leave threads for the others. Alertmanager retries.
_WAIT_FOR_TURN = 2.0
# Far beyond the time-outs of an attempt.
_PATIENCE = 120.0
_FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 60.0


class OwnWatch(Protocol):
    def has_told(self, alert: Alert) -> bool | None: ...

    def mail_unconfirmed(self, target: str, alerts: Sequence[Alert]) -> None: ...


class Target:
    """Each call may alarm people, so Alertmanager's retries do not set the pace."""

    def __init__(
        self,
        sender: Sender,
        memory: Memory,
        language: Language,
        storm_quiet: float,
        clock: Callable[[], datetime],
        watch: OwnWatch | None = None,
    ) -> None:
        self.name = sender.name
        self.memory = memory
        self.pages = 0
        self.failures = 0
        self.failure: str | None = None
        self._clock = clock
        self._watch = watch
        self.obey(sender, language, storm_quiet)
        # Held from the look into the memory until the page is noted there.
        self._turn = threading.Lock()
        self._busy_since: float | None = None

    def obey(self, sender: Sender, language: Language, storm_quiet: float) -> None:
        self._sender, self._language, self._storm_quiet = sender, language, storm_quiet

    def deliver(self, alerts: Sequence[Alert]) -> bool:
        """Send at most one page, and say whether nothing more is owed for these alerts."""
        if not self._turn.acquire(timeout=_WAIT_FOR_TURN):
            return False
        self._busy_since = time.monotonic()
        try:
            moment = self._clock()
            if alerts:
                self._take(alerts, moment.timestamp())
            if self._release(moment.timestamp()) or alerts:
                self.memory.save()
            self._call_if_due(moment)
            owed = {it.key for call in self.memory.calls for it in call.alerts}
            return owed.isdisjoint(it.key for it in alerts)
        finally:
            self._busy_since = None
            self._turn.release()

    def catch_up(self) -> None:
        """Send what was held back or has failed, once its time has come."""
        if self.memory.held or self.memory.calls:
            self.deliver(())

    def trouble(self) -> str | None:
        since = self._busy_since
        hung = since is not None and time.monotonic() - since > _PATIENCE
        return f"paging {self.name} has hung for over {_PATIENCE:.0f} s" if hung else None

    def close(self, timeout: float) -> None:
        """Let a page that is under way be noted, and start no other."""
        self._turn.acquire(timeout=timeout)

    def _take(self, alerts: Sequence[Alert], now: float) -> None:
        memory = self.memory
        memory.forget_old(now)
        memory.resolve(alert for alert in alerts if alert.status == "resolved")
        firing = {it.key: it for it in alerts if it.status == "firing"}
        memory.held.update({key: it for key, it in firing.items() if not memory.knows(it)})
        memory.remember(firing.values(), now)

    def _release(self, now: float) -> bool:
        """Make a call of what need wait no longer, and say whether anything has changed."""
        memory, before = self.memory, len(self.memory.held)
        due, hushed = [], []
        for key, alert in list(memory.held.items()):
            is_told = self._watch.has_told(alert) if self._watch else False
            if is_told:
                del memory.held[key]
            elif memory.in_storm(alert, now, self._storm_quiet):
                hushed.append(alert)
            elif is_told is not None:
                due.append(alert)
        storms = {it.storm for it in due}
        due += [it for it in hushed if it.storm in storms]  # that page goes anyway
        for alert in due:
            del memory.held[alert.key]
        if due:
            self._owe(Call(alerts=due))
        return len(memory.held) != before

    def _owe(self, call: Call) -> None:
        """New calls go first. What an outage gathers makes one page, but a call that may have
        gone out is only ever repeated as it was, so that the vendor can know it by its id."""
        calls = self.memory.calls
        alike = (it for it in calls if not it.unsure and it.is_tried == call.is_tried)
        if not call.unsure and (other := next(alike, None)):
            calls.remove(other)
            call.alerts = list({it.key: it for it in other.alerts + call.alerts}.values())
        # What is cut from a long page is the storm's single sites, never a sabotage among them.
        call.alerts.sort(key=lambda alert: (bool(alert.storm_key), "site" in alert.labels))
        calls.insert(len(calls) if call.is_tried else 0, call)

    def _call_if_due(self, moment: datetime) -> None:
        memory, now = self.memory, moment.timestamp()
        if not memory.calls:
            return
        call, backoff = memory.calls[0], memory.backoff
        # A new alarm does not sit out a long pause, unless the vendor has asked for it.
        pause = backoff.pause if call.is_tried else min(backoff.pause, _FIRST_PAUSE)
        is_paused = 0 <= now - backoff.failed_at < max(pause, backoff.retry_after)
        if is_paused and backoff.server == self._sender.server:
            self.failure = self.failure or "it failed before the restart, and is not yet due again"
            return
        page = Page(call.alerts, self._language, moment)
        try:
            self._sender.send(page)
        except PageError as error:
            self._failed(memory.calls.pop(0), error)
        else:
            log.info("paged %s: %s", self.name, page.title(200))
            self.pages += 1
            self.failure, backoff.pause, backoff.retry_after = None, 0.0, 0.0
            memory.start_quiet(memory.calls.pop(0).alerts, now)
        memory.save()

    def _failed(self, call: Call, error: PageError) -> None:
        if str(error) != self.failure:
            log.error("cannot page %s: %s; keeping the page and trying again", self.name, error)
        self.failures += 1
        self.failure = str(error)
        backoff = self.memory.backoff
        backoff.server, backoff.failed_at = self._sender.server, self._clock().timestamp()
        backoff.pause = min(max(_FIRST_PAUSE, 2 * backoff.pause), _LONGEST_PAUSE)
        backoff.retry_after = error.retry_after or 0.0
        call.is_tried = True
        call.unsure += error.is_unsure
        if call.unsure < MOST_UNSURE_CALLS:
            self._owe(call)
            return
        log.error(
            "%s: not called again, as it may have paged: %s", self.name, call.alerts[0].summary
        )
        if self._watch:
            self._watch.mail_unconfirmed(self.name, call.alerts)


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
