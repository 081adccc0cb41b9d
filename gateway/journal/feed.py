"""Following the journal's events, each output at its own pace."""

import sqlite3
from bisect import bisect_right
from operator import attrgetter

from gateway.fleet.events import Event
from gateway.journal.reader import Reader

# An output that keeps up never touches the disk; one that is further behind costs no memory.
_KEPT_IN_MEMORY = 2000


class Tail:
    """The events on disk, of which the newest are also at hand."""

    def __init__(self, reader: Reader, head: int, leaps: list[tuple[int, int]]) -> None:
        self.leaps = leaps  # ids that were skipped: after the first of each pair, up to the second
        self.head = head  # id of the newest event on disk
        self._reader = reader
        # The id before them, and the events. Replaced whole, so readers need no lock.
        self._newest: tuple[int, list[Event]] = (head, [])

    def extend(self, events: list[Event]) -> None:
        if not events:
            return
        floor, newest = self._newest
        newest.extend(events)
        if len(newest) > _KEPT_IN_MEMORY:
            floor, newest = newest[-_KEPT_IN_MEMORY // 2 - 1].id, newest[-_KEPT_IN_MEMORY // 2 :]
        self._newest = (floor, newest)
        self.head = events[-1].id

    def forget_disk(self) -> None:
        """The file has been replaced, and only the events at hand are left."""
        self._newest = (0, self._newest[1])

    def count_after(self, position: int) -> int:
        head = self.head
        skipped = sum(last - after for after, last in self.leaps if position <= after < head)
        return max(0, head - position - skipped)

    def read(self, after: int, limit: int) -> list[Event]:
        floor, newest = self._newest
        if after < floor:
            try:
                return self._reader.events("id > ? ORDER BY id LIMIT ?", after, limit)
            except sqlite3.Error:
                # The output goes on with live state and asks again; its backlog shows the delay.
                return []
        start = bisect_right(newest, after, key=attrgetter("id"))
        return newest[start : start + limit]


class Cursor:
    """An output's place in the journal. The writer stores it with every transaction."""

    def __init__(self, tail: Tail, position: int) -> None:
        self.position = position
        self._tail = tail

    @property
    def backlog(self) -> int:
        return self._tail.count_after(self.position)

    def read(self, after: int, limit: int) -> list[Event]:
        return self._tail.read(after, limit)

    def advance(self, position: int) -> None:
        self.position = position
