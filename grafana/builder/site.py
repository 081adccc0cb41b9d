"""One site: how it stands, how it stood, and what it said."""

from grafana_foundation_sdk.builders import stat, statetimeline, table
from grafana_foundation_sdk.builders.dashboard import Dashboard, QueryVariable

from gateway.fleet.vocabulary import Fault, State
from grafana.builder import doubt, panels, upkeep
from grafana.builder.colours import QUIET, STATE_COLOURS, state_looks
from grafana.builder.page import areas, one_gateway, page, variable
from grafana.builder.queries import (
    NO_DATA,
    SITE,
    SITES_IN_RANGE,
    InfluxQL,
    instant,
    or_no_data,
    over_time,
    rows,
    share_of_range,
    trusted,
    where,
    with_label,
)
from grafana.builder.words import Words

_NEWEST = f"{where('gateway', 'site')} ORDER BY time DESC LIMIT 500"
_UNSURE = -2


def site(words: Words) -> Dashboard:
    shares = [(4, panel) for panel in _availability(words)]
    in_doubt = doubt.in_doubt(words, SITE, ["reason"])
    return page(
        "site",
        words.gettext("Sirens: one site"),
        "7d",
        [one_gateway(words), *areas(words), _site_choice(words)],
        (3, [(24, _facts(words))]),
        (4, [(6, _state(words)), (6, _last_heard(words)), *shares]),
        (
            6,
            [
                (8, in_doubt),
                (6, upkeep.site_maintenance(words)),
                (10, upkeep.site_deadlines(words)),
            ],
        ),
        (5, [(24, _state_timeline(words))]),
        (8, [(24, _fault_timeline(words))]),
        (12, [(17, _events(words)), (7, _statuses(words))]),
    )


def _site_choice(words: Words) -> QueryVariable:
    query = f"query_result(count by (name, site) {SITES_IN_RANGE})"
    parts = '/name="(?<text>.*)", ?site="(?<value>.*)"/'
    return variable("site", words.column("name"), query).regex(parts)


def _facts(words: Words) -> table.Panel:
    columns = ["name", "site", "issi", "kind", "district", "municipality", "address"]
    return panels.listing(words, words.gettext("Site"), rows(f"siren_site_info{{{SITE}}}"), columns)


def _believed(values: str, throughout: bool = False) -> str:
    """Trouble counts as it was last known. That there is none counts only if somebody listened."""
    return f"{values} > 0 or ({values} and on (gateway) {trusted(throughout)})"


def _state(words: Words) -> stat.Panel:
    state = _believed(f"siren_site_state{{{SITE}}}")
    query = instant(or_no_data(f"max({state})"), words.gettext("now"))
    tile = panels.tiles(words, words.gettext("State"), query, state_looks(words))
    return tile.wide_layout(True)


def _last_heard(words: Words) -> stat.Panel:
    title = words.gettext("Last heard")
    query = instant(or_no_data(f"max(siren_last_heard_timestamp_seconds{{{SITE}}}) * 1000"), title)
    return panels.number(words, title, query).unit("dateTimeFromNow")


def _availability(words: Words) -> list[stat.Panel]:
    available, unavailable = (
        f"(sum({share_of_range(SITE, value, '1m')}) or vector(0))" for value in (1, 0)
    )
    shares = {
        words.gettext("Available"): available,
        words.gettext("Unavailable"): unavailable,
        words.gettext("Unknown"): f"clamp_min(1 - {available} - {unavailable}, 0)",
    }
    explanation = words.gettext(
        "Share of the chosen time range. Time in doubt, not listened or without data is unknown."
    )
    return [
        panels.number(words, title, instant(share, title))
        .unit("percentunit")
        .decimals(2)
        .description(explanation)
        for title, share in shares.items()
    ]


def _state_timeline(words: Words) -> statetimeline.Panel:
    # The worst of each step, so that zooming out hides no short sabotage.
    worst = _believed(f"max_over_time(siren_site_state{{{SITE}}}[$__interval])", throughout=True)
    query = over_time(or_no_data(f"max({worst})"), words.gettext("State"))
    title = words.gettext("State over time")
    return panels.timeline(words, title, query, state_looks(words))


def _fault_timeline(words: Words) -> statetimeline.Panel:
    active, in_doubt, state = (
        f"max_over_time(siren_fault_active{{{SITE}}}[$__interval])",
        f"max_over_time(siren_site_doubt{{{SITE}}}[$__interval])",
        f"max_over_time(siren_site_state{{{SITE}}}[$__interval])",
    )
    # A fault with no worse state than `unknown` is the silence of a site yet to be heard.
    unsure = (
        f"({active} == 0 and on (gateway, site) {in_doubt}) "
        f"or ({active} == 1 and on (gateway, site) {state} == {State.UNKNOWN.number})"
    )
    worst = f"({unsure}) * 0 + {_UNSURE} or {_believed(active, throughout=True)}"
    looks = {
        _UNSURE: (words.group("state")[State.UNKNOWN], STATE_COLOURS[State.UNKNOWN]),
        0: (words.gettext("no"), QUIET),
        1: (words.gettext("active"), STATE_COLOURS[State.UNAVAILABLE]),
    }
    title = words.gettext("Faults over time")
    # A timeline draws a value on across a gap, so gaps are filled.
    gaps = (with_label(f"vector({NO_DATA})", "fault", fault) for fault in Fault)
    query = over_time(" or ".join([f"max by (fault) ({worst})", *gaps]), "{{fault}}")
    return panels.renamed(panels.timeline(words, title, query, looks), words.group("fault"))


def _events(words: Words) -> table.Panel:
    # "id" is there because InfluxDB returns no row in which every chosen field is empty.
    fields = '"id", "event", "fault", "by", "comment", "to", "reason", "moved_from", "moved_to"'
    query = InfluxQL(f"SELECT {fields} FROM siren_event {_NEWEST}")
    columns = ["Time", "event", "fault", "by", "comment", "to", "reason", "moved_from", "moved_to"]
    return panels.listing(words, words.gettext("Events"), query, columns)


def _statuses(words: Words) -> table.Panel:
    query = InfluxQL(f'SELECT "code", "name" AS "message" FROM siren_status {_NEWEST}')
    title = words.gettext("Status messages")
    return panels.listing(words, title, query, ["Time", "code", "message"])
