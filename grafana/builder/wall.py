"""The control room's wall. What is wrong stays on show while a gateway is deaf; green does not."""

from grafana_foundation_sdk.builders import common, geomap, stat, table
from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.common import FrameGeometrySourceMode, TableCellHeight
from grafana_foundation_sdk.models.geomap import TooltipMode

from gateway.fleet.vocabulary import Fault, Readiness, State
from grafana.builder import doubt, panels, upkeep
from grafana.builder.colours import (
    NO_DATA_COLOUR,
    QUIET,
    STATE_COLOURS,
    mappings,
    state_looks,
    steps,
    translations,
)
from grafana.builder.page import areas, gateways, page, site_link
from grafana.builder.queries import (
    BLIND,
    GATEWAY,
    GATEWAYS,
    NO_DATA,
    count_of,
    described,
    instant,
    or_no_data,
    reachable,
    rows,
    trusted,
    with_label,
)
from grafana.builder.words import Words

_STATE = f"siren_site_state{{{GATEWAY}}}"
_SHOWN_STATE = (
    f"({_STATE} > 0 or ({_STATE} and on (gateway) {trusted()}) or {_STATE} * 0 + {NO_DATA})"
)


def wall(words: Words) -> Dashboard:
    sirens = [(3, doubt.sirens(words, it)) for it in Readiness]
    counts = [(3, _count(words, state)) for state in State]
    in_doubt = doubt.in_doubt(words, GATEWAY, ["name", "reason"])
    return page(
        "wall",
        words.gettext("Sirens: wall"),
        "24h",
        [gateways(words), *areas(words)],
        (3, [(14, reception(words)), (6, doubt.heard(words)), (4, upkeep.deadline_count(words))]),
        (4, [*sirens, *counts]),
        (9, [(15, _alarms(words)), (9, _map(words))]),
        (9, [(13, _tiles(words)), (6, in_doubt), (5, upkeep.in_maintenance(words))]),
    ).refresh("5s")


def reception(words: Words) -> stat.Panel:
    verdicts = [
        f"(1 - siren_gateway_journal_up{{{GATEWAY}}} and on (gateway) {trusted()})",
        f"{reachable()} * 2",
        f"{GATEWAYS} * 0 + 3",
    ]
    verdict = f"max by (gateway) ({' or on (gateway) '.join(verdicts)})"
    looks = {
        0: (words.gettext("Listening"), STATE_COLOURS[State.OK]),
        1: (words.gettext("Journal trouble"), STATE_COLOURS[State.UNAVAILABLE]),
        2: (words.gettext("NO DATA: no radio is listening"), NO_DATA_COLOUR),
        3: (words.gettext("NO DATA: unreachable"), NO_DATA_COLOUR),
    }
    query = instant(or_no_data(verdict), "Gateway {{gateway}}")
    return panels.tiles(words, words.gettext("Reception"), query, looks).wide_layout(True)


def _count(words: Words, state: State) -> stat.Panel:
    count = count_of(f"{_STATE} == {state.number}", while_blind=state is not State.OK)
    colours = {0: QUIET, 1: STATE_COLOURS[state]}
    return panels.number(words, words.group("state")[state], instant(count), colours)


def _open_alarms() -> str:
    """An empty table would also be what a failed query shows, so "none" is a row of its own."""
    since = f"siren_fault_since_timestamp_seconds{{{GATEWAY}}} * 1000"
    alarms = with_label(described(since, "name", "municipality"), "status", "unacknowledged")
    active = described(
        f"({since} and on (gateway, site, fault) siren_fault_active{{{GATEWAY}}} == 1 "
        f"unless on (gateway, site, fault) siren_fault_unacknowledged{{{GATEWAY}}} == 1)",
        *("name", "municipality"),
    )
    alarms = f"{with_label(active, 'status', 'active')} or on (gateway, site, fault) {alarms}"
    blind = with_label(f"{BLIND} * 0", "name", "$1", "gateway", "(.*)")
    none = with_label("vector(0)", "fault", "none")
    found = f"({alarms} or {with_label(blind, 'fault', 'no_data')}) or on () {none}"
    worst, *others = Fault
    for rank, fault in enumerate(("no_data|none", f"{worst}|missed_opening", *others)):
        found = with_label(found, "rank", f"{rank:02}", "fault", fault)
    return f"sort_desc({found})"


