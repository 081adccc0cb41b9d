"""The journal's only writer.

Nothing that happens to the file stops the gateway. While it cannot be written, `write` raises and
may be called again. If it is corrupt or gone, the next write begins a new one with the whole state.
"""

import json
import logging
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

from gateway.fleet.events import to_json
from gateway.fleet.fleet import Memory
from gateway.fleet.record import Record
from gateway.journal import files
from gateway.journal.batch import Batch
from gateway.journal.feed import Cursor, Tail
from gateway.journal.forms import write_memo, write_record
from gateway.journal.lock import has_been_used, lock_data_folder
from gateway.journal.pruning import Pruner
from gateway.journal.reader import Reader, journal_path
from gateway.journal.rescue import Rescued, RescueFile
from gateway.journal.settings import RetentionSettings
from gateway.journal.stored import load

log = logging.getLogger(__name__)

# Few sizes make few statements to prepare and keep. The largest is within the 999 parameters that
# old SQLite builds take.
_ROWS_PER_STATEMENT = (100, 10)

# Set in a journal that does not know the newest ids given out. Its value says why.
LEAP = "leap"
# What was open, and what was still owed, in the journal that a restored one took the place of.
REPLACED_ALARMS, REPLACED_UNTOLD = "replaced_alarms", "replaced_untold"
# For each radio, the spool and the time of the last read whose messages are in the journal.
SPOOLED = "spooled"
_SMALLEST_LEAP = 10**9
_MISSING = "missing"


