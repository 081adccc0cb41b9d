"""How long a simulation runs: for a set time, or until a signal ends it."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_TICK_SECONDS = 0.05


def ticks(duration: float | None) -> Iterator[float]:
    """The monotonic time, twenty times a second."""
    began = time.monotonic()
    while duration is None or time.monotonic() - began < duration:
        yield time.monotonic()
        time.sleep(_TICK_SECONDS)


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Leave the block quietly at the first ending signal. A second cannot cut the tidying short."""

    def interrupt(*_: object) -> None:
        for number in _ENDING_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    previous = {number: signal.signal(number, interrupt) for number in _ENDING_SIGNALS}
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
