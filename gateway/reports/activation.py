"""The figures of one activation's report."""

from dataclasses import dataclass
from typing import NamedTuple

from gateway.errors import InputError
from gateway.fleet.activations.activation import Result
from gateway.fleet.reasons import Reason
from gateway.fleet.record import Record
from gateway.reports.activation_log import ActivationLog, Answer, Heading, worst_first
from gateway.reports.history import Deafness, History, maintenance_of
from gateway.reports.order import ActivationOrder
from gateway.reports.spans import Span

# Events bear whole milliseconds, and the stored clock does not.
_ROUNDING = 0.002


class Correction(NamedTuple):
    time: float
    before: Result | None  # None: the site had no part in the activation
    after: Answer


@dataclass(frozen=True)
class ActivationReport:
    order: ActivationOrder
    now: float
    heading: Heading
    answers: list[Answer]  # worst first
    corrections: list[Correction]
    deafness: list[Deafness]
    in_maintenance: set[Record]  # of the sites that did not report sounding

    def time_to_reply(self, answer: Answer) -> float | None:
        return None if answer.replied is None else max(answer.replied - self.heading.opened, 0.0)


def compile_activation(history: History, order: ActivationOrder) -> ActivationReport:
    number = history.last_activation() if order.activation is None else order.activation
    if number is None:
        raise InputError(Reason("reports.journal_holds_no", "the journal holds no activation"))
    log = ActivationLog(history, history.records())

    def own(answers: list[Answer]) -> list[Answer]:
        return [it for it in answers if order.scope.covers(it.record.site)]

    newest = None
    results: dict[Record, Result] = {}
    corrections: list[Correction] = []
    for newest in history.of_activation(number):
        answers = own(log.answers(newest.detail, newest.id))
        if newest.kind == "activation_corrected" and results:
            changed = (it for it in answers if it.result is not results.get(it.record))
            corrections += (Correction(newest.time, results.get(it.record), it) for it in changed)
        results = {it.record: it.result for it in answers}
    if newest is None:
        raise InputError(
            Reason("reports.there_no_activation", "there is no activation {number}", number=number)
        )

    heading, answers = log.standing(newest)
    answers = own(answers)
    window = Span(heading.opened, heading.closed or history.now)
    deafness = [it for it in history.listening(window)[1] if it.span.seconds > _ROUNDING]
    in_maintenance = {
        it.record
        for it in answers
        if it.result is not Result.TRIGGERED
        and maintenance_of(history.of_site([it.record.key], window.start), window).seconds
    }
    return ActivationReport(
        order, history.now, heading, worst_first(answers), corrections, deafness, in_maintenance
    )
