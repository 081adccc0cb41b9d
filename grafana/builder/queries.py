"""The data sources, and the pieces that queries share.

Variables are always written `${name:regex}`. Each data source's own way of escaping has changed
between Grafana releases, and Prometheus's leaves a double quote as it is. So in PromQL they stand
in backticks, where a quote means nothing.
"""

from collections.abc import Mapping
from typing import Self

from grafana_foundation_sdk.builders import prometheus
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models.common import DataSourceRef
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

PROMETHEUS = DataSourceRef("prometheus", "siren-prometheus")
# The same server, but given up on before the wall's next refresh. That refresh would cancel a query
# that still hangs, and so keep the old picture for ever.
PROMETHEUS_IN_HASTE = DataSourceRef("prometheus", "siren-prometheus-wall")
INFLUXDB = DataSourceRef("influxdb", "siren-influxdb")

NO_DATA = -1


def matching(*variables: str) -> str:
    return ", ".join(f"{name}=~`${{{name}:regex}}`" for name in variables)


def where(*variables: str) -> str:
    conditions = [f'"{name}" =~ /^${{{name}:regex}}$/' for name in variables]
    return "WHERE " + " AND ".join([*conditions, "$timeFilter"])


GATEWAY = matching("gateway")
AREA = matching("gateway", "district", "municipality")
SITE = matching("gateway", "site")

GATEWAYS = f'up{{job="siren-gateway", {GATEWAY}}}'
SITES = f"siren_site_info{{{AREA}}}"
# Also those that were there earlier in the time range, as when their gateway has gone since.
SITES_IN_RANGE = (
    f"({SITES} or on (gateway, site) "
    f"topk by (gateway, site) (1, last_over_time({SITES}[$__range:10m])))"
)


def _is_one(series: str, throughout: bool, within: str = "6s") -> str:
    """A plain selector would answer for five minutes after Prometheus has stopped scraping.
    `within` and one refresh must add up to less than 15 s."""
    if throughout:
        return f"min_over_time({series}[$__interval]) == 1"
    return f"last_over_time({series}[{within}]) == 1"


def reachable(throughout: bool = False) -> str:
    """A series for each gateway that answers both scrape jobs."""
    # This job is scraped every 5 s, and may take as long.
    sites_job = _is_one(f'up{{job="siren-sites", {GATEWAY}}}', throughout, within="15s")
    return f"({_is_one(GATEWAYS, throughout)} and on (gateway) {sites_job})"


def trusted(throughout: bool = False) -> str:
    """A series for each gateway whose word that all is well counts, now or for a whole step."""
    listening = _is_one(f"siren_gateway_listening{{{GATEWAY}}}", throughout)
    return f"({reachable(throughout)} and on (gateway) {listening})"


# Empty only if there is a gateway, and every chosen one is trusted.
BLIND = f"(({GATEWAYS} unless on (gateway) {trusted()}) or absent({GATEWAYS}))"


def or_no_data(expression: str) -> str:
    return f"({expression}) or on () vector({NO_DATA})"


def or_unknown_gateway(expression: str) -> str:
    """For tiles that are named after their gateway, of which there may be none."""
    return f"({expression}) or on () {with_label(f'vector({NO_DATA})', 'gateway', '?')}"


def count_of(series: str, while_blind: bool) -> str:
    """How many of the chosen sites have such a series. While a gateway is blind, 0 is "no data",
    and so is any other number unless it holds `while_blind`."""
    found = f"count({series} and on (gateway, site) {SITES})"
    if while_blind:
        return or_no_data(f"{found} or (vector(0) unless on () {BLIND})")
    return or_no_data(f"({found} or vector(0)) unless on () {BLIND}")


def described(series: str, *facts: str) -> str:
    """The series of the chosen sites, with these labels from the site list."""
    return f"{series} * on (gateway, site) group_left ({', '.join(facts)}) {SITES}"


def with_label(expression: str, name: str, value: str, source: str = "", regex: str = "") -> str:
    return f'label_replace({expression}, "{name}", "{value}", "{source}", "{regex}")'


def numbered(label: str, numbers: Mapping[str, int]) -> str:
    """A constant series for each value of the label."""
    series = (with_label(f"vector({number})", label, name) for name, number in numbers.items())
    return f"({' or '.join(series)})"


def share_of_range(sites: str, available: int, step: str) -> str:
    """Per site, the share of the whole time range in which it was known to be available (1) or
    known not to be (0). What is left of the range is unknown."""
    stopping = 'fault=~"technical|switched_off|not_triggered|silent"'
    works = (
        f"siren_site_can_sound{{{sites}}} or on (gateway, site) "
        f"1 - max by (gateway, site) (siren_fault_active{{{sites}, {stopping}}})"
    )
    # Doubt makes time unknown, unless the site is known not to work.
    in_doubt = (
        f"siren_site_doubt{{{sites}}} unless on (gateway, site) "
        f"(siren_site_readiness{{{sites}}} == 2 or siren_fault_active{{{sites}, {stopping}}} == 1)"
    )
    known = (
        f"max by (gateway, site) ({works}) unless on (gateway, site) "
        f"(siren_site_state{{{sites}}} == 1 or ({in_doubt}))"
    )
    counted = f"(({known}) == bool {available}) and on (gateway) {trusted()}"
    return (
        f"sum_over_time(({counted})[$__range:{step}]) "
        f"/ scalar(count_over_time(vector(1)[$__range:{step}]))"
    )


def instant(expression: str, legend: str) -> prometheus.Dataquery:
    """Without a legend, Grafana would name the series after its PromQL."""
    return _promql(expression).instant().legend_format(legend)


def rows(expression: str) -> prometheus.Dataquery:
    return _promql(expression).instant().format(PromQueryFormat.TABLE)


def over_time(expression: str, legend: str) -> prometheus.Dataquery:
    return _promql(expression).range().legend_format(legend)


def _promql(expression: str) -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expression)


class InfluxQL(Dataquery, Builder[Dataquery]):
    """The SDK has no builder for InfluxDB. With a legend the result is series, else a table."""

    def __init__(self, query: str, legend: str | None = None) -> None:
        self._json: dict[str, object] = {"datasource": INFLUXDB, "query": query, "rawQuery": True}
        self._json["resultFormat"] = "time_series" if legend else "table"
        if legend:
            self._json["alias"] = legend

    def ref_id(self, name: str) -> Self:
        self._json["refId"] = name
        return self

    def build(self) -> Self:
        return self

    def to_json(self) -> dict[str, object]:
        return self._json


Query = prometheus.Dataquery | InfluxQL
