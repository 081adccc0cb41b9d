"""Deadlines by key, earliest first."""

import heapq
from typing import Generic, TypeVar

Key = TypeVar("Key", int, str, tuple[int, str])


class Timers(Generic[Key]):
    """Putting a deadline off costs nothing until the old one comes up, so the heap stays as
    small as the number of keys however often a site reports."""

    def __init__(self) -> None:
        self._due: dict[Key, float] = {}
        self._queued: dict[Key, float] = {}
        self._heap: list[tuple[float, Key]] = []

    def set(self, key: Key, due: float | None) -> None:
        if due is None:
            self._due.pop(key, None)
            return
        self._due[key] = due
        if due < self._queued.get(key, float("inf")):
            self._queued[key] = due
            heapq.heappush(self._heap, (due, key))

    def next_due(self) -> float | None:
        first = self.first()
        return None if first is None else first[0]

    def pop(self) -> Key:
        """Take the earliest off. There must be one."""
        first = self.first()
        assert first is not None
        del self._due[first[1]]
        return first[1]

    def first(self) -> tuple[float, Key] | None:
        while self._heap:
            queued, key = self._heap[0]
            if self._due.get(key) == queued:
                return queued, key
            heapq.heappop(self._heap)
            if self._queued.get(key) == queued:
                del self._queued[key]
                self.set(key, self._due.get(key))
        return None
