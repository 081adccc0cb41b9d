"""What is known and what is not: the three numbers, the sites yet to be heard, and doubt."""

from grafana_foundation_sdk.builders import stat, table
from grafana_foundation_sdk.models.common import BigValueTextMode

from gateway.fleet.vocabulary import Doubt, Readiness, State
from gateway.outputs.metrics.sites import READINESS_NUMBERS
from grafana.builder import panels
from grafana.builder.colours import STATE_COLOURS
from grafana.builder.queries import (
    GATEWAY,
    GATEWAYS,
    SITES,
    count_of,
    described,
    instant,
    or_no_data,
    reachable,
    rows,
)
from grafana.builder.signs import Sign
from grafana.builder.words import Words

_COLOURS = {
    Readiness.CAN_SOUND: STATE_COLOURS[State.OK],
    Readiness.CANNOT_SOUND: STATE_COLOURS[State.UNAVAILABLE],
    Readiness.NOT_KNOWN: STATE_COLOURS[State.UNKNOWN],
}


def sirens(words: Words, readiness: Readiness) -> Sign:
    """Beside a blind gateway, a small number of "not known" would be a false comfort too."""
    found = f"siren_site_readiness{{{GATEWAY}}} == {READINESS_NUMBERS[readiness]}"
    count = count_of(found, while_blind=readiness is Readiness.CANNOT_SOUND)
    name = words.group("readiness")[readiness]
    return Sign(name, count, _COLOURS[readiness])


def never_heard(words: Words) -> Sign:
    count = count_of(f"siren_site_heard{{{GATEWAY}}} == 0", while_blind=True)
    return Sign(words.group("doubt")[Doubt.NEVER_HEARD], count, STATE_COLOURS[State.UNKNOWN])


def heard(words: Words) -> stat.Panel:
    chosen = f"(siren_site_heard{{{GATEWAY}}} and on (gateway, site) {SITES})"
    gone = f"({GATEWAYS} unless on (gateway) {reachable()})"
    part, whole = (or_no_data(f"{it}{chosen} unless on () {gone}") for it in ("sum", "count"))
    title = words.gettext("Commissioning")
    return (
        panels.number(words, title, instant(part, words.gettext("Sites heard")))
        .with_target(instant(whole, words.gettext("Sites with a radio")).ref_id("B"))
        .text_mode(BigValueTextMode.VALUE_AND_NAME)
    )


def in_doubt(words: Words, sites: str, columns: list[str]) -> table.Panel:
    """Newest first, so that sites yet to be heard do not bury the rest."""
    since = described(f"siren_site_doubt_since_timestamp_seconds{{{sites}}} * 1000", "name")
    title, heading = words.gettext("Doubt"), {"Value": words.gettext("Since")}
    panel = panels.listing(words, title, rows(f"sort_desc({since})"), columns, heading)
    return panel.override_by_name("Value", panels.properties({"unit": "dateTimeFromNow"}))
