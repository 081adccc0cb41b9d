"""From the journal in a data folder to the text of a report."""

import os
import sqlite3
from contextlib import closing
from heapq import nlargest
from pathlib import Path
from statistics import median
from typing import TextIO

from gateway.errors import GatewayError, InputError
from gateway.journal.reader import connect_read_only, journal_path
from gateway.journal.schema import format_of
from gateway.reports import tables
from gateway.reports.availability import Report, compile_report
from gateway.reports.history import History
from gateway.reports.order import Order
from gateway.reports.page import write_page
from gateway.reports.spreadsheet import write_csv

_WORST_SITES = 10
# More would be no page to print. The CSV holds every fault.
_PRINTED_FAULTS = 1000
_PRINTED_DEAFNESS = 100


def read_report(data_dir: Path, order: Order, now: float) -> Report:
    path = journal_path(data_dir)
    try:
        with closing(_connect(path)) as connection:
            format_of(connection, path)
            history = History(lambda sql, *values: connection.execute(sql, values).fetchall(), now)
            return compile_report(history, order)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"there is no journal in {data_dir}; name the gateway's settings with --config"
        ) from None
    except PermissionError:
        raise GatewayError(
            f"you may not read the data folder {data_dir}; use sudo, or join its group"
        ) from None
    except sqlite3.Error as error:
        raise GatewayError(f"cannot read the journal {path}: {error}") from None


def write_report(out: TextIO, report: Report) -> None:
    order = report.order
    if order.format == "csv":
        write_csv(out, tables.header(order.language, order.table), tables.ROWS[order.table](report))
        return
    waits = [wait for it in report.incidents if (wait := it.time_to_acknowledge) is not None]
    incidents = nlargest(
        _PRINTED_FAULTS,
        report.incidents,
        key=lambda it: (it.unacknowledged, it.end is None, report.span_of(it).seconds),
    )
    deafness = nlargest(_PRINTED_DEAFNESS, report.deafness, key=lambda it: it.span.seconds)
    write_page(
        out,
        "availability.html",
        order.language,
        order.timezone,
        gateway=order.gateway,
        now=report.now,
        report=report,
        note=tables.note,
        worst=report.worst(_WORST_SITES),
        incidents=sorted(incidents, key=lambda it: it.alarm),
        deafness=sorted(deafness),
        median_wait=median(waits) if waits else None,
        longest_wait=max(waits, default=None),
    )


def _connect(path: Path) -> sqlite3.Connection:
    path.stat()  # SQLite would not say why it cannot open the file
    if Path(f"{path}-wal").exists() or os.access(path.parent, os.W_OK):
        return connect_read_only(path)
    # With the daemon stopped, a reader would have to create the write-ahead log, and may not.
    return sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
