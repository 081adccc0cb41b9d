"""The journal's tables, and the steps from each format to the next."""

import json
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gateway.errors import GatewayError
from gateway.fleet.events import to_json
from gateway.fleet.reasons import Reason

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
    # Also the outbox, which is memos, and doubt.
    "CREATE INDEX history_in_order ON events (id, time, site_key, kind) WHERE kind != 'status';",
]


def _site_with_doubts(site: dict[str, Any]) -> dict[str, Any]:
    unlimited: list[Any] = [[*spell, []] for spell in site["maintenance"]]
    unset = dict.fromkeys(("announced_doubt", "deaf_at_proof", "vouched_at"))
    return site | unset | {"doubts": {}, "muted_openings": [], "maintenance": unlimited}


# What step n does to stored JSON: for "site", or the name of a memo, a function from the old data
# to the new. That for "activation" also gets its replies, which have the same form.
REWRITES: dict[int, dict[str, Callable[[Any], Any]]] = {
    1: {"site": _site_with_doubts, "listening": lambda clock: {**clock, "unseen": 0.0}},
}

FORMAT_VERSION = len(MIGRATIONS)


def format_of(connection: sqlite3.Connection, path: Path) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise GatewayError(
            Reason(
                "journal.format_written_newer",
                "{path} has format {version}, written by a newer release; this one reads "
                "formats up to {format_version}. It was left untouched: install the newer "
                "release again",
                path=path,
                version=version,
                format_version=FORMAT_VERSION,
            )
        )
    return version


def upgraded(key: str, saved: Any, version: int, to: int | None = None) -> Any:
    """A site or a memo of format `version`, as the newest format has it. `key` is "site" or the
    memo's."""
    name = key.partition(".")[0]
    for step in range(version, to or FORMAT_VERSION):
        if rewrite := REWRITES.get(step, {}).get("activation" if name == "replies" else name):
            saved = rewrite(saved)
    return saved


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """Each step is one transaction."""
    for step in range(version, FORMAT_VERSION):
        with connection:
            connection.executescript(f"BEGIN IMMEDIATE; {MIGRATIONS[step]}")
            for table, column in (("sites", "record"), ("memos", "value")):
                for key, text in connection.execute(
                    f"SELECT key, {column} FROM {table}"
                ).fetchall():
                    name = "site" if table == "sites" else key
                    new = to_json(upgraded(name, json.loads(text), step, step + 1))
                    connection.execute(f"UPDATE {table} SET {column} = ? WHERE key = ?", (new, key))
            connection.execute(f"PRAGMA user_version = {step + 1}")