def _alarms(words: Words) -> table.Panel:
    faults = words.group("fault") | {
        "no_data": words.no_data.upper(),
        "none": words.gettext("No open alarms"),
    }
    colours = dict.fromkeys(faults, STATE_COLOURS[State.UNAVAILABLE])
    colours |= dict.fromkeys(("mains", "battery"), STATE_COLOURS[State.DEGRADED])
    colours |= dict.fromkeys(
        ("sabotage", "missed_opening", "overheat"), STATE_COLOURS[State.SABOTAGE]
    )
    colours |= {"no_data": NO_DATA_COLOUR, "none": QUIET}
    statuses = {
        "active": words.gettext("active"),
        "unacknowledged": words.gettext("not acknowledged"),
    }
    settings: dict[str, dict[str, object]] = {
        "fault": {
            "mappings": translations(faults, colours),
            "custom.cellOptions": {"type": "color-background", "mode": "basic"},
        },
        "status": {"mappings": translations(statuses, {})},
        "Value": {"unit": "dateTimeFromNow", "mappings": translations({"0": "–"}, {})},
    }
    panel = panels.listing(
        words,
        words.gettext("Open alarms"),
        rows(_open_alarms()),
        ["fault", "name", "municipality", "status"],
        {"Value": words.gettext("Since")},
        order_by="rank",
    )
    for column, changes in settings.items():
        panel.override_by_name(column, panels.properties(changes))
    return panel.cell_height(TableCellHeight.LG)


def _map(words: Words) -> geomap.Panel:
    placed = described(_SHOWN_STATE, "name", "lat", "lon")
    located = f'siren_site_info{{{GATEWAY}, lat!="", lon!=""}}'
    # Markers are drawn in this order, so the worst lie on top.
    query = rows(f"sort(max without (instance, job) ({placed} and on (gateway, site) {located}))")
    location = common.FrameGeometrySource().mode(FrameGeometrySourceMode.COORDS)
    style = {"color": {"field": "Value"}, "opacity": 1, "size": {"fixed": 7, "min": 7, "max": 7}}
    markers = (
        common.MapLayerOptions()
        .type("markers")
        .name(words.gettext("Sites"))
        .location(location.latitude("lat").longitude("lon"))
        .config({"showLegend": False, "style": style})
        .tooltip(True)
    )
    numbers = [{"targetField": it, "destinationType": "number"} for it in ("lat", "lon")]
    colours = {state.number: colour for state, colour in STATE_COLOURS.items()}
    return (
        panels.asking(geomap.Panel(), words.gettext("Map"), query)
        .with_transformation(panels.transformation("convertFieldType", conversions=numbers))
        .basemap(common.MapLayerOptions().type("default").name(words.gettext("Map")))
        .layers([markers])
        .view(geomap.MapViewConfig().id("fit").all_layers(True).padding(10).zoom(14))
        .controls(geomap.ControlsOptions().show_zoom(True).show_attribution(True))
        .tooltip(geomap.TooltipOptions().mode(TooltipMode.DETAILS))
        .thresholds(steps(colours))
        .override_by_name(
            "Value", panels.properties({"mappings": mappings(words, state_looks(words))})
        )
    )


def _tiles(words: Words) -> stat.Panel:
    """A gateway that is gone takes its sites with it, so one tile stands in for them."""
    gone = f"({GATEWAYS} unless on (gateway) {_STATE} unless on (gateway) {trusted()})"
    stand_in = with_label(f"{gone} * 0 + {NO_DATA}", "name", "Gateway $1", "gateway", "(.*)")
    found = or_no_data(f"{described(_SHOWN_STATE, 'name')} or {stand_in}")
    query = instant(f"sort_desc({found})", "{{name}}")
    panel = panels.tiles(words, words.gettext("Sites"), query, state_looks(words))
    return panel.data_links([site_link(words, "__field.labels")])
