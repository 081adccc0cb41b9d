"""Progress of a long job, on standard error."""

import sys
import time

_QUIET_AT_FIRST = 1.0


class Progress:
    """Says nothing about a short job. A terminal gets one line, rewritten; a pipe gets a few."""

    def __init__(self, job: str) -> None:
        self._job = job
        self._rewrites = sys.stderr.isatty() and not sys.stdout.isatty()
        self._next_report = time.monotonic() + _QUIET_AT_FIRST
        self._shown = False

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() < self._next_report or not total:
            return
        self._next_report = time.monotonic() + (0.2 if self._rewrites else 2.0)
        self._shown = True
        end = "\r" if self._rewrites else "\n"
        print(f"{self._job}: {100 * done // total} %", end=end, file=sys.stderr, flush=True)

    def finish(self) -> None:
        if self._shown:
            print(f"{self._job}: 100 %", file=sys.stderr)
