"""What mail and pager couriers share. Each serves one recipient, so nobody waits for another."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason
from gateway.fleet.telling.news import LONGEST_OWED, Pause, Recipient, Telling

log = logging.getLogger(__name__)


class Receipts(Protocol):
    """Whoever keeps the outbox: the gateway's teller, or the watcher."""

    def told(self, numbers: Iterable[int], now: Instant) -> None: ...

    def attempt(self, number: int) -> None: ...

    def not_taken(self, number: int) -> None: ...

    def unconfirmed(self, number: int, reason: str, now: Instant) -> None: ...

    def give_up(self, numbers: Iterable[int], reason: str, now: Instant) -> None: ...

    def sum_up(self, numbers: Iterable[int], now: Instant) -> None: ...

    def split(self, number: int) -> None: ...

    def pause_of(self, pager: str) -> Pause | None: ...

    def set_pause(self, pager: str, pause: Pause | None) -> None: ...


# Returns once the receipt is stored.
Report = Callable[[Callable[[Receipts, Instant], None]], None]

PROBE_EVERY = 120.0
_PROBE_AGAIN = 10.0
# Nobody is woken for a server that restarts while nothing is owed.
_IDLE_GRACE = 120.0
_STALLED = 10.0


class Failure(NamedTuple):
    reason: str
    since: float  # steady time
    is_refusal: bool = False


class Courier(ABC):
    """One thread calls `step`; any may read the rest."""

    def __init__(self, recipient: Recipient, report: Report, clock: Callable[[], Instant]) -> None:
        self.recipient = recipient
        self.is_proven = False  # it has been in touch since the start, for better or worse
        self.is_unsure = False  # its last attempt failed, but may have reached people
        self.sums_up = True  # whether a backlog may become one telling
        self.delivered = 0
        self.failures = 0
        self._report = report
        self._clock = clock
        self._failure: Failure | None = None
        self._busy_since: float | None = None
        self._probed_at: float | None = None

    @abstractmethod
    def deliver(self, owed: Sequence[Telling], now: Instant) -> float:
        """Make one attempt if it is time, and return the seconds until the next may be due."""

    @abstractmethod
    def probe(self) -> None:
        """Find out what can be without telling anybody."""

    def step(self, owed: Sequence[Telling], probes: bool = True) -> float | None:
        """The seconds until the next step, or None if only a new telling calls for one."""
        now = self._clock()
        if stale := [it.number for it in owed if now.steady - it.steady > LONGEST_OWED]:
            self.give_up(stale)
            return 0
        self._busy_since = now.steady
        try:
            if owed:
                return self.deliver(owed, now)
            if not probes:
                return None
            pause = _PROBE_AGAIN if self._failure and not self._failure.is_refusal else PROBE_EVERY
            if self._probed_at is not None and (left := self._probed_at + pause - now.steady) > 0:
                return left
            self._probed_at = now.steady
            self.probe()
            return 0
        finally:
            self._busy_since = None

    def slowness(self) -> float:
        """The seconds beyond the usual that an attempt may take."""
        return 0.0

    def failure(self, now: Instant) -> Failure | None:
        busy_since, limit = self._busy_since, _STALLED + self.slowness()
        if self._failure is None and busy_since is not None and now.steady - busy_since > limit:
            return Failure(Reason("telling.stalled", "the server does not answer"), busy_since)
        return self._failure

    def is_failing_badly(self, now: Instant, owes: bool) -> bool:
        """So that people are to be told of it."""
        failure = self.failure(now)
        return failure is not None and (owes or now.steady - failure.since >= _IDLE_GRACE)

    def note_attempt(self, telling: Telling) -> None:
        """Before it can reach anybody, so that no crash hides that it may have."""
        self._report(lambda teller, now: teller.attempt(telling.number))

    def succeeded(self, tellings: Sequence[Telling] = ()) -> None:
        if self._failure:
            log.info("%s %s: works again", *self.recipient)
        self._failure, self.is_proven, self._probed_at = None, True, self._clock().steady
        if tellings:
            self.delivered += 1
            self._report(lambda teller, now: teller.told([it.number for it in tellings], now))

    def failed(self, reason: str, is_refusal: bool = False) -> None:
        before = self._failure
        if before is None or before.is_refusal != is_refusal:
            log.warning("%s %s: %s; keeping everything and trying again", *self.recipient, reason)
        self._failure = Failure(
            reason, before.since if before else self._clock().steady, is_refusal
        )
        self.is_proven = True
        self.failures += 1

    def sum_up(self, tellings: Sequence[Telling]) -> None:
        self._report(lambda teller, now: teller.sum_up([it.number for it in tellings], now))

    def give_up(self, numbers: Sequence[int]) -> None:
        failure = self._failure
        reason = failure.reason if failure else Reason("telling.too_old", "owed for too long")
        self._report(lambda teller, now: teller.give_up(numbers, reason, now))