class Journal:
    def __init__(
        self,
        folder: Path,
        retention: RetentionSettings | None = None,
        lock: IO[bytes] | None = None,
    ) -> None:
        """Give the `lock` if it is already taken, which is only for a folder used before."""
        self._retention = retention or RetentionSettings()
        self.path = journal_path(folder)
        is_missing = has_been_used(folder) and _is_empty(self.path)
        self._lock = lock or lock_data_folder(folder)
        self._rescue = RescueFile(folder)
        try:
            self._stored = load(self.path)
            rescued = self._rescue.read(self.saved("clock"))
        except BaseException:
            self._lock.close()
            raise
        self._connection: sqlite3.Connection | None = None
        self._inode = 0
        self._is_blank = False  # the file lacks what `_stored` holds
        self._cursors: dict[str, Cursor] = {}
        self.reader = Reader(self.path)
        self.reader.damage = self._stored.damage

        # Why the events before now are not all here, until the engine has made an event of that.
        self.replaced_because: str | None = _MISSING if is_missing else self.saved(LEAP)
        self._rescued: dict[int, Record] = {}  # until they are in the journal
        self.lost_what_waited = rescued is not None
        if rescued:
            self._take(rescued)
        head, leaps = self.saved("head") or 0, self.saved("leaps") or []
        if self.replaced_because or self._stored.damage or self.lost_what_waited:
            # Fewer than 1,000 events a second are made, so the time in ms is beyond every id.
            leaps.append((head, max(head + _SMALLEST_LEAP, int(time.time() * 1000))))
        self.tail = Tail(self.reader, head, leaps)
        with suppress(sqlite3.Error):  # the first write tries again, and reports it
            self._connect()

    def saved(self, key: str) -> Any:
        """The value last written under `key`, or None."""
        return json.loads(self._stored.meta.get(key, "null"))

    def memory(self, copy_window: float) -> Memory:
        recent = []
        with suppress(sqlite3.Error):  # at worst, a copy then counts as a status
            recent = self.reader.last_statuses(copy_window)
        last_id = max([self.tail.head, *(last for _, last in self.tail.leaps)])
        return Memory(last_id + 1, self._stored.memos, list(self._stored.records.values()), recent)

    def cursor(self, output: str, backfill: bool = False) -> Cursor:
        """An output that is new to this journal starts with the next event, or with `backfill`
        at the oldest."""
        position = self.saved(f"cursor.{output}")
        if position is None:
            position = 0 if backfill else self.tail.head
        cursor = self._cursors[output] = Cursor(self.tail, position)
        return cursor

    @property
    def cursors_moved(self) -> bool:
        return any(
            self._stored.meta.get(f"cursor.{output}") != str(cursor.position)
            for output, cursor in self._cursors.items()
        )

    def write(self, batch: Batch, steady: float, meta: dict[str, Any] | None) -> None:
        """All of it is on disk when this returns, and none of it if it raises sqlite3.Error.

        The cursors are stored along with `meta`. Leaving both out makes the write quicker.
        """
        try:
            self._write(batch, steady, meta)
        except sqlite3.Error:
            unwritten = self._rescued | batch.records
            if unwritten and meta:
                self._rescue.keep(meta, unwritten.values())
            raise
        self._rescued = {}
        self._rescue.clear()

    def prune(self, steady: float) -> bool:
        """Drop a few hundred rows that have had their time, and say whether more are due."""
        delivered = min([self.tail.head, *(it.position for it in self._cursors.values())])
        with self._transaction() as connection:
            pruner = Pruner(connection, self._retention, self.saved("pruned") or {})
            pruner.step(steady, delivered)
            marks = to_json(pruner.marks)
            if marks != self._stored.meta.get("pruned"):
                _insert(connection, "REPLACE INTO meta", [("pruned", marks)])
        self._stored.meta["pruned"] = marks
        return pruner.has_more

    def check_still_there(self) -> None:
        """SQLite would go on writing to a deleted file without a word."""
        with suppress(OSError):
            if self._connection and not (
                self.path.exists() and self.path.stat().st_ino == self._inode
            ):
                self._begin_anew(_MISSING, "it was deleted or replaced")

    def close(self) -> None:
        self.reader.close()
        self._disconnect()
        self._lock.close()

    def _take(self, rescued: Rescued) -> None:
        clock = self.saved("clock")
        self._rescued = {record.key: record for record in rescued.records}
        self._stored.records |= self._rescued
        # Steady time goes on from the rescue; all since the last write counts as not listened.
        last_written = {"written": clock["now"]} if clock else {}
        self._stored.meta["clock"] = to_json(rescued.meta["clock"] | last_written)

    def _write(self, batch: Batch, steady: float, meta: dict[str, Any] | None) -> None:
        stored = self._stored
        changed = {} if meta is None else self._changed_meta(batch, meta)
        if batch.spooled:
            changed[SPOOLED] = to_json((self.saved(SPOOLED) or {}) | batch.spooled)
        records, memos = self._rescued | batch.records, batch.memos
        events = [
            (it.id, it.time, steady, it.kind, it.site_key, it.detail.get("state"), it.payload)
            for it in batch.events
        ]
        with self._transaction() as connection:
            if self._is_blank:
                changed, records, memos = (
                    stored.meta | changed,
                    stored.records | records,
                    stored.memos | memos,
                )
            _insert(connection, "INSERT INTO messages", [(None, *it) for it in batch.messages])
            _insert(connection, "INSERT INTO events", events)
            sites = [(key, write_record(it)) for key, it in records.items()]
            _insert(connection, "REPLACE INTO sites", sites)
            kept = [write_memo(*it) for it in memos.items() if it[1] is not None]
            _insert(connection, "REPLACE INTO memos", kept)
            _insert(connection, "REPLACE INTO meta", list(changed.items()))
            if dropped := [write_memo(*it)[:1] for it in memos.items() if it[1] is None]:
                connection.executemany("DELETE FROM memos WHERE key = ?", dropped)
        self._is_blank = False
        stored.meta |= changed
        stored.records |= records
        for key, memo in list(memos.items()):
            if memo is None:
                stored.memos.pop(key, None)
            else:
                stored.memos[key] = memo
        self.tail.extend(batch.events)

    def _changed_meta(self, batch: Batch, meta: dict[str, Any]) -> dict[str, str]:
        meta = meta | {f"cursor.{name}": it.position for name, it in self._cursors.items()}
        meta["head"] = batch.events[-1].id if batch.events else self.tail.head
        if batch.events and self.tail.leaps:
            meta |= {"leaps": self.tail.leaps, LEAP: None}
        texts = {key: to_json(value) for key, value in meta.items()}
        return {key: text for key, text in texts.items() if self._stored.meta.get(key) != text}

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._connect() as connection:
                connection.execute("BEGIN IMMEDIATE")
                yield connection
        except sqlite3.Error as error:
            if files.is_corruption(error):
                self.reader.damage = str(error)
            elif files.primary_code(error) in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
                self._disconnect()  # only a new connection sees that it has been mended
            raise

    def _connect(self) -> sqlite3.Connection:
        try:
            if self.reader.damage:
                self._begin_anew(files.CORRUPT, self.reader.damage)
            if self._connection is None:
                self._connection = files.open_for_writing(self.path)
                self._inode = self.path.stat().st_ino
        except OSError as error:
            raise sqlite3.OperationalError(f"{error.filename}: {error.strerror}") from error
        return self._connection

    def _begin_anew(self, why: str, cause: str) -> None:
        # Moved before it is closed, or SQLite would fold its log into the damaged file.
        aside = files.set_aside(self.path, why)
        self._disconnect()
        self.reader.forget_file()
        self.tail.forget_disk()
        self._is_blank, self.replaced_because = True, why
        kept = f"it is kept as {aside}, and " if aside.exists() else ""
        log.error("the journal is %s: %s; %sa new one is begun", why, cause, kept)

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None


def _is_empty(path: Path) -> bool:
    try:
        return path.stat().st_size == 0
    except OSError:
        return True


def _insert(connection: sqlite3.Connection, into: str, rows: Sequence[tuple[Any, ...]]) -> None:
    # executemany would give up the interpreter's lock for every row, and then queue for it.
    done = 0
    while left := len(rows) - done:
        size = next((size for size in _ROWS_PER_STATEMENT if size <= left), left)
        values = [value for row in rows[done : done + size] for value in row]
        connection.execute(_statement(into, len(rows[0]), size), values)
        done += size


@cache
def _statement(into: str, columns: int, rows: int) -> str:
    return f"{into} VALUES " + ",".join([f"({','.join('?' * columns)})"] * rows)
