"""A line in the log for each event, within reason."""

import logging
import time

from gateway.fleet.events import Event, to_json
from gateway.journal.feed import Tail

log = logging.getLogger(__name__)

# Room for a district-wide power cut at once, but not for a siren that babbles all day.
_BURST = 1000
_LINES_PER_SECOND = 1.0
_SUMMARY_INTERVAL = 60.0
_TOO_LONG = ("results", "replied", "coded_reason")


class EventLog:
    def __init__(self, tail: Tail) -> None:
        self._tail = tail
        self._position = tail.head
        self._allowance = float(_BURST)
        self._last_flush = self._last_summary = time.monotonic()
        self._left_out = 0

    def flush(self) -> None:
        now = time.monotonic()
        earned = (now - self._last_flush) * _LINES_PER_SECOND
        self._allowance, self._last_flush = min(self._allowance + earned, _BURST), now
        head = self._tail.head
        events = self._tail.read(self._position, int(self._allowance))
        for event in events:
            log.info("%s", _describe(event))
        self._allowance -= len(events)
        logged = events[-1].id if events else self._position
        self._left_out += self._tail.count_after(logged) - self._tail.count_after(max(head, logged))
        self._position = max(head, logged)
        if self._left_out and now - self._last_summary >= _SUMMARY_INTERVAL:
            log.warning("%d more events are in the journal but not in this log", self._left_out)
            self._left_out, self._last_summary = 0, now


def _describe(event: Event) -> str:
    # JSON quoting keeps a line break in a comment from forging a log line.
    words = {"site": event.site, **event.detail} if event.site else event.detail
    pairs = (f"{key}={to_json(it)}" for key, it in words.items() if key not in _TOO_LONG)
    return " ".join([event.kind, *pairs])
