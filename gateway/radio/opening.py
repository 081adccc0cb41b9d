"""Opening a link's port or source without holding up a stop."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from gateway.worker import StoppingError, Worker

LONGEST_WAIT = 0.25  # seconds; bounds how long a link's `stop` takes


class _Closable(Protocol):
    def close(self) -> None: ...


T = TypeVar("T", bound=_Closable)


def open_unless_stopped(worker: Worker, open_it: Callable[[], T]) -> T | None:
    try:
        return worker.call_unless_stopped(open_it, discard=lambda opened: opened.close())
    except StoppingError:
        return None
