"""The control room's wall. What is wrong stays on show while a gateway is deaf; green does not.

Only a stat panel can have large letters, so all but the map are stat panels.

There must be no more than five panels. Grafana sends five requests at a time, so while Prometheus
hangs a sixth would be cancelled by every refresh before it could fail, and keep its old picture.
"""

from grafana_foundation_sdk.builders import common, geomap, stat
from grafana_foundation_sdk.builders.dashboard import Dashboard, TimePicker
from grafana_foundation_sdk.models.common import FrameGeometrySourceMode
from grafana_foundation_sdk.models.geomap import TooltipMode

from gateway.fleet.vocabulary import Readiness, State
from grafana.builder import alarms, doubt, health, panels, upkeep
from grafana.builder.colours import (
    NO_DATA_COLOUR,
    QUIET,
    STATE_COLOURS,
    mappings,
    state_looks,
    steps,
)
from grafana.builder.page import areas, gateways, page, site_link
from grafana.builder.queries import (
    BLIND,
    GATEWAY,
    GATEWAYS,
    NO_DATA,
    PROMETHEUS_IN_HASTE,
    SITES,
    count_of,
    described,
    or_no_data,
    reachable,
    rows,
    trusted,
)
from grafana.builder.ranking import Calm, Ranked, newest_first, ranking
from grafana.builder.signs import Sign, signs
from grafana.builder.words import Words

_STATE = f"siren_site_state{{{GATEWAY}}}"


def wall(words: Words) -> Dashboard:
    sirens = [doubt.sirens(words, it) for it in Readiness]
    headline = [*sirens, _sabotages(words), alarms.total(words), _time(words)]
    trouble: list[tuple[int, panels.Panel]] = [
        (9, alarms.worst(words)),
        (7, _sites_in_trouble(words)),
        (8, _map(words)),
    ]
    channels = [_channel(words, it) for it in ("mail", "pager")]
    chores = [doubt.never_heard, upkeep.maintenance_count, upkeep.deadline_count]
    footer = [_reception(words), *channels, *(count(words) for count in chores)]
    dashboard = page(
        "wall",
        words.gettext("Sirens: wall"),
        "24h",
        [gateways(words), *areas(words)],
        (4, [(24, signs(words, headline))]),
        (19, trouble),
        (3, [(24, signs(words, footer, value_size=30))]),
        source=PROMETHEUS_IN_HASTE,
    )
    # Well above the data source's timeout, so that even a busy browser sees a query fail.
    return dashboard.refresh("7s").timepicker(TimePicker().refresh_intervals(["7s"]))


def _sabotages(words: Words) -> Sign:
    count = count_of(f"{_STATE} == {State.SABOTAGE.number}", while_blind=True)
    return Sign(words.group("state")[State.SABOTAGE], count, STATE_COLOURS[State.SABOTAGE])


def _time(words: Words) -> Sign:
    """Nothing else gives a frozen browser or a hung Grafana away."""
    scraped = f"min(timestamp(siren_gateway_listening{{{GATEWAY}}}) and on (gateway) {reachable()})"
    return Sign(words.gettext("Data as of"), or_no_data(f"{scraped} * 1000"), unit="time:HH:mm:ss")


def _reception(words: Words) -> Sign:
    """The worst of the chosen gateways. The lists name it."""
    looks = dict(health.receptions(words)) | {
        2: (words.gettext("NO RADIO"), NO_DATA_COLOUR),
        3: (words.gettext("UNREACHABLE"), NO_DATA_COLOUR),
    }
    return Sign(words.gettext("Reception"), or_no_data(f"max({health.RECEPTION})"), looks=looks)


