"""A long-lived thread that proves it is still working."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from gateway.fleet.reasons import Reason

log = logging.getLogger(__name__)

T = TypeVar("T")

_STOP_CHECK_INTERVAL = 0.1


class StoppingError(Exception):
    """The worker was stopped while it waited for something."""


class Worker(ABC):
    """Runs `work` until `stop`. The daemon ends itself when a worker dies or stops beating."""

    # Seconds allowed between two beats; longer than any time-out that `work` may sit in.
    patience = 60.0

    def __init__(self, name: str) -> None:
        self.name = name
        self.stopping = threading.Event()
        self._last_beat = time.monotonic()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    @abstractmethod
    def work(self) -> None:
        """Loop until `stopping` is set, calling `beat` on every turn."""

    def wake(self) -> None:  # noqa: B027
        """Interrupt whatever `work` is waiting for. Called from other threads."""

    def beat(self) -> None:
        self._last_beat = time.monotonic()

    @property
    def idle_for(self) -> float:
        """Seconds since the last beat."""
        return time.monotonic() - self._last_beat

    def call_unless_stopped(
        self, call: Callable[[], T], discard: Callable[[T], None] = lambda _: None
    ) -> T:
        """For what cannot be interrupted, such as a name look-up: it gets a thread of its own,
        which a stop leaves behind. That raises StoppingError, and `discard` gets a late result."""
        outcome: Future[T] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(call())
            except Exception as error:
                outcome.set_exception(error)

        def discard_late(late: Future[T]) -> None:
            if not late.exception():
                discard(late.result())

        threading.Thread(target=attempt, name=f"{self.name} call", daemon=True).start()
        while not self.stopping.is_set():
            self.beat()
            if wait([outcome], _STOP_CHECK_INTERVAL).done:
                return outcome.result()
        outcome.add_done_callback(discard_late)
        raise StoppingError

    def start(self) -> None:
        self.beat()
        self._thread.start()

    def stop(self) -> None:
        self.stopping.set()
        self.wake()

    def join(self, timeout: float) -> bool:
        """Wait for the thread to end, and say whether it has."""
        if self._thread.is_alive():
            self._thread.join(timeout)
        return not self._thread.is_alive()

    def trouble(self) -> str | None:
        if not self._thread.is_alive():
            return Reason("worker.died", "{name} has died", name=self.name)
        if self.idle_for > self.patience:
            return Reason(
                "worker.hung",
                "{name} has hung for over {seconds} s",
                name=self.name,
                seconds=round(self.patience),
            )
        return None

    def _run(self) -> None:
        try:
            self.work()
        except Exception:
            log.exception("%s failed", self.name)
