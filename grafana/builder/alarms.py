"""The open alarms: how many, the worst of them, and all of them."""

from itertools import product

from grafana_foundation_sdk.builders import stat, table

from gateway.fleet.vocabulary import POWER_FAULTS, Fault, State
from grafana.builder import panels
from grafana.builder.colours import (
    NO_DATA_COLOUR,
    QUIET,
    STATE_COLOURS,
    Looks,
    translations,
)
from grafana.builder.queries import (
    BLIND,
    GATEWAY,
    SITES,
    count_of,
    described,
    numbered,
    rows,
    with_label,
)
from grafana.builder.ranking import Calm, Ranked, newest_first, on_show, ranking
from grafana.builder.signs import Sign
from grafana.builder.words import Words

_SINCE = f"siren_fault_since_timestamp_seconds{{{GATEWAY}}}"
OPEN = f"({_SINCE} and on (gateway, site) {SITES})"

_SAME = "on (gateway, site, fault)"
_MISSED = "missed_opening"
_GRAVE = (Fault.SABOTAGE, _MISSED, Fault.OVERHEAT)  # whether or not the siren can still sound
_WORST_FIRST = [*dict.fromkeys([*_GRAVE, *Fault])]
# A score is 100 for each step of the state that the alarm causes, plus this, plus 1 if it waits
# for an acknowledgement.
_RANKS = {str(fault): 2 * rank for rank, fault in enumerate(reversed(_WORST_FIRST))}


def _states() -> str:
    grave = f'siren_fault_since_timestamp_seconds{{{GATEWAY}, fault=~"{"|".join(_GRAVE)}"}}'
    return f"({grave} * 0 + {State.SABOTAGE.number} or {_SAME} siren_fault_state{{{GATEWAY}}})"


def _scores() -> str:
    waiting = f"siren_fault_unacknowledged{{{GATEWAY}}} == 1 or {_SAME} {_SINCE} * 0"
    ranked = f"{_states()} * 100 + on (fault) group_left () {numbered('fault', _RANKS)}"
    return f"({ranked} + {_SAME} ({waiting}) + {_SAME} {newest_first(_SINCE)})"


def _looks(words: Words) -> Looks:
    looks = {}
    for fault, waits in product(_WORST_FIRST, (0, 1)):
        for state in [State.SABOTAGE] if fault in _GRAVE else [State.UNAVAILABLE, State.DEGRADED]:
            text = words.group("fault")[fault]
            if state is State.UNAVAILABLE and fault in POWER_FAULTS:
                text += f" · {words.group('state')[state]}"
            if waits or fault == _MISSED:
                text += f" · {words.gettext('not acknowledged')}"
            looks[state.number * 100 + _RANKS[fault] + waits] = (text, STATE_COLOURS[state])
    return looks


def on_the_wall() -> str:
    return on_show(_scores())


def total(words: Words) -> Sign:
    return Sign(words.gettext("Open alarms"), count_of(_SINCE, while_blind=True))


def worst(words: Words) -> stat.Panel:
    none = Calm(
        words.gettext("Open alarms"), "vector(0)", {0: (words.gettext("none"), "transparent")}
    )
    ranked = Ranked(OPEN, _scores(), _looks(words), letters=44)
    return ranking(words, words.gettext("Alarms, worst first"), ranked, none)


def every(words: Words) -> table.Panel:
    """An empty table would also be what a failed query shows, so "none" is a row of its own."""
    since = described(f"{_SINCE} * 1000", "name", "municipality")
    # The value is taken by the time, so the whole part of the score becomes a label.
    scores = f'count_values by (gateway, site, fault) ("score", floor({_scores()}))'
    blind = with_label(f"{BLIND} * 0", "name", "$1", "gateway", "(.*)")
    found = [
        with_label(blind, "score", "no_data"),
        f"{since} * {_SAME} group_left (score) {scores}",
    ]
    query = f"sort_desc(({' or '.join(found)}) or on () {with_label('vector(0)', 'score', 'none')})"
    headings = {"score": words.column("fault")}
    headings |= {it: words.column(it) for it in ("name", "municipality")}
    headings["Value"] = words.gettext("Since")
    by_score = panels.transformation("sortBy", sort=[{"field": "score", "desc": True}])
    title = words.gettext("Open alarms")
    panel = panels.listing(words, title, rows(query), [], headings, prepare=[by_score])
    looks = {str(score): look for score, look in _looks(words).items()} | {
        "no_data": (words.no_data.upper(), NO_DATA_COLOUR),
        "none": (words.gettext("No open alarms"), QUIET),
    }
    texts, colours = ({key: look[part] for key, look in looks.items()} for part in (0, 1))
    age = {"unit": "dateTimeFromNow", "mappings": translations({"0": "–"}, {})}
    panel.override_by_name("Value", panels.properties(age))
    return panels.coloured(panel, "score", texts, colours)
