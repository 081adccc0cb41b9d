"""The journal as files: opening it for writing, and moving it out of the way."""

import sqlite3
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from gateway.journal.schema import format_of, migrate

CORRUPT = "corrupt"


def open_for_writing(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=0.2, isolation_level=None, check_same_thread=False)
    try:
        version = format_of(connection, path)
        connection.execute("PRAGMA journal_mode = WAL")
        # In WAL mode nothing less survives a power cut.
        connection.execute("PRAGMA synchronous = FULL")
        migrate(connection, version)
    except BaseException:
        connection.close()
        raise
    return connection


def primary_code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_corruption(error: sqlite3.Error) -> bool:
    return primary_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def set_aside(path: Path, why: str) -> Path:
    """Move a journal to a name of its own, with its write-ahead log."""
    stamp = time.strftime("%Y%m%d-%H%M%S", time.gmtime())
    names = (path.with_name(f"journal-{why}-{stamp}-{number}.sqlite3") for number in count(1))
    aside = next(name for name in names if not name.exists())
    for suffix in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
    return aside


def corrupt_journals(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"journal-{CORRUPT}-*.sqlite3"))
