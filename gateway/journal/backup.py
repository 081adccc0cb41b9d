"""Backups. One is a journal in a single file, which also carries the accounts."""

import json
import logging
import sqlite3
import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from gateway.causes import cause_of
from gateway.errors import GatewayError, InputError, sentence_of
from gateway.fleet.instant import format_time, parse_time
from gateway.fleet.reasons import Reason
from gateway.journal.files import set_aside
from gateway.journal.journal import LEAP
from gateway.journal.lock import lock_data_folder
from gateway.journal.reader import connect_read_only, journal_path
from gateway.journal.replaced import notes_on
from gateway.journal.schema import format_of
from gateway.journal.stored import UnreadableError, read_state
from gateway.private_files import drafting, give_to_folder_owner, write_private

log = logging.getLogger(__name__)

_COMPANIONS = ("access.json", "last-good-sites.json", "uploaded-sites.json", "previous-sites.json")
_NOTE = "last-backup.json"


class LastBackup(NamedTuple):
    time: float
    file: str


def last_backup(data_dir: Path) -> LastBackup | None:
    try:
        note = json.loads((data_dir / _NOTE).read_bytes())
        return LastBackup(parse_time(note["time"]), str(note["file"]))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _leave_note(data_dir: Path, target: Path) -> None:
    note = {"time": format_time(time.time()), "file": str(target.absolute())}
    try:
        write_private(data_dir / _NOTE, json.dumps(note))
    except OSError as error:
        log.warning("the system page will not know of this backup: %s", error)


def back_up(data_dir: Path, target: Path) -> int:
    """Returns the number of events in the copy. The daemon's writes do not wait for it."""
    source = journal_path(data_dir)
    try:
        if not source.exists():
            raise InputError(
                Reason(
                    "journal.there_no_journal",
                    "there is no journal {source}; name the settings with --config",
                    source=source,
                )
            )
        with drafting(target) as draft, closing(sqlite3.connect(draft)) as copy:
            _copy(source, copy)
            # Ids given out after this moment are not in the copy, and must not be used again.
            notes = {LEAP: "restored"} | {
                f"file.{name}": (data_dir / name).read_text(encoding="utf-8")
                for name in _COMPANIONS
                if (data_dir / name).exists()
            }
            with copy:
                _note(copy, notes)
            events = _checked(copy, source)
    except OSError as error:
        raise GatewayError(
            Reason(
                "journal.no_backup_made_filename",
                "no backup was made: {filename}: {cause}",
                filename=error.filename,
                cause=cause_of(error),
            )
        ) from None
    except sqlite3.Error as error:
        raise GatewayError(
            Reason(
                "journal.no_backup_made", "no backup was made: {error}", error=sentence_of(error)
            )
        ) from None
    _leave_note(data_dir, target)
    return events


def restore(backup: Path, data_dir: Path) -> Path | None:
    """Returns where the journal that was there has been kept."""
    journal = journal_path(data_dir)
    try:
        with lock_data_folder(data_dir), drafting(journal) as draft:
            with closing(sqlite3.connect(draft)) as copy:
                _copy(backup, copy)
                _checked(copy, backup)
                notes = {LEAP: "restored", **notes_on(journal, read_state(copy, backup))}
                with copy:
                    files = copy.execute("SELECT * FROM meta WHERE key LIKE 'file.%'").fetchall()
                    copy.execute("DELETE FROM meta WHERE key LIKE 'file.%'")
                    _note(copy, notes)
            draft.chmod(0o640)
            give_to_folder_owner(draft)
            for name in _COMPANIONS:
                text = dict(files).get(f"file.{name}")
                # Present accounts stay: a backup must not bring back one that was removed.
                if text and not (data_dir / name).exists():
                    write_private(data_dir / name, json.loads(text))
            return set_aside(journal, "replaced") if journal.exists() else None
    except OSError as error:
        raise GatewayError(
            Reason(
                "journal.nothing_restored_filename",
                "nothing was restored: {filename}: {cause}",
                filename=error.filename,
                cause=cause_of(error),
            )
        ) from None
    except UnreadableError as error:
        raise GatewayError(
            Reason(
                "journal.nothing_restored",
                "nothing was restored: {error}",
                error=sentence_of(error),
            )
        ) from None
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(
            Reason(
                "journal.nothing_restored_no",
                "nothing was restored: {backup} is no usable backup: {error}",
                backup=backup,
                error=sentence_of(error),
            )
        ) from None


def _note(copy: sqlite3.Connection, notes: Mapping[str, object]) -> None:
    rows = [(key, json.dumps(value)) for key, value in notes.items()]
    copy.executemany("REPLACE INTO meta VALUES (?, ?)", rows)


def _copy(source: Path, copy: sqlite3.Connection) -> None:
    with closing(connect_read_only(source)) as original:
        format_of(original, source)
        original.backup(copy)
    copy.execute("PRAGMA journal_mode = DELETE")


def _checked(copy: sqlite3.Connection, source: Path) -> int:
    (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise sqlite3.DatabaseError(f"{source} is damaged")
    return int(copy.execute("SELECT count(*) FROM events").fetchone()[0])
