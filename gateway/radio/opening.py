"""Name look-up and connecting cannot be interrupted, so they get a thread of their own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Protocol, TypeVar

from gateway.worker import Worker

LONGEST_WAIT = 0.25  # seconds; bounds how long a link's `stop` takes


class _Closable(Protocol):
    def close(self) -> None: ...


T = TypeVar("T", bound=_Closable)


def open_unless_stopped(worker: Worker, open_it: Callable[[], T]) -> T | None:
    opening: Future[T] = Future()

    def attempt() -> None:
        try:
            opening.set_result(open_it())
        except Exception as error:
            opening.set_exception(error)

    threading.Thread(target=attempt, name=f"{worker.name} opener", daemon=True).start()
    while not wait([opening], LONGEST_WAIT).done:
        worker.beat()
        if worker.stopping.is_set():
            opening.add_done_callback(_close_unwanted)
            return None
    return opening.result()


def _close_unwanted(opening: Future[T]) -> None:
    if not opening.exception():
        opening.result().close()
