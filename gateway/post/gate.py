"""Sparing the mail server hundreds of connections at once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Mail servers often limit the connections from one client.
_AT_ONCE = 4
# A conversation that takes longer is in trouble, and must not keep others from theirs.
_LONGEST_HOLD = 2.0
# Whoever waits looks up this often, as something more urgent may have come.
_LONGEST_WAIT = 0.25


class Gate:
    def __init__(self) -> None:
        self._places = threading.Semaphore(_AT_ONCE)

    @contextmanager
    def passage(self) -> Iterator[bool]:
        """False if no place has come free."""
        if not self._places.acquire(timeout=_LONGEST_WAIT):
            yield False
            return
        once = threading.Lock()

        def leave() -> None:
            if once.acquire(blocking=False):
                self._places.release()

        timer = threading.Timer(_LONGEST_HOLD, leave)
        timer.daemon = True
        timer.start()
        try:
            yield True
        finally:
            timer.cancel()
            leave()
