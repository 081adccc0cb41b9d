"""Reading at start what the last run left, also from a full disk or a damaged file."""

import json
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gateway.errors import GatewayError
from gateway.fleet.record import Record
from gateway.journal.files import is_corruption, open_for_writing
from gateway.journal.reader import connect_read_only
from gateway.journal.schema import FORMAT_VERSION, format_of

# A larger journal would hold up the start. Its damage shows when a page of it is used.
_LARGEST_CHECKED_AT_START = 64 * 1024 * 1024
_UNREADABLE_STATE = (ValueError, KeyError, TypeError)


@dataclass
class Stored:
    meta: dict[str, str] = field(default_factory=dict)  # as JSON text
    records: dict[int, Record] = field(default_factory=dict)
    memos: dict[str, Any] = field(default_factory=dict)
    damage: str | None = None


def load(path: Path) -> Stored:
    """Writes to nothing but a sound journal of an older format. Of a damaged one, the state is
    taken if all of it can be read."""
    stored = Stored()
    if not path.exists():
        return stored
    try:
        with closing(_look_at(path)) as look:
            version = format_of(look, path)
            if version == FORMAT_VERSION:
                stored = _read(look)
            if path.stat().st_size <= _LARGEST_CHECKED_AT_START:
                (verdict,) = look.execute("PRAGMA quick_check(1)").fetchone()
                stored.damage = None if verdict == "ok" else " ".join(verdict.split())
        if 0 < version < FORMAT_VERSION and not stored.damage:
            with closing(open_for_writing(path)) as migrated:
                stored = _read(migrated)
    except _UNREADABLE_STATE as error:
        stored.damage = f"its state cannot be read ({type(error).__name__})"
    except sqlite3.Error as error:
        if not is_corruption(error) and "no such table" not in str(error):
            raise GatewayError(
                f"cannot read the journal {path}: {error}. Check its owner and permissions"
            ) from None
        stored.damage = str(error)
    return stored


def _look_at(path: Path) -> sqlite3.Connection:
    look = connect_read_only(path)
    try:
        look.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        look.close()
        log_size = 0
        with suppress(FileNotFoundError):
            log_size = Path(f"{path}-wal").stat().st_size
        if is_corruption(error) or log_size:
            raise
        # Even a reader makes a small file, which a full disk refuses. With no log it needs none.
        return connect_read_only(path, immutable=True)
    return look


def _read(connection: sqlite3.Connection) -> Stored:
    def table(query: str) -> list[tuple[Any, str]]:
        return connection.execute(query).fetchall()

    meta = dict(table("SELECT key, value FROM meta"))
    for text in meta.values():
        json.loads(text)
    # The stored head may lag behind the events, and pruning may have taken them all.
    if newest := connection.execute("SELECT max(id) FROM events").fetchone()[0]:
        meta["head"] = str(max(newest, json.loads(meta.get("head", "0"))))
    return Stored(
        meta,
        {key: Record.load(json.loads(it)) for key, it in table("SELECT key, record FROM sites")},
        {key: json.loads(it) for key, it in table("SELECT key, value FROM memos")},
    )
