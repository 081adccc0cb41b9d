"""Deadlines and maintenance."""

from collections.abc import Iterable

from grafana_foundation_sdk.builders import stat, table

from gateway.fleet.vocabulary import Stage, State
from grafana.builder import panels
from grafana.builder.colours import NO_DATA_COLOUR, QUIET, STATE_COLOURS, mappings, translations
from grafana.builder.queries import (
    BLIND,
    GATEWAY,
    SITE,
    count_of,
    described,
    instant,
    or_no_data,
    reachable,
    rows,
    with_label,
)
from grafana.builder.signs import Sign
from grafana.builder.words import Words

# Worst first, with their numbers in `siren_deadline_stage`.
_STAGES = {Stage.PASSED: 3, Stage.SOON: 2, Stage.UNKNOWN: 1, Stage.RUNNING: 0}
_STAGE_COLOURS: dict[str, str] = {
    Stage.PASSED: STATE_COLOURS[State.UNAVAILABLE],
    Stage.SOON: STATE_COLOURS[State.DEGRADED],
    Stage.UNKNOWN: STATE_COLOURS[State.UNKNOWN],
    "no_data": NO_DATA_COLOUR,
}
_TIME = {"unit": "dateTimeAsLocal", "mappings": translations({"0": "–"}, {})}


def _deadlines(sites: str, stages: Iterable[Stage]) -> str:
    """The value is when it is due, or 0. Without a trusted gateway, a row says so."""
    due = f"siren_deadline_timestamp_seconds{{{sites}}} * 1000"
    parts = [with_label(f"max({BLIND}) * 0", "stage", "no_data")]
    for rank, stage in enumerate(stages, start=1):
        found = f"(siren_deadline_stage{{{sites}}} == {_STAGES[stage]})"
        same = "on (gateway, site, deadline)"
        dated = described(f"({due} and {same} {found} or {same} {found} * 0)", "name")
        parts.append(with_label(with_label(dated, "stage", stage), "rank", str(rank)))
    parts[0] = with_label(parts[0], "rank", "0")
    return " or ".join(parts)


def _deadline_table(words: Words, query: str, columns: list[str]) -> table.Panel:
    title, due = words.gettext("Deadlines"), {"Value": words.gettext("Due")}
    panel = panels.listing(words, title, rows(query), columns, due, order_by="rank")
    panel.override_by_name("Value", panels.properties(_TIME))
    stages = words.group("stage") | {"no_data": words.no_data.upper()}
    return panels.coloured(panel, "stage", stages, _STAGE_COLOURS)


def pressing_deadlines(words: Words) -> table.Panel:
    stages = [it for it in _STAGES if it is not Stage.RUNNING]
    return _deadline_table(words, _deadlines(GATEWAY, stages), ["stage", "deadline", "name"])


def site_deadlines(words: Words) -> table.Panel:
    return _deadline_table(words, _deadlines(SITE, _STAGES), ["stage", "deadline"])


def deadline_count(words: Words) -> Sign:
    pressing = f"siren_deadline_stage{{{GATEWAY}}} >= {_STAGES[Stage.SOON]}"
    count = count_of(pressing, while_blind=True)
    return Sign(words.gettext("Deadlines due"), count, _STAGE_COLOURS[Stage.SOON])


def maintenance_count(words: Words) -> Sign:
    count = count_of(f"siren_maintenance_until_timestamp_seconds{{{GATEWAY}}}", while_blind=True)
    return Sign(words.gettext("In maintenance"), count)


def in_maintenance(words: Words) -> table.Panel:
    until = described(f"siren_maintenance_until_timestamp_seconds{{{GATEWAY}}} * 1000", "name")
    title, heading = words.gettext("In maintenance"), {"Value": words.gettext("Until")}
    panel = panels.listing(words, title, rows(f"sort({until})"), ["name"], heading)
    return panel.override_by_name("Value", panels.properties(_TIME))


def site_maintenance(words: Words) -> stat.Panel:
    until = f"max(siren_maintenance_until_timestamp_seconds{{{SITE}}}) * 1000"
    none = f"max(siren_site_state{{{SITE}}} and on (gateway) {reachable()}) * 0"
    title = words.gettext("In maintenance until")
    query = instant(or_no_data(f"{until} or {none}"), title)
    return (
        panels.number(words, title, query, {0: QUIET, 1: "blue"})
        .unit("dateTimeAsLocal")
        .mappings(mappings(words, {0: (words.gettext("no maintenance"), QUIET)}))
    )
