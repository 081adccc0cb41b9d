"""The journal's format and integrity, seen without leaving a file or holding up its writer."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from gateway.causes import cause_of
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.errors import sentence_of
from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason
from gateway.journal.files import primary_code
from gateway.journal.reader import journal_path
from gateway.journal.rescue import RescueFile
from gateway.journal.schema import FORMAT_VERSION, format_of
from gateway.journal.shapes import MisfitError
from gateway.journal.stored import UnreadableError, check_meta, read_state

_TIME_FOR_INTEGRITY = 20.0
_RESTORE = Reason(
    "doctor.stop_daemon_keep",
    "stop the daemon, keep a copy of the data folder, and run `siren-gateway restore`",
)


def check_journal(folder: Path, seconds: float = _TIME_FOR_INTEGRITY) -> Iterator[Finding]:
    path = journal_path(folder)
    try:
        path.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        yield ok(Reason("doctor.there_none_yet", "there is none yet; the first start makes it"))
        return
    except OSError as error:
        yield failed(
            Reason(
                "doctor.cannot_read",
                "cannot read {path}: {cause}",
                path=path,
                cause=cause_of(error),
            ),
            Reason("doctor.run_sudo", "run this with sudo"),
        )
        return
    deadline = time.monotonic() + seconds
    try:
        with closing(_look_at(path)) as journal:
            version = format_of(journal, path)
            journal.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)
            (verdict,) = journal.execute("PRAGMA quick_check(1)").fetchone()
            if verdict == "ok":
                journal.set_progress_handler(None, 0)
                clock = read_state(journal, path).meta.get("clock", "null")
                RescueFile(folder).read(json.loads(clock))
    except UnreadableError as error:
        yield failed(error.cause, error.remedy)
        return
    except json.JSONDecodeError:
        verdict = Reason("doctor.state_garbled", "its state is garbled")
    except sqlite3.Error as error:
        if primary_code(error) == sqlite3.SQLITE_INTERRUPT:
            yield warning(
                Reason(
                    "doctor.too_large_checked",
                    "too large to be checked within {seconds:g} s",
                    seconds=seconds,
                ),
                Reason(
                    "doctor.check_backup_sqlite3",
                    "check a backup of it: sqlite3 FILE 'PRAGMA quick_check'",
                ),
            )
        else:
            yield failed(
                Reason(
                    "doctor.unusable",
                    "{path} is unusable: {error}",
                    path=path,
                    error=sentence_of(error),
                ),
                _RESTORE,
            )
        return
    if verdict != "ok":
        yield failed(
            Reason("doctor.damaged", "{path} is damaged: {verdict}", path=path, verdict=verdict),
            _RESTORE,
        )
    else:
        older = (
            Reason(
                "doctor.next_start_brings",
                "; the next start brings it to {format_version}",
                format_version=FORMAT_VERSION,
            )
            if version < FORMAT_VERSION
            else ""
        )
        size = path.stat().st_size / 2**20
        yield ok(
            Reason(
                "doctor.intact_mib_format",
                "intact, {size:,.1f} MiB, format {version}{older}",
                size=size,
                version=version,
                older=older,
            )
        )


def last_written(folder: Path) -> float | None:
    """The wall clock at the daemon's last write, if the journal tells."""
    try:
        with closing(_look_at(journal_path(folder))) as journal:
            row = journal.execute("SELECT value FROM meta WHERE key = 'clock'").fetchone()
        meta = {"clock": json.loads(row[0])} if row else {}
        check_meta(meta)
    except (sqlite3.Error, OSError, json.JSONDecodeError, MisfitError):
        return None  # `check_journal` says why
    return Instant(*meta["clock"]["now"]).wall if meta else None


def _look_at(path: Path) -> sqlite3.Connection:
    # Even a read-only connection would create -wal and -shm, and lock them to recover a crash.
    if not Path(f"{path}-wal").exists():
        how = "mode=ro&immutable=1"
    elif Path(f"{path}-shm").exists():
        how = "mode=ro&readonly_shm=1"
    else:
        how = "mode=ro"  # run as root, SQLite gives the new -shm to the journal's owner
    return sqlite3.connect(f"{path.resolve().as_uri()}?{how}", uri=True)
