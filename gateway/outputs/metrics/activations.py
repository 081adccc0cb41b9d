"""The series of activations, and of Callouts from senders who may not send them."""

from collections.abc import Callable

from gateway.engine.view import View
from gateway.fleet.activations.activation import ActivationState, Result
from gateway.labels import Language, label
from gateway.outputs.metrics.alarms import place
from gateway.outputs.metrics.text import gauge

_Samples = list[tuple[dict[str, object], float]]


class ActivationMetrics:
    def __init__(self, view: View, language: Language, local_time: Callable[[float], str]) -> None:
        self._view = view
        self._language = language
        self._local_time = local_time

    def render(self) -> list[bytes]:
        overall = self._view.overall
        tallies: _Samples = [
            ({"id": it.id, "programme": it.programme, "result": result}, count)
            for it in overall.activations
            for result, count in it.tally.items()
            if result in tuple(Result) and not it.not_held
        ]
        failures = [
            (self._failure(it), len(it.alerting)) for it in overall.activations if it.alerting
        ]
        intruders: _Samples = [
            ({"id": it.id, "sender": it.sender or "?", "since": self._local_time(it.time)}, it.time)
            for it in overall.intruders
        ]
        return [
            gauge("siren_activation_sites", "Sites of a recent activation, by result.", tallies),
            gauge(
                "siren_activation_failed_sites", "Sirens that failed or stayed silent.", failures
            ),
            gauge(
                "siren_unauthorised_callout_timestamp_seconds",
                "Present for an hour after a Callout from a sender who may not send one.",
                intruders,
            ),
        ]

    def _failure(self, activation: ActivationState) -> dict[str, object]:
        by_result: dict[Result, list[str]] = {}
        for site_id in activation.alerting:
            state = self._view.site(site_id)
            name = place(state.site) if state else site_id
            by_result.setdefault(activation.results[site_id], []).append(name)
        named = (
            f"{label(self._language, 'result', result)}: {'; '.join(by_result[result])}."
            for result in Result
            if result in by_result
        )
        return {
            "id": activation.id,
            "programme": activation.programme,
            "title": label(self._language, "programme", activation.programme),
            "since": self._local_time(activation.opened),
            "sites": " ".join(named),
        }
