"""The kinds of panel, each set up once."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import TypeVar

from grafana_foundation_sdk.builders import common, geomap, stat, statetimeline, table, timeseries
from grafana_foundation_sdk.builders.dashboard import FieldColor
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model

from gateway.fleet.vocabulary import State
from grafana.builder.colours import QUIET, STATE_COLOURS, Looks, mappings, steps, translations
from grafana.builder.queries import INFLUXDB, PROMETHEUS, InfluxQL, Query
from grafana.builder.words import Words

Panel = stat.Panel | table.Panel | geomap.Panel | statetimeline.Panel | timeseries.Panel
P = TypeVar("P", stat.Panel, table.Panel, geomap.Panel, statetimeline.Panel, timeseries.Panel)

LETTERS = 26  # pixels, for names on the wall
LATEST = " (last)"  # what Grafana appends to a column of which it keeps each group's last value
_TRANSLATED = {it: it for it in ("fault", "event", "kind", "programme", "deadline")} | {
    "message": "code",
    "reason": "doubt",  # a person's reason has no translation, and stays as it is
}
_WIDTHS = {"Time": 190, "opened": 170, "activation": 70, "code": 70, "count": 90, "no_reply": 150}
_WIDTHS |= dict.fromkeys(("name", "site_name"), 280)
_GRAVE = dict.fromkeys(("sabotage", "overheat"), STATE_COLOURS[State.SABOTAGE])


def asking(panel: P, title: str, *queries: Query) -> P:
    panel.title(title).datasource(INFLUXDB if isinstance(queries[0], InfluxQL) else PROMETHEUS)
    for name, query in zip(ascii_uppercase, queries, strict=False):
        panel.with_target(query.ref_id(name))
    return panel


def number(
    words: Words, title: str, query: Query, colours: Mapping[int, str] | None = None
) -> stat.Panel:
    return (
        asking(stat.Panel(), title, query)
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]).values(False))
        .color_mode(options.BigValueColorMode.BACKGROUND_SOLID)
        .graph_mode(options.BigValueGraphMode.NONE)
        .text_mode(options.BigValueTextMode.VALUE)
        .justify_mode(options.BigValueJustifyMode.CENTER)
        .orientation(options.VizOrientation.AUTO)
        .color_scheme(FieldColor().mode(model.FieldColorModeId.THRESHOLDS))
        .thresholds(steps(colours or {0: QUIET}))
        .mappings(mappings(words, {}))
        .no_value(words.no_data)
    )


def tiles(words: Words, title: str, query: Query, looks: Looks) -> stat.Panel:
    """A tile for each series, which says its state in words as well as in colour."""
    colours = {value: colour for value, (_, colour) in looks.items()}
    return (
        number(words, title, query, colours)
        .text_mode(options.BigValueTextMode.VALUE_AND_NAME)
        .wide_layout(False)
        .mappings(mappings(words, looks))
    )


def listing(
    words: Words,
    title: str,
    query: Query,
    columns: Sequence[str],
    headings: Mapping[str, str] | None = None,
    order_by: str | None = None,
    prepare: Sequence[model.DataTransformerConfig] = (),
) -> table.Panel:
    """Shows `columns`, then those that have `headings` of their own, and no others."""
    shown = {name: words.column(name.removesuffix(LATEST)) for name in columns}
    shown |= headings or {}
    panel = asking(table.Panel(), title, query).no_value(words.no_data).min_width(50)
    for step in prepare:
        panel.with_transformation(step)
    if order_by:
        panel.with_transformation(transformation("sortBy", sort=[{"field": order_by}]))
    order = {name: position for position, name in enumerate(shown)}
    panel.with_transformation(only([*shown]))
    panel.with_transformation(transformation("organize", indexByName=order))
    for name, heading in shown.items():
        settings: dict[str, object] = {"displayName": heading, "noValue": "–"}
        if width := _WIDTHS.get(name.removesuffix(LATEST)):
            settings["custom.width"] = width
        if group := _TRANSLATED.get(name.removesuffix(LATEST)):
            settings["mappings"] = translations(words.group(group), _GRAVE)
        panel.override_by_name(name, properties(settings))
    return panel


def only(columns: Sequence[str]) -> model.DataTransformerConfig:
    return transformation("filterFieldsByName", include={"names": columns})


def coloured(
    panel: table.Panel, column: str, texts: Mapping[str, str], colours: Mapping[str, str]
) -> table.Panel:
    settings = {
        "mappings": translations(texts, dict.fromkeys(texts, QUIET) | dict(colours)),
        "custom.cellOptions": {"type": "color-background", "mode": "basic"},
    }
    return panel.override_by_name(column, properties(settings))


def timeline(words: Words, title: str, query: Query, looks: Looks) -> statetimeline.Panel:
    return (
        asking(statetimeline.Panel(), title, query)
        .interval("1m")
        .merge_values(True)
        .fill_opacity(100)
        .show_value(options.VisibilityMode.AUTO)
        .legend(_legend())
        .tooltip(_tooltip())
        .color_scheme(FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(QUIET))
        .mappings(mappings(words, looks))
    )


def graph(title: str, *queries: Query, unit: str = "short") -> timeseries.Panel:
    return (
        asking(timeseries.Panel(), title, *queries)
        .interval("1m")
        .unit(unit)
        .legend(_legend())
        .tooltip(_tooltip())
    )


def bars(
    title: str, queries: Sequence[Query], names: Mapping[str, str], colours: Mapping[str, str]
) -> timeseries.Panel:
    panel = (
        graph(title, *queries)
        .max_data_points(100)
        .decimals(0)
        .draw_style(options.GraphDrawStyle.BARS)
        .fill_opacity(80)
        .stacking(common.StackingConfig().mode(options.StackingMode.NORMAL))
    )
    for name, colour in colours.items():
        panel.override_by_name(name, properties({"color": {"mode": "fixed", "fixedColor": colour}}))
    return renamed(panel, names)


def renamed(panel: P, names: Mapping[str, str]) -> P:
    """Must come last: a later override would not find a series by its old name."""
    for name, text in names.items():
        panel.override_by_name(name, properties({"displayName": text}))
    return panel


def properties(settings: Mapping[str, object]) -> list[model.DynamicConfigValue]:
    return [model.DynamicConfigValue(name, value) for name, value in settings.items()]


def transformation(name: str, **settings: object) -> model.DataTransformerConfig:
    return model.DataTransformerConfig(id_val=name, options=settings)


def _legend() -> common.VizLegendOptions:
    return (
        common.VizLegendOptions()
        .show_legend(True)
        .display_mode(options.LegendDisplayMode.LIST)
        .placement(options.LegendPlacement.BOTTOM)
    )


def _tooltip() -> common.VizTooltipOptions:
    single = options.TooltipDisplayMode.SINGLE
    return common.VizTooltipOptions().mode(single).sort(options.SortOrder.NONE)
