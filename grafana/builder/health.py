"""The gateway itself: radios, journal, outputs and process."""

from grafana_foundation_sdk.builders import common, stat, statetimeline, table, timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.common import BigValueTextMode

from gateway.fleet.vocabulary import State
from grafana.builder import panels
from grafana.builder.colours import NO_DATA_COLOUR, STATE_COLOURS, Looks
from grafana.builder.page import gateways, page
from grafana.builder.queries import (
    GATEWAY,
    GATEWAYS,
    NO_DATA,
    InfluxQL,
    instant,
    or_unknown_gateway,
    over_time,
    reachable,
    trusted,
    where,
)
from grafana.builder.words import Words

_NAMES = common.VizTextDisplayOptions().title_size(16).value_size(28)
_VERDICTS = (
    f"(1 - siren_gateway_journal_up{{{GATEWAY}}} and on (gateway) {trusted()})",
    f"{reachable()} * 2",
    f"{GATEWAYS} * 0 + 3",
)
RECEPTION = f"max by (gateway) ({' or on (gateway) '.join(_VERDICTS)})"


def health(words: Words) -> Dashboard:
    graphs = [(8, graph) for graph in _graphs(words)]
    working = [
        (8, _working(words, words.gettext("Radios"), "radio_up", "{{radio}}")),
        (8, _working(words, words.gettext("Outputs"), "output_up", "{{output}}")),
        (4, _working(words, words.gettext("Journal"), "journal_up", "")),
    ]
    return page(
        "health",
        words.gettext("Sirens: gateway health"),
        "24h",
        [gateways(words)],
        (3, [(24, _reception(words))]),
        (4, [*working, (4, _uptime(words))]),
        (7, [(14, _listening(words)), (10, _outages(words))]),
        (8, graphs),
    )


def receptions(words: Words) -> Looks:
    """What the values of RECEPTION mean."""
    return {
        0: (words.gettext("Listening"), STATE_COLOURS[State.OK]),
        1: (words.gettext("Journal trouble"), STATE_COLOURS[State.UNAVAILABLE]),
        2: (words.gettext("NO DATA: no radio is listening"), NO_DATA_COLOUR),
        3: (words.gettext("NO DATA: unreachable"), NO_DATA_COLOUR),
    }


def _reception(words: Words) -> stat.Panel:
    query = instant(or_unknown_gateway(RECEPTION), "Gateway {{gateway}}")
    title = words.gettext("Reception")
    return panels.tiles(words, title, query, receptions(words)).wide_layout(True)


def _own(name: str) -> str:
    return f"siren_gateway_{name}{{{GATEWAY}}}"


def _looks(words: Words) -> Looks:
    return {
        0: (words.gettext("Down"), STATE_COLOURS[State.SABOTAGE]),
        1: (words.gettext("OK"), STATE_COLOURS[State.OK]),
    }


def _or_gone(expression: str) -> str:
    return or_unknown_gateway(f"({expression}) or on (gateway) {GATEWAYS} * 0 + {NO_DATA}")


def _working(words: Words, title: str, metric: str, legend: str) -> stat.Panel:
    values = _or_gone(f"{_own(metric)} and on (gateway) {reachable()}")
    query = instant(values, f"{{{{gateway}}}} {legend}".strip())
    return panels.tiles(words, title, query, _looks(words)).text(_NAMES)


def _uptime(words: Words) -> stat.Panel:
    started = f'process_start_time_seconds{{job="siren-gateway", {GATEWAY}}}'
    query = instant(_or_gone(f"time() - {started} and on (gateway) {reachable()}"), "{{gateway}}")
    panel = panels.number(words, words.gettext("Uptime"), query)
    return panel.text_mode(BigValueTextMode.VALUE_AND_NAME).unit("s").text(_NAMES)


def _listening(words: Words) -> statetimeline.Panel:
    deaf = f"min_over_time({_own('listening')}[$__interval]) == 0"
    # A timeline would draw green across the time in which Prometheus itself was off.
    gaps = f"last_over_time({GATEWAYS}[$__range:1m] @ end()) * 0 + {NO_DATA}"
    values = " or on (gateway) ".join([trusted(throughout=True), deaf, gaps])
    query = over_time(f"max by (gateway) ({values})", "Gateway {{gateway}}")
    title = words.gettext("Reception over time")
    return panels.timeline(words, title, query, _looks(words))


def _outages(words: Words) -> table.Panel:
    query = InfluxQL(
        f'SELECT "id", "gateway", "event", "reason" FROM siren_event {where("gateway")} '
        'AND "event" =~ /^(not_)?listening$/ ORDER BY time DESC LIMIT 500'
    )
    title = words.gettext("Gaps in reception")
    return panels.listing(words, title, query, ["Time", "gateway", "event", "reason"])


def _graphs(words: Words) -> list[timeseries.Panel]:
    def graph(title: str, expression: str, label: str, unit: str = "short") -> timeseries.Panel:
        legend = f"{{{{gateway}}}} {{{{{label}}}}}" if label else "{{gateway}}"
        return panels.graph(title, over_time(expression, legend), unit=unit)

    def hourly(title: str, counter: str, label: str) -> timeseries.Panel:
        rate = f"sum by (gateway, {label}) (rate({_own(counter)}[$__rate_interval])) * 3600"
        return graph(title, rate, label)

    def peak(gauge: str) -> str:
        return f"max_over_time({_own(gauge)}[$__interval])"

    process = f'{{job="siren-gateway", {GATEWAY}}}'
    cpu = f"rate(process_cpu_seconds_total{process}[$__rate_interval])"
    return [
        graph(
            words.gettext("Signal"),
            f"min_over_time({_own('radio_signal_dbm')}[$__interval])",
            "radio",
            "dBm",
        ),
        hourly(words.gettext("Messages per hour"), "messages_total", "result"),
        hourly(words.gettext("Reconnects per hour"), "radio_reconnects_total", "radio"),
        graph(words.pgettext("graph", "Output backlog"), peak("output_backlog"), "output"),
        hourly(words.gettext("Failed deliveries per hour"), "output_failures_total", "output"),
        hourly(words.gettext("Malformed lines per hour"), "rejected_input_total", "radio"),
        graph(words.gettext("Waiting for the journal"), peak("journal_waiting"), ""),
        graph(words.gettext("Memory"), f"process_resident_memory_bytes{process}", "", "bytes"),
        graph(words.gettext("CPU"), cpu, "", "percentunit"),
    ]
