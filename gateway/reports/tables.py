"""The reports as rows for a spreadsheet."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import mean

from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.labels import Language, label, local_time, pick
from gateway.reports.activation import ActivationReport
from gateway.reports.activation_log import WORST_FIRST, Answer, Heading
from gateway.reports.availability import Report
from gateway.reports.deadlines import DeadlineRow
from gateway.reports.order import AnyOrder, Table
from gateway.reports.spreadsheet import Cell
from gateway.reports.story import MISSED_OPENING

_SITE = [
    ("Standort", "Site"),
    ("Name", "Name"),
    ("Art", "Kind"),
    ("Kreis", "District"),
    ("Gemeinde", "Municipality"),
]
_ACTIVATION = [
    ("Auslösung", "Activation"),
    ("Beginn", "Start"),
    ("Programm", "Programme"),
    ("Quelle", "Source"),
    ("Vorläufig", "Provisional"),
]
_ANSWER = [
    *_SITE,
    ("Ergebnis", "Result"),
    ("Rückmeldung um", "Replied at"),
    ("Rückmeldung nach (s)", "Replied after (s)"),
    ("Vor der Berichtigung", "Before correction"),
    ("Bemerkung", "Remark"),
    *_ACTIVATION,
    ("Ohne Empfang (s)", "Not listening (s)"),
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
    "activations": [
        *_ACTIVATION,
        ("Standorte", "Sites"),
        *((label("de", "result", it), label("en", "result", it)) for it in WORST_FIRST),
        ("Fehlgeschlagen oder stumm", "Failed or silent"),
    ],
    "deadlines": [
        *_SITE,
        ("Frist", "Deadline"),
        ("Fällig", "Due"),
        ("Im Zeitraum abgelaufen", "Passed in the period"),
        ("Stand jetzt", "Now"),
    ],
}


def header(language: Language, table: Table) -> list[str]:
    return [pick(language, *words) for words in _HEADERS[table]]


def answer_header(language: Language) -> list[str]:
    return [pick(language, *words) for words in _ANSWER]


def stage(language: Language, deadline: DeadlineRow) -> str:
    if deadline.stage is None:
        return pick(language, "Nicht mehr offen", "No longer open")
    return label(language, "stage", deadline.stage)


def remark(report: ActivationReport, answer: Answer) -> str:
    language, record, closed = report.order.language, answer.record, report.heading.closed
    remarks = [note(language, record)]
    if answer.called != record.site.id:
        remarks.append(f"{pick(language, 'Damalige Kennung', 'Id at the time')}: {answer.called}")
    if record in report.in_maintenance:
        remarks.append(pick(language, "In Wartung", "In maintenance"))
    if closed and answer.replied and answer.replied >= closed:
        remarks.append(pick(language, "Verspätet", "Late"))
    return ", ".join(filter(None, remarks))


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
    for record, times, incidents, _ in report.sites:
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
            _yes_no(language, it.in_maintenance),
            _yes_no(language, it.waiting_since is not None),
            time(it.acknowledged),
            None if wait is None else wait / 60,
            it.acknowledged_by,
            it.comment,
            it.closed_by,
            it.closing_reason,
        ]


def _activation_rows(report: Report) -> Iterator[list[Cell]]:
    for heading, tally, troubled in report.activations:
        yield [
            *_heading_cells(report.order, heading),
            sum(tally.values()),
            *tally.values(),
            ", ".join(it.record.site.id for it in troubled),
        ]


def _deadline_rows(report: Report) -> Iterator[list[Cell]]:
    language = report.order.language
    for it in report.deadlines:
        yield [
            *_site_cells(language, it.site),
            label(language, "deadline", it.name),
            local_time(it.due, language, report.order.timezone),
            _yes_no(language, it.passed_in_period),
            stage(language, it),
        ]


def answer_rows(report: ActivationReport) -> Iterator[list[Cell]]:
    language = report.order.language
    at_closing = {it.after.record: it.before for it in reversed(report.corrections)}
    heading = _heading_cells(report.order, report.heading)
    not_listening = sum((it.span.seconds for it in report.deafness), 0.0)
    for it in report.answers:
        before = at_closing.get(it.record)
        yield [
            *_site_cells(language, it.record.site),
            label(language, "result", it.result),
            local_time(it.replied, language, report.order.timezone),
            report.time_to_reply(it),
            before and label(language, "result", before),
            remark(report, it),
            *heading,
            not_listening,
        ]


def _heading_cells(order: AnyOrder, heading: Heading) -> list[Cell]:
    language = order.language
    return [
        heading.id,
        local_time(heading.opened, language, order.timezone),
        label(language, "programme", heading.programme),
        ", ".join(label(language, "source", it) for it in heading.sources),
        _yes_no(language, heading.closed is None),
    ]


def _yes_no(language: Language, answer: bool) -> str:
    return pick(language, "ja", "yes") if answer else pick(language, "nein", "no")


def _site_cells(language: Language, site: Site) -> list[Cell]:
    kind = label(language, "kind", site.kind)
    return [site.id, site.name, kind, site.district, site.municipality]


ROWS: dict[Table, Callable[[Report], Iterator[list[Cell]]]] = {
    "sites": _site_rows,
    "faults": _fault_rows,
    "activations": _activation_rows,
    "deadlines": _deadline_rows,
}
