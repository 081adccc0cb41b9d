"""The journal's only writer."""

import json
import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any

from gateway.errors import GatewayError
from gateway.fleet.events import to_json
from gateway.fleet.fleet import Memory
from gateway.fleet.messages import Status
from gateway.fleet.record import Record
from gateway.journal.batch import Batch
from gateway.journal.feed import Cursor, Tail
from gateway.journal.lock import lock_data_folder
from gateway.journal.pruning import Pruner
from gateway.journal.reader import Reader, connect_read_only, journal_path
from gateway.journal.schema import format_of, migrate
from gateway.journal.settings import RetentionSettings

# Old SQLite builds take no more parameters in one statement.
_MAX_PARAMETERS = 999

# Set in a journal that does not know the newest ids given out. Its value says why.
LEAP = "leap"
_SMALLEST_LEAP = 10**9


class Journal:
    def __init__(self, folder: Path, retention: RetentionSettings | None = None) -> None:
        self._retention = retention or RetentionSettings()
        self.path = journal_path(folder)
        self._lock = lock_data_folder(folder)
        try:
            self._connection = _open(self.path)
            rows = self._connection.execute("SELECT key, value FROM meta")
            self._meta: dict[str, str] = dict(rows)
        except sqlite3.Error as error:
            self._lock.close()
            raise GatewayError(f"cannot open the journal {self.path}: {error}") from None
        except GatewayError:
            self._lock.close()
            raise
        self.reader = Reader(self.path)
        head, leaps = self.saved("head") or 0, self.saved("leaps") or []
        self.leap_reason: str | None = self.saved(LEAP)
        if self.leap_reason:
            # Fewer than 1,000 events a second are made, so the time in ms is beyond every id.
            leaps.append((head, max(head + _SMALLEST_LEAP, int(time.time() * 1000))))
        self.tail = Tail(self.reader, head, leaps)
        self._cursors: dict[str, Cursor] = {}

    def saved(self, key: str) -> Any:
        """The value last written under `key`, or None."""
        return json.loads(self._meta.get(key, "null"))

    def memory(self, copy_window: float) -> Memory:
        rows = self._connection.execute("SELECT record FROM sites")
        records = [Record.load(json.loads(record)) for (record,) in rows]
        rows = self._connection.execute("SELECT key, value FROM memos")
        memos = {key: json.loads(value) for key, value in rows}
        recent: list[tuple[Status, float]] = []
        query = "SELECT issi, code, radio, destination, steady FROM messages ORDER BY id DESC"
        with closing(self._connection.execute(query)) as newest_first:
            for *status, steady in newest_first:
                if recent and steady < recent[0][1] - copy_window:
                    break
                recent.append((Status(*status), steady))
        last_id = max([self.tail.head, *(last for _, last in self.tail.leaps)])
        return Memory(last_id + 1, memos, records, recent[::-1])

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
            self._meta.get(f"cursor.{output}") != str(cursor.position)
            for output, cursor in self._cursors.items()
        )

    def write(self, batch: Batch, steady: float, meta: dict[str, Any]) -> None:
        """All of it is on disk when this returns, and none of it if it raises sqlite3.Error."""
        meta = meta | {f"cursor.{name}": it.position for name, it in self._cursors.items()}
        if batch.events:
            meta |= {"head": batch.events[-1].id, "leaps": self.tail.leaps, LEAP: None}
        texts = {key: to_json(value) for key, value in meta.items()}
        events = [
            (it.id, it.time, steady, it.kind, it.site_key, it.detail.get("state"), it.payload)
            for it in batch.events
        ]
        sites = [(key, to_json(record.save())) for key, record in batch.records.items()]
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            self._insert("INSERT INTO messages", [(None, *it) for it in batch.messages])
            self._insert("INSERT INTO events", events)
            self._insert("REPLACE INTO sites", sites)
            self._insert(
                "REPLACE INTO memos", [(key, to_json(it)) for key, it in batch.memos.items()]
            )
            if None in batch.memos.values():
                self._connection.execute("DELETE FROM memos WHERE value = 'null'")
            self._insert("REPLACE INTO meta", list(texts.items() - self._meta.items()))
        self._meta |= texts
        self.tail.extend(batch.events)

    def prune(self, steady: float) -> bool:
        """Drop a few hundred rows that have had their time, and say whether more are due."""
        delivered = min([self.tail.head, *(it.position for it in self._cursors.values())])
        pruner = Pruner(self._connection, self._retention, self.saved("pruned") or {})
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            pruner.step(steady, delivered)
            marks = to_json(pruner.marks)
            if marks != self._meta.get("pruned"):
                self._insert("REPLACE INTO meta", [("pruned", marks)])
        self._meta["pruned"] = marks
        return pruner.has_more

    def close(self) -> None:
        self.reader.close()
        self._connection.close()
        self._lock.close()

    def _insert(self, into: str, rows: Sequence[tuple[Any, ...]]) -> None:
        # executemany would give up the interpreter's lock for every row, and then queue for it.
        if not rows:
            return
        placeholder = f"({','.join('?' * len(rows[0]))})"
        step = _MAX_PARAMETERS // len(rows[0])
        for start in range(0, len(rows), step):
            chunk = rows[start : start + step]
            self._connection.execute(
                f"{into} VALUES {','.join([placeholder] * len(chunk))}",
                [value for row in chunk for value in row],
            )


def set_aside(path: Path, why: str) -> Path:
    """Move a journal that nobody has open to a name of its own, with its write-ahead log."""
    stamp = time.strftime("%Y%m%d-%H%M%S", time.gmtime())
    names = (path.with_name(f"journal-{why}-{stamp}-{number}.sqlite3") for number in count(1))
    aside = next(name for name in names if not name.exists())
    for suffix in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
    return aside


def _open(path: Path) -> sqlite3.Connection:
    version = 0
    if path.exists():
        with closing(connect_read_only(path)) as look:
            version = format_of(look, path)
    connection = sqlite3.connect(
        path, timeout=0.2, isolation_level=None, check_same_thread=False, cached_statements=32
    )
    connection.execute("PRAGMA journal_mode = WAL")
    # In WAL mode nothing less survives a power cut.
    connection.execute("PRAGMA synchronous = FULL")
    migrate(connection, version)
    return connection
