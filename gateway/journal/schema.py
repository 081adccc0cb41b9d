"""The journal's tables, and the steps from each format to the next."""

import sqlite3
from pathlib import Path

from gateway.errors import GatewayError

# Step n turns format n into format n + 1. A released step is never edited.
MIGRATIONS = [
    """
    CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE sites (key INTEGER PRIMARY KEY, record TEXT NOT NULL);
    CREATE TABLE memos (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE messages (
        id INTEGER PRIMARY KEY,
        time REAL NOT NULL,
        steady REAL NOT NULL,
        issi INTEGER NOT NULL,
        code INTEGER NOT NULL,
        radio TEXT NOT NULL,
        destination INTEGER,
        verdict TEXT NOT NULL
    );
    CREATE TABLE events (
        id INTEGER PRIMARY KEY,
        time REAL NOT NULL,
        steady REAL NOT NULL,
        kind TEXT NOT NULL,
        site_key INTEGER,
        state TEXT,
        payload TEXT NOT NULL
    );
    CREATE INDEX events_by_site ON events (site_key);
    CREATE INDEX history_by_site ON events (site_key) WHERE kind != 'status' OR state IS NOT NULL;
    CREATE INDEX activations ON events (json_extract(payload, '$.activation'))
        WHERE kind IN ('activation_opened', 'activation_updated', 'activation_closed',
                       'activation_corrected');
    """,
]

FORMAT_VERSION = len(MIGRATIONS)


def format_of(connection: sqlite3.Connection, path: Path) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise GatewayError(
            f"{path} has format {version}, written by a newer release; this one reads formats up "
            f"to {FORMAT_VERSION}. It was left untouched: install the newer release again"
        )
    return version


def migrate(connection: sqlite3.Connection, version: int) -> None:
    for reached, step in enumerate(MIGRATIONS[version:], start=version + 1):
        connection.executescript(f"BEGIN; {step} PRAGMA user_version = {reached}; COMMIT;")
