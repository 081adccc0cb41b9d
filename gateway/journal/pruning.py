"""Dropping what is older than its retention, a little at a time.

Age is measured on the steady clock, which never runs ahead of real time. So a wall clock that
jumps into the future cannot wipe the history.
"""

import sqlite3
from collections.abc import Callable

from gateway.journal.settings import RetentionSettings

_DAY = 86400.0
_ROWS_PER_STEP = 500

# After one of these, nothing earlier is needed to tell how a site, or the listening, stood.
_IS_FRESH_START = """
    kind = 'listening' OR (state = 'ok' AND json_extract(payload, '$.maintenance') IS NULL)
"""


class Pruner:
    """`marks` says how far each walk through the events has come. Store it with the deletions."""

    def __init__(
        self, connection: sqlite3.Connection, retention: RetentionSettings, marks: dict[str, int]
    ) -> None:
        self._execute = connection.execute
        self._retention = retention
        self.marks = {"statuses": 0, "events": 0} | marks
        self.has_more = False

    def step(self, steady: float, delivered: int) -> None:
        """Takes no event beyond `delivered`, which every enabled output has."""
        statuses_end = steady - self._retention.statuses_days * _DAY
        events_end = steady - self._retention.events_days * _DAY
        oldest = "SELECT id FROM messages ORDER BY id LIMIT ?"
        messages = self._execute(
            f"DELETE FROM messages WHERE id IN ({oldest}) AND steady < ?",
            (_ROWS_PER_STEP, statuses_end),
        ).rowcount
        walked = (
            self._walk("statuses", statuses_end, delivered, self._drop_statuses),
            self._walk("events", events_end, delivered, self._drop_history),
        )
        self.has_more = max(messages, *walked) == _ROWS_PER_STEP

    def _walk(self, mark: str, end: float, delivered: int, drop: Callable[[int, int], None]) -> int:
        rows, last = self._execute(
            "SELECT count(*), max(id) FROM"
            " (SELECT id, steady FROM events WHERE id > ? AND id <= ? ORDER BY id LIMIT ?)"
            " WHERE steady < ?",
            (self.marks[mark], delivered, _ROWS_PER_STEP, end),
        ).fetchone()
        if rows:
            drop(self.marks[mark], last)
            self.marks[mark] = last
        return int(rows)

    def _drop_statuses(self, after: int, last: int) -> None:
        self._execute(
            "DELETE FROM events WHERE id > ? AND id <= ? AND kind = 'status' AND state IS NULL",
            (after, last),
        )

    def _drop_history(self, after: int, last: int) -> None:
        fresh_starts = self._execute(
            "SELECT site_key, max(id) FROM events NOT INDEXED"
            f" WHERE id > ? AND id <= ? AND ({_IS_FRESH_START}) GROUP BY site_key",
            (after, last),
        )
        for site_key, event_id in fresh_starts.fetchall():
            self._execute("DELETE FROM events WHERE site_key IS ? AND id < ?", (site_key, event_id))
