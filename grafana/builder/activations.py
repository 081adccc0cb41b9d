"""Did every siren sound? No panel relies on an overwrite, which InfluxDB 3 need not honour."""

import json

from grafana_foundation_sdk.builders import common, stat, table
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.common import BigValueTextMode

from gateway.fleet.activations.activation import Result
from gateway.fleet.vocabulary import State
from grafana.builder import panels
from grafana.builder.colours import QUIET, STATE_COLOURS, steps, translations
from grafana.builder.queries import InfluxQL, where
from grafana.builder.revisions import latest, latest_of_each
from grafana.builder.words import Words

RESULT_COLOURS = {
    Result.TRIGGERED: STATE_COLOURS[State.OK],
    Result.NOT_TRIGGERED: STATE_COLOURS[State.SABOTAGE],
    Result.BUSY_REJECTED: STATE_COLOURS[State.UNAVAILABLE],
    Result.NO_REPLY: STATE_COLOURS[State.SABOTAGE],
    Result.BUSY_STORED: STATE_COLOURS[State.DEGRADED],
    Result.UNKNOWN: STATE_COLOURS[State.UNKNOWN],
    Result.WAITING: STATE_COLOURS[State.UNKNOWN],
}
_FACTS = ("programme", "sources", "phase", "not_held")
_TALLY = ("addressed", *RESULT_COLOURS)
_STEPS = (
    'SELECT "id", "gateway", "number_activation" AS "activation", "opened", "programme", '
    '"sources", "event" AS "phase", "not_held", '
    + ", ".join(f'"number_tally_{it}" AS "{it}"' for it in _TALLY)
    + f' FROM siren_event {where("gateway")} AND "event" =~ /^activation_/'
)
_AS_THEY_STAND = [
    panels.transformation(
        "convertFieldType", conversions=[{"targetField": "opened", "destinationType": "time"}]
    ),
    *latest_of_each("opened", ["gateway", "activation"], [*_FACTS, *_TALLY]),
]


def _without(**values: object) -> model.DataTransformerConfig:
    """Not in the query, where it would also drop the points that are older than such a field."""
    filters = [
        {"fieldName": latest(name), "config": {"id": "equal", "options": {"value": value}}}
        for name, value in values.items()
    ]
    return panels.transformation("filterByValue", filters=filters, type="exclude", match="any")


def _flag(panel: table.Panel, column: str, text: str) -> None:
    mappings = translations({"true": text, "false": "–"}, {})
    panel.override_by_name(latest(column), panels.properties({"mappings": mappings}))


def _headings(words: Words) -> dict[str, str]:
    results = {latest(it): words.group("result")[it] for it in RESULT_COLOURS}
    return {latest("addressed"): words.gettext("Sites")} | results


def _explanation(words: Words) -> str:
    return words.gettext(
        "Counts all of the gateway's sites, whatever the district and municipality. "
        'With "replies alone", silent sirens are missing.'
    )


def live_tally(words: Words) -> stat.Panel:
    headings = _headings(words)
    panel = (
        panels.number(words, words.gettext("Latest activation"), InfluxQL(_STEPS))
        .transformations([*_AS_THEY_STAND, _without(not_held="true")])
        .with_transformation(panels.transformation("limit", limitField=1))
        .with_transformation(panels.only([*headings]))
        .text_mode(BigValueTextMode.VALUE_AND_NAME)
        .wide_layout(False)
        .text(common.VizTextDisplayOptions().title_size(18).value_size(44))
        .no_value(words.gettext("none recorded"))
        .description(_explanation(words))
    )
    for result, colour in RESULT_COLOURS.items():
        thresholds = steps({0: QUIET, 1: colour}).build()
        panel.override_by_name(latest(result), panels.properties({"thresholds": thresholds}))
    return panels.renamed(panel, headings)


def activations(words: Words) -> table.Panel:
    columns = ["opened", "gateway", "activation", *map(latest, _FACTS)]
    title = words.gettext("Activations")
    panel = panels.listing(
        words, title, InfluxQL(_STEPS), columns, _headings(words), prepare=_AS_THEY_STAND
    )
    panel.override_by_name(latest("sources"), panels.properties({"mappings": _sources(words)}))
    _flag(panel, "not_held", words.gettext("Test apparently not held"))
    still_open = ("activation_opened", "activation_updated", "activation_tally")
    phases = dict.fromkeys(still_open, words.gettext("provisional")) | {
        "activation_closed": words.gettext("closed"),
        "activation_corrected": words.gettext("corrected"),
    }
    return panels.coloured(panel, latest("phase"), phases, {}).description(_explanation(words))


def _sources(words: Words) -> list[model.ValueMapping]:
    """An event has them as a JSON list."""
    alone = {json.dumps([name]): text for name, text in words.group("source").items()}
    several = model.DashboardRegexMapOptions(r'/[\[\]"]/g', model.ValueMappingResult(""))
    return [*translations(alone, {}), model.RegexMap(options=several)]


def not_sounded(words: Words) -> table.Panel:
    """A site's result is its last correction, or without one its result at closing."""
    keys = ["gateway", "site", "activation"]
    values = ["programme", "site_name", "municipality", "result", "in_maintenance"]
    fields = ", ".join(f'"{it}"' for it in [*keys, *values, "not_held"])
    chosen = where("gateway", "district", "municipality")
    # No LIMIT: rows that were corrected since could fill it, and hide those that were not.
    results = InfluxQL(
        f"SELECT {fields} FROM siren_activation_result {chosen} AND \"result\" != 'triggered'"
    )
    corrections = InfluxQL(f'SELECT "id", {fields} FROM siren_activation_correction {chosen}')
    prepare = [
        panels.transformation("merge"),
        *latest_of_each("Time", keys, [*values, "not_held"]),
        _without(result=Result.TRIGGERED.value, not_held=True),
    ]
    title = words.gettext("Sirens not known to have sounded")
    columns = ["Time", "activation", *map(latest, values)]
    panel = panels.listing(words, title, results, columns, prepare=prepare).filterable(True)
    panel.with_target(corrections.ref_id("B"))
    _flag(panel, "in_maintenance", words.gettext("In maintenance"))
    colours = {result.value: colour for result, colour in RESULT_COLOURS.items()}
    return panels.coloured(panel, latest("result"), words.group("result"), colours)
