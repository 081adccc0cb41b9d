"""The reports as rows for a spreadsheet."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import mean

from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.labels import Language, label, local_time
from gateway.reports.activation import ActivationReport
from gateway.reports.activation_log import WORST_FIRST, Answer, Heading
from gateway.reports.availability import Report
from gateway.reports.deadlines import DeadlineRow
from gateway.reports.order import AnyOrder, Table
from gateway.reports.spreadsheet import Cell
from gateway.reports.story import MISSED_OPENING
from gateway.words import Words, words_in


def header(language: Language, table: Table) -> list[str]:
    words = words_in(language)
    _ = words.gettext
    return {
        "sites": [
            *_site_header(words),
            _("Available (%)"),
            _("Unavailable (%)"),
            _("Unknown (%)"),
            _("Available (h)"),
            _("Unavailable (h)"),
            _("Unknown (h)"),
            _("In maintenance (h)"),
            _("Faults"),
            _("Mean time to acknowledge (min)"),
            _("Unacknowledged"),
            _("Note"),
            _("In doubt (h)"),
            _("Doubt at the end of the period"),
            _("In doubt since"),
        ],
        "faults": [
            *_site_header(words),
            _("Fault"),
            _("Start"),
            words.pgettext("column", "End"),
            _("Duration (min)"),
            _("Within the period (min)"),
            _("In maintenance"),
            _("Needs acknowledging"),
            _("Acknowledged at"),
            _("Time to acknowledge (min)"),
            _("Acknowledged by"),
            _("Comment"),
            _("Closed by hand by"),
            _("Reason"),
            _("Came with the ISSI from"),
            _("Went with the ISSI to"),
        ],
        "activations": [
            *_heading_header(words),
            _("Sites"),
            *(label(language, "result", it) for it in WORST_FIRST),
            _("Failed or silent"),
            _("Not confirmed"),
            _("Remark"),
        ],
        "deadlines": [
            *_site_header(words),
            _("Deadline"),
            _("Due"),
            _("Passed in the period"),
            words.pgettext("column", "Now"),
        ],
    }[table]


def answer_header(language: Language) -> list[str]:
    words = words_in(language)
    _ = words.gettext
    return [
        *_site_header(words),
        _("Result"),
        _("Replied at"),
        _("Replied after (s)"),
        _("Before correction"),
        _("Remark"),
        *_heading_header(words),
        _("Not listening (s)"),
    ]


def _site_header(words: Words) -> list[str]:
    _ = words.gettext
    return [_("Site"), _("Name"), _("Kind"), _("District"), _("Municipality")]


def _heading_header(words: Words) -> list[str]:
    _ = words.gettext
    return [_("Activation"), _("Start"), _("Programme"), _("Source"), _("Provisional")]


def stage(language: Language, deadline: DeadlineRow) -> str:
    if deadline.stage is None:
        return words_in(language).gettext("No longer open")
    return label(language, "stage", deadline.stage)


def remark(report: ActivationReport, answer: Answer) -> str:
    language, record, closed = report.order.language, answer.record, report.heading.closed
    _ = words_in(language).gettext
    remarks = [note(language, record)]
    if answer.called != record.site.id:
        remarks.append(_("Id at the time: {id}", id=answer.called))
    if record in report.in_maintenance:
        remarks.append(_("In maintenance"))
    if closed and answer.replied and answer.replied >= closed:
        remarks.append(_("Late"))
    return ", ".join(filter(None, remarks))


def note(language: Language, record: Record) -> str:
    _ = words_in(language).gettext
    if not record.listed:
        return label(language, "fault", "unlisted")
    if record.retired:
        return _("Removed from the list")
    if record.site.issi is None:
        return _("No radio")
    return _("Never heard") if record.last_heard is None else ""


def _site_rows(report: Report) -> Iterator[list[Cell]]:
    language = report.order.language
    for site in report.sites:
        record, times, incidents, doubt = (
            site.record,
            site.times,
            site.incidents,
            report.final_doubt(site),
        )
        waits = [wait for it in incidents if (wait := it.time_to_acknowledge) is not None]
        yield [
            *_site_cells(language, record.site),
            *times.percent(),
            *(seconds / 3600 for seconds in times),
            len(incidents),
            mean(waits) / 60 if waits else None,
            sum(it.unacknowledged for it in incidents),
            note(language, record),
            report.seconds_in_doubt(site) / 3600,
            label(language, "doubt", doubt.reason) if doubt else None,
            local_time(doubt.start if doubt else None, language, report.order.timezone),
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
            it.moved_from,
            it.moved_to,
        ]


def _activation_rows(report: Report) -> Iterator[list[Cell]]:
    for heading, tally, troubled, unconfirmed in report.activations:
        yield [
            *_heading_cells(report.order, heading),
            sum(tally.values()),
            *(None if heading.not_held else it for it in tally.values()),
            ", ".join(it.record.site.id for it in troubled),
            ", ".join(it.record.site.id for it in unconfirmed),
            _not_held(report.order.language) if heading.not_held else None,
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
            _not_held(language)
            if report.heading.not_held
            else label(language, "result", it.result),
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


def _not_held(language: Language) -> str:
    return words_in(language).gettext("Test apparently not held")


def _yes_no(language: Language, answer: bool) -> str:
    _ = words_in(language).gettext
    return _("yes") if answer else _("no")


def _site_cells(language: Language, site: Site) -> list[Cell]:
    kind = label(language, "kind", site.kind)
    return [site.id, site.name, kind, site.district, site.municipality]


ROWS: dict[Table, Callable[[Report], Iterator[list[Cell]]]] = {
    "sites": _site_rows,
    "faults": _fault_rows,
    "activations": _activation_rows,
    "deadlines": _deadline_rows,
}
