"""The loop every output runs: deliver what is owed, and after a failure keep it and try again."""

import logging
import threading
import time
from abc import abstractmethod

from gateway.engine.view import View
from gateway.outputs.feed import Feed
from gateway.worker import Worker

log = logging.getLogger(__name__)

FIRST_DELAY = 0.1
LONGEST_DELAY = 5.0
# A server may ask for a longer pause, but a mistaken proxy must not stop delivery for a day.
LONGEST_RETRY_AFTER = 300.0
_CAUSES_LOGGED_PER_OUTAGE = 5


class RetryLaterError(Exception):
    """The attempt failed in a way that can be mended, so everything is kept.

    The text is shown to operators: it names the cause and holds no secret.
    """

    def __init__(self, problem: str, retry_after: float | None = None) -> None:
        super().__init__(problem)
        self.problem = problem  # str() of the error would lose a Reason's code
        self.retry_after = retry_after


class Output(Worker):
    """Every item ends as delivered, as rejected, or is kept. Other threads may read the fields."""

    def __init__(self, name: str, feed: Feed, view: View) -> None:
        super().__init__(name)
        self.feed = feed
        self.view = view
        self.connected = False
        self.delivered = 0
        self.rejected = 0  # set aside for good
        self.failures = 0  # attempts whose items were kept for a retry
        self.problem: str | None = None
        self._delay = FIRST_DELAY
        self._causes: set[str] = set()
        self._outage_began = 0.0
        self._woken = threading.Event()
        view.watch(self.wake)

    @abstractmethod
    def deliver(self) -> None:
        """Take one turn: send something, or wait a little. Call `succeeded` once the server has
        shown that it works, and raise RetryLaterError when it does not."""

    def close(self) -> None:
        """Take leave of the server. Runs on the output's thread, after the last turn."""

    def work(self) -> None:
        try:
            while not self.stopping.is_set():
                self.beat()
                try:
                    self.deliver()
                except RetryLaterError as failure:
                    self.connected = False
                    self.failed(failure.problem)
                    self._back_off(failure.retry_after)
        finally:
            self.close()
            self.connected = False

    def wake(self) -> None:
        self._woken.set()

    def idle(self, timeout: float) -> None:
        """Wait for news. Look at the feed and the view after this call, and none is missed."""
        self._woken.wait(timeout)
        self._woken.clear()

    def failed(self, problem: str) -> None:
        """Count a failed attempt. An outage logs each of its first few causes once."""
        self.failures += 1
        if self.problem is None:
            self._outage_began = time.monotonic()
        self.problem = problem
        if problem not in self._causes and len(self._causes) < _CAUSES_LOGGED_PER_OUTAGE:
            self._causes.add(problem)
            log.warning("%s: %s; keeping everything and trying again", self.name, problem)

    def succeeded(self) -> None:
        self.connected = True
        if self.problem is not None:
            lasted = time.monotonic() - self._outage_began
            log.info("%s: delivering again after %.0f s", self.name, lasted)
            self.problem = None
            self._causes.clear()
            self._delay = FIRST_DELAY

    def _back_off(self, retry_after: float | None) -> None:
        until = time.monotonic() + max(self._delay, min(retry_after or 0, LONGEST_RETRY_AFTER))
        self._delay = min(2 * self._delay, LONGEST_DELAY)
        while (left := until - time.monotonic()) > 0:
            self.beat()
            if self.stopping.wait(min(left, LONGEST_DELAY)):
                return
