"""The main thread of a service: it takes signals, watches the workers, and reports to systemd."""

import array
import os
import queue
import signal
import socket
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Protocol

from gateway.errors import GatewayError

_WATCH_INTERVAL = 0.5


class Watched(Protocol):
    def trouble(self) -> str | None: ...


def notify_systemd(message: str, descriptors: Sequence[int] = ()) -> None:
    """See sd_notify(3). Does nothing where systemd is not listening."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.settimeout(_WATCH_INTERVAL)
            channel.connect("\0" + address[1:] if address[0] == "@" else address)
            rights = (socket.SOL_SOCKET, socket.SCM_RIGHTS, array.array("i", descriptors))
            channel.sendmsg([message.encode()], [rights] if descriptors else [])


class Supervisor:
    """Make it first of all: from then on, a signal waits for `watch` and kills nothing."""

    def __init__(self) -> None:
        # Unlike an Event, a SimpleQueue may be used from a signal handler.
        self._signals: queue.SimpleQueue[int] = queue.SimpleQueue()
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, lambda number, _: self._signals.put(number))

    def watch(
        self,
        workers: Iterable[Watched],
        each_turn: Callable[[], None] = lambda: None,
        reload: Callable[[], None] = lambda: None,
    ) -> None:
        """Returns when asked to stop. Raises when a worker has died or hung."""
        notify_systemd("READY=1")
        while (received := self._next_signal()) in (None, signal.SIGHUP):
            if trouble := next(filter(None, (it.trouble() for it in workers)), None):
                raise GatewayError(f"{trouble}; ending, to be started afresh")
            if received:
                reload()
            each_turn()
            notify_systemd("WATCHDOG=1")
        notify_systemd("STOPPING=1")

    def _next_signal(self) -> int | None:
        try:
            return self._signals.get(timeout=_WATCH_INTERVAL)
        except queue.Empty:
            return None
