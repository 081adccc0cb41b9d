"""Reading what the last run left, in any format so far, also from a full disk or a damaged file.

Damage is what SQLite finds, or a text that is no JSON: no release writes that. JSON that does not
fit its form is taken for a release's work. It may hold alarms, so it is never given up.
"""

import json
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from gateway.errors import GatewayError, sentence_of
from gateway.fleet.activations.activation import Activation
from gateway.fleet.ledger import Memos
from gateway.fleet.reasons import Reason
from gateway.fleet.record import Record
from gateway.journal import forms
from gateway.journal.files import is_corruption
from gateway.journal.reader import connect_read_only
from gateway.journal.schema import format_of, upgraded
from gateway.journal.shapes import MisfitError, read_at

Query = Callable[..., list[Any]]

# A larger journal would hold up the start. Its damage shows when a page of it is used.
_LARGEST_CHECKED_AT_START = 64 * 1024 * 1024
_OTHER_DAMAGE = ("no such table", "Could not decode to UTF-8")

_EARLIER_BACKUP = Reason("journal.earlier_backup", "restore an earlier backup")


class UnreadableError(GatewayError):
    """A sound file holds a state that this release cannot read."""

    def __init__(self, path: Path, misfit: MisfitError, last_resort: str = _EARLIER_BACKUP) -> None:
        self.cause = Reason(
            "journal.state_unreadable",
            "{path} is not damaged, but this release cannot read its state: {misfit}",
            path=path,
            misfit=misfit,
        )
        self.remedy = Reason(
            "journal.install_again",
            "install the release that wrote it again, or {last_resort}",
            last_resort=last_resort,
        )
        super().__init__(
            Reason(
                "journal.left_untouched",
                "{cause}. It was left untouched: {remedy}",
                cause=self.cause,
                remedy=self.remedy,
            )
        )


@dataclass
class Stored:
    meta: dict[str, str] = field(default_factory=dict)  # as JSON text
    records: dict[int, Record] = field(default_factory=dict)
    memos: Memos = field(default_factory=dict)
    damage: str | None = None


def load(path: Path) -> Stored:
    """Writes nothing. Of a damaged journal, the state is taken if all of it can be read."""
    stored, unreadable = Stored(), None
    if not path.exists():
        return stored
    try:
        with closing(_look_at(path)) as look:
            try:
                stored = read_state(look, path)
            except UnreadableError as error:
                unreadable = error
            if unreadable or path.stat().st_size <= _LARGEST_CHECKED_AT_START:
                (verdict,) = look.execute("PRAGMA quick_check(1)").fetchone()
                stored.damage = None if verdict == "ok" else " ".join(verdict.split())
    except json.JSONDecodeError:
        stored.damage = "its state is garbled"
    except sqlite3.Error as error:
        if not is_corruption(error) and not str(error).startswith(_OTHER_DAMAGE):
            raise GatewayError(
                Reason(
                    "journal.cannot_read_journal",
                    "cannot read the journal {path}: {error}. Check its owner and permissions",
                    path=path,
                    error=sentence_of(error),
                )
            ) from None
        stored.damage = str(error)
    if unreadable and not stored.damage:
        raise unreadable
    return stored


def read_state(connection: sqlite3.Connection, path: Path) -> Stored:
    """Raises JSONDecodeError or sqlite3.Error for damage."""

    def query(sql: str) -> list[Any]:
        return connection.execute(sql).fetchall()

    if format_of(connection, path) == 0:
        return Stored()
    meta = dict(query("SELECT key, value FROM meta"))
    try:
        check_meta({key: json.loads(text) for key, text in meta.items()})
        records, memos = read_records(query), _read_memos(query, "1")
    except MisfitError as misfit:
        raise UnreadableError(path, misfit) from None
    # The stored head may lag behind the events, and pruning may have taken them all.
    if newest := query("SELECT max(id) FROM events")[0][0]:
        meta["head"] = str(max(newest, json.loads(meta.get("head", "0"))))
    return Stored(meta, {it.key: it for it in records}, memos)


def check_meta(meta: dict[str, Any]) -> None:
    for key, saved in meta.items():
        if shape := forms.META.get(key.partition(".")[0]):
            read_at(key, shape.read, saved)


def read_records(query: Query) -> list[Record]:
    rows = query("SELECT key, record FROM sites")
    return records_from([(f"site {key}", json.loads(it)) for key, it in rows], _version(query))


def records_from(rows: Iterable[tuple[str, Any]], version: int) -> list[Record]:
    """Each row says where it is from, and has the data."""

    def read(saved: Any) -> Any:
        return forms.RECORD.read(upgraded("site", saved, version))

    return [read_at(place, read, saved) for place, saved in rows]


def read_activation(query: Query, number: int) -> Activation | None:
    """None once the rules have forgotten it."""
    memos = _read_memos(query, f"key IN ('activation.{number:d}', 'replies.{number:d}')")
    return memos.get((Activation, number))


def _read_memos(query: Query, condition: str) -> Memos:
    version = _version(query)
    return forms.read_memos(
        (key, read_at(f"memo {key}", partial(upgraded, key, version=version), json.loads(text)))
        for key, text in query(f"SELECT key, value FROM memos WHERE {condition}")
    )


def _version(query: Query) -> int:
    return int(query("PRAGMA user_version")[0][0])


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
