"""From the journal in a data folder to the text of a report."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from heapq import nlargest
from pathlib import Path
from statistics import median
from typing import TextIO

from gateway.errors import GatewayError, InputError, sentence_of
from gateway.fleet.reasons import Reason
from gateway.journal.reader import connect_read_only, journal_path
from gateway.journal.schema import format_of
from gateway.reports import tables
from gateway.reports.activation import ActivationReport, compile_activation
from gateway.reports.activation_log import FAILED_OR_SILENT, tally
from gateway.reports.availability import Report, compile_report
from gateway.reports.history import History
from gateway.reports.order import ActivationOrder, AnyOrder
from gateway.reports.page import write_page
from gateway.reports.spreadsheet import write_csv

_WORST_SITES = 10
# More would be no page to print. The CSV holds every fault.
_PRINTED_FAULTS = 1000
_PRINTED_DOUBTS = 500
_PRINTED_DEAFNESS = 100
_PRINTED_ACTIVATIONS = 200
_PRINTED_DEADLINES = 1000


def read_report(data_dir: Path, order: AnyOrder, now: float) -> Report | ActivationReport:
    with _history(data_dir, now) as history:
        if isinstance(order, ActivationOrder):
            return compile_activation(history, order)
        return compile_report(history, order)


def write_report(out: TextIO, report: Report | ActivationReport) -> None:
    if isinstance(report, ActivationReport):
        _write_activation(out, report)
    else:
        _write_period(out, report)


@contextmanager
def _history(data_dir: Path, now: float) -> Iterator[History]:
    path = journal_path(data_dir)
    try:
        with closing(_connect(path)) as connection:
            format_of(connection, path)
            yield History(lambda sql, *values: connection.execute(sql, values).fetchall(), now)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            Reason(
                "reports.there_no_journal",
                "there is no journal in {data_dir}; name the gateway's settings with --config",
                data_dir=data_dir,
            )
        ) from None
    except PermissionError:
        raise GatewayError(
            Reason(
                "reports.you_may_not",
                "you may not read the data folder {data_dir}; use sudo, or join its group",
                data_dir=data_dir,
            )
        ) from None
    except sqlite3.Error as error:
        raise GatewayError(
            Reason(
                "reports.cannot_read_journal",
                "cannot read the journal {path}: {error}",
                path=path,
                error=sentence_of(error),
            )
        ) from None


def _write_activation(out: TextIO, report: ActivationReport) -> None:
    order = report.order
    if order.format == "csv":
        write_csv(out, tables.answer_header(order.language), tables.answer_rows(report))
        return
    write_page(
        out,
        "activation.html",
        order.language,
        order.timezone,
        gateway=order.gateway,
        now=report.now,
        report=report,
        remark=tables.remark,
        tally=tally(report.answers),
        bad=FAILED_OR_SILENT,
    )


def _write_period(out: TextIO, report: Report) -> None:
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
    watched = [it for it in report.listed if it.record.site.issi and not it.record.retired]
    doubts = report.shared_doubts()
    deafness = nlargest(_PRINTED_DEAFNESS, report.deafness, key=lambda it: it.span.seconds)
    activations = nlargest(
        _PRINTED_ACTIVATIONS, report.activations, key=lambda it: (bool(it.troubled), it.heading.id)
    )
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
        doubts=doubts[:_PRINTED_DOUBTS],
        all_doubts=len(doubts),
        watched=len(watched),
        heard=sum(it.record.last_heard is not None for it in watched),
        deafness=sorted(deafness),
        activations=sorted(activations, key=lambda it: it.heading.id),
        deadlines=report.deadlines[:_PRINTED_DEADLINES],
        stage=tables.stage,
        median_wait=median(waits) if waits else None,
        longest_wait=max(waits, default=None),
    )


def _connect(path: Path) -> sqlite3.Connection:
    path.stat()  # SQLite would not say why it cannot open the file
    if Path(f"{path}-wal").exists() or os.access(path.parent, os.W_OK):
        return connect_read_only(path)
    # With the daemon stopped, a reader would have to create the write-ahead log, and may not.
    return connect_read_only(path, immutable=True)
