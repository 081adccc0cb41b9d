"""The availability report as rows for a spreadsheet."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import mean

from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.labels import Language, label, local_time, pick
from gateway.reports.availability import Report
from gateway.reports.order import Table
from gateway.reports.spreadsheet import Cell
from gateway.reports.story import MISSED_OPENING

_SITE = [
    ("Standort", "Site"),
    ("Name", "Name"),
    ("Art", "Kind"),
    ("Kreis", "District"),
    ("Gemeinde", "Municipality"),
]
_HEADERS: dict[Table, list[tuple[str, str]]] = {
    "sites": [
        *_SITE,
        ("Verfügbar (%)", "Available (%)"),
        ("Nicht verfügbar (%)", "Unavailable (%)"),
        ("Unbekannt (%)", "Unknown (%)"),
        ("Verfügbar (h)", "Available (h)"),
        ("Nicht verfügbar (h)", "Unavailable (h)"),
        ("Unbekannt (h)", "Unknown (h)"),
        ("In Wartung (h)", "In maintenance (h)"),
        ("Störungen", "Faults"),
        ("Mittlere Zeit bis Quittierung (min)", "Mean time to acknowledge (min)"),
        ("Nicht quittiert", "Unacknowledged"),
        ("Hinweis", "Note"),
    ],
    "faults": [
        *_SITE,
        ("Störung", "Fault"),
        ("Beginn", "Start"),
        ("Ende", "End"),
        ("Dauer (min)", "Duration (min)"),
        ("Davon im Zeitraum (min)", "Within the period (min)"),
        ("In Wartung", "In maintenance"),
        ("Quittierung nötig", "Needs acknowledging"),
        ("Quittiert am", "Acknowledged at"),
        ("Zeit bis Quittierung (min)", "Time to acknowledge (min)"),
        ("Quittiert von", "Acknowledged by"),
        ("Kommentar", "Comment"),
        ("Von Hand geschlossen von", "Closed by hand by"),
        ("Grund", "Reason"),
    ],
}


def header(language: Language, table: Table) -> list[str]:
    return [pick(language, *words) for words in _HEADERS[table]]


def note(language: Language, record: Record) -> str:
    if not record.listed:
        return label(language, "fault", "unlisted")
    if record.retired:
        return pick(language, "Aus der Liste entfernt", "Removed from the list")
    if record.site.issi is None:
        return pick(language, "Ohne Funkgerät", "No radio")
    return pick(language, "Nie gehört", "Never heard") if record.last_heard is None else ""


def _site_rows(report: Report) -> Iterator[list[Cell]]:
    language = report.order.language
    for record, times, incidents in report.sites:
        waits = [wait for it in incidents if (wait := it.time_to_acknowledge) is not None]
        yield [
            *_site_cells(language, record.site),
            *times.percent(),
            *(seconds / 3600 for seconds in times),
            len(incidents),
            mean(waits) / 60 if waits else None,
            sum(it.unacknowledged for it in incidents),
            note(language, record),
        ]


def _fault_rows(report: Report) -> Iterator[list[Cell]]:
    language = report.order.language
    time = partial(local_time, language=language, zone=report.order.timezone)
    yes_no = {True: pick(language, "ja", "yes"), False: pick(language, "nein", "no")}
    for it in report.incidents:
        span, wait = report.span_of(it), it.time_to_acknowledge
        lasts = it.fault != MISSED_OPENING
        yield [
            *_site_cells(language, it.site),
            label(language, "fault", it.fault),
            time(it.start),
            time(it.end),
            span.seconds / 60 if lasts else None,
            span.within(report.period).seconds / 60 if lasts else None,
            yes_no[it.in_maintenance],
            yes_no[it.waiting_since is not None],
            time(it.acknowledged),
            None if wait is None else wait / 60,
            it.acknowledged_by,
            it.comment,
            it.closed_by,
            it.closing_reason,
        ]


def _site_cells(language: Language, site: Site) -> list[Cell]:
    kind = label(language, "kind", site.kind)
    return [site.id, site.name, kind, site.district, site.municipality]


ROWS: dict[Table, Callable[[Report], Iterator[list[Cell]]]] = {
    "sites": _site_rows,
    "faults": _fault_rows,
}