def _channel(words: Words, channel: str) -> Sign:
    """The worst of the chosen gateways."""
    looks = {
        0: (words.pgettext("channel", "works"), STATE_COLOURS[State.OK]),
        1: (words.pgettext("channel", "works"), QUIET),  # on a wall that must show no green
        2: (words.pgettext("channel", "not set up"), STATE_COLOURS[State.UNKNOWN]),
        3: (words.pgettext("channel", "not yet tried"), STATE_COLOURS[State.UNKNOWN]),
        4: (words.pgettext("channel", "FAILING"), STATE_COLOURS[State.SABOTAGE]),
    }
    up, known = (
        f'siren_gateway_telling_{it}{{{GATEWAY}, channel="{channel}"}}' for it in ("up", "mute")
    )
    verdicts = [
        f"({up} == 0) + 4",
        f"({up} unless on () {BLIND}) * 0",
        up,
        f"{known} * 0 + 3",
        f"{GATEWAYS} * 0 + 2",
    ]
    worst = f"max(({' or on (gateway) '.join(verdicts)}) and on (gateway) {reachable()})"
    gone = f"({GATEWAYS} unless on (gateway) {reachable()})"
    verdict = or_no_data(f"{worst} == 4 or ({worst} unless on () {gone})")
    return Sign(words.group("channel")[channel], verdict, looks=looks)


def _sites_in_trouble(words: Words) -> stat.Panel:
    """Those that the list of alarms has no room for, and those that are only in doubt."""
    began = " or ".join(
        f"max by (gateway, site) (siren_{it}_since_timestamp_seconds{{{GATEWAY}}})"
        for it in ("fault", "site_doubt")
    )
    troubled = f"(max by (gateway, site) ({_STATE} > 0) and on (gateway, site) {SITES})"
    further = f"({troubled} unless on (gateway, site) {alarms.on_the_wall()})"
    scores = f"{further} + ({newest_first(began)} or {troubled} * 0)"
    looks = {value: look for value, look in state_looks(words).items() if value}
    calm = {
        0: (words.gettext("All in order"), STATE_COLOURS[State.OK]),
        1: (words.gettext("no others in trouble"), "transparent"),
    }
    return ranking(
        words,
        words.gettext("Further sites in trouble"),
        Ranked(further, scores, looks, letters=34),
        Calm(words.gettext("Sites"), f"group({alarms.OPEN}) or vector(0)", calm),
    )


def _map(words: Words) -> geomap.Panel:
    """`setup` fixes the view, because one that fits the data is reset by every refresh."""
    shown = f"({_STATE} > 0 or ({_STATE} and on (gateway) {trusted()}) or {_STATE} * 0 + {NO_DATA})"
    placed = described(shown, "name", "lat", "lon")
    located = f'siren_site_info{{{GATEWAY}, lat!="", lon!=""}}'
    # Markers are drawn in this order, so the worst lie on top.
    query = rows(f"sort(max without (instance, job) ({placed} and on (gateway, site) {located}))")
    location = common.FrameGeometrySource().mode(FrameGeometrySourceMode.COORDS)
    size = {"field": "Value", "fixed": 5, "min": 3, "max": 10}
    style = {"color": {"field": "Value"}, "opacity": 1, "size": size}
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
    state = {
        "mappings": mappings(words, state_looks(words)),
        "min": State.OK.number,
        "max": State.SABOTAGE.number,
        "links": [site_link(words, "__data.fields").build()],
    }
    panel = (
        panels.asking(geomap.Panel(), words.gettext("Map"), query)
        .with_transformation(panels.transformation("convertFieldType", conversions=numbers))
        .with_transformation(panels.only(["name", "Value", "gateway", "site", "lat", "lon"]))
        .basemap(common.MapLayerOptions().type("default").name(words.gettext("Map")))
        .layers([markers])
        .view(geomap.MapViewConfig().id("fit").all_layers(True).padding(10).zoom(14))
        .controls(geomap.ControlsOptions().show_zoom(True).show_attribution(True))
        .tooltip(geomap.TooltipOptions().mode(TooltipMode.DETAILS))
        .thresholds(steps(colours))
        .override_by_name("Value", panels.properties(state))
    )
    names = {it: words.column(it) for it in ("name", "gateway", "site")}
    return panels.renamed(panel, names | {"Value": words.gettext("State")})
