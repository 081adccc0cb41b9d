"""The metrics of the gateway's own health. Every counter is there from the start."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gateway import __version__
from gateway.outputs.health import Health

_Values = Mapping[Any, float | None] | float


def _metric(name: str, text: str, values: _Values, *labels: str) -> Metric:
    """`values` is a number, or numbers by label value (a tuple for several). None is left out."""
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"siren_gateway_{name}", text, labels=labels)
    for key, value in values.items() if isinstance(values, Mapping) else [((), values)]:
        if value is not None:
            family.add_metric(key if isinstance(key, tuple) else [key], value)
    return family


class GatewayCollector(Collector):
    def __init__(self, health: Health) -> None:
        self._health = health

    def collect(self) -> Iterable[Metric]:
        yield _metric("build_info", "The running release.", {__version__: 1}, "version")
        list_ok = not self._health.list_problem()
        yield _metric("site_list_ok", "0 while the list is refused and an old one used.", list_ok)
        trials = {str(it.id): it.time for it in [self._health.trial] if it}
        yield _metric("trial_timestamp_seconds", "Present during a trial alert.", trials, "id")
        onlookers = self._health.onlookers.presence()
        yield _metric(
            "onlooker_up", "0 once one that used to check has stopped.", onlookers, "name"
        )
        yield from self._radios()
        yield from self._journal()
        yield from self._outputs()
        yield from self._channels()

    def _channels(self) -> Iterator[Metric]:
        channels = self._health.channels()
        for name, field, text in (
            ("telling_up", "up", "1 while mail, or every pager, works."),
            ("telling_mute", "is_mute", "1 while it reaches nobody, so that the reserve speaks."),
            ("telling_owed", "owed", "Mails or pages that are still owed."),
            ("telling_delivered_total", "delivered", "Mails or pages that were taken."),
            ("telling_failures_total", "failures", "Attempts that failed."),
        ):
            yield _metric(name, text, {it.name: getattr(it, field) for it in channels}, "channel")

    def _radios(self) -> Iterator[Metric]:
        engine, links = self._health.engine, self._health.links
        yield _metric("listening", "1 while at least one radio is up.", engine.view.listening)
        for name, field, text in (
            ("radio_up", "up", "1 while a radio is answering, routed and registered."),
            ("radio_registered", "registered", "1 while a radio is in the network."),
            ("radio_signal_dbm", "signal_dbm", "Signal strength at a radio."),
        ):
            values = {radio.name: getattr(radio, field) for radio in engine.view.radios}
            yield _metric(name, text, values, "radio")
        has_pocsag = engine.view.pocsag_up is not None
        for name, holds, text in (
            ("pocsag_up", engine.view.pocsag_up, "1 while the input from multimon-ng is open."),
            ("pocsag_silent", engine.view.overall.pocsag_silent, "1 while the network is unheard."),
        ):
            yield _metric(name, text, {(): holds if has_pocsag else None})
        reconnects = {link.settings.name: link.reconnects for link in links}
        yield _metric("radio_reconnects_total", "Times a port was reopened.", reconnects, "radio")
        yield _metric(
            "messages_total",
            "Messages heard, by what became of them.",
            engine.heard_counts,
            *("radio", "result"),
        )
        rejecting = self._health.rejecting()
        yield _metric(
            "radio_rejecting",
            "1 while input from a radio is being rejected.",
            {link.settings.name: link.settings.name in rejecting for link in links},
            "radio",
        )
        yield _metric(
            "rejected_input_total",
            "Malformed input from a radio.",
            {(it.settings.name, why): count for it in links for why, count in it.rejected.items()},
            *("radio", "reason"),
        )

    def _journal(self) -> Iterator[Metric]:
        recorder = self._health.engine.recorder
        yield _metric("journal_up", "1 while the journal can be written.", not recorder.problem)
        yield _metric("journal_errors_total", "Failed writes to the journal.", recorder.errors)
        yield _metric("journal_dropped_total", "What could wait no longer.", recorder.dropped)
        corrupt = len(recorder.corrupt_journals)
        yield _metric("journal_corrupt_files", "Journals set aside and still there.", corrupt)
        yield _metric("journal_waiting", "Messages that wait in memory.", recorder.waiting)

    def _outputs(self) -> Iterator[Metric]:
        outputs = self._health.outputs
        backlogs = {it.name: it.feed.backlog for it in outputs}
        yield _metric("output_backlog", "Events an output still owes.", backlogs, "output")
        working = {it.name: it.connected and not it.problem for it in outputs}
        yield _metric("output_up", "1 while an output's server takes all.", working, "output")
        for field, text in (
            ("delivered", "Items that an output's server has confirmed."),
            ("rejected", "Items set aside because they can never be delivered."),
            ("failures", "Failed attempts, whose items were kept."),
        ):
            values = {it.name: getattr(it, field) for it in outputs}
            yield _metric(f"output_{field}_total", text, values, "output")
