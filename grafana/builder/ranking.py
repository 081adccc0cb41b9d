"""A list in large letters: the worst few, and how many more there are.

A stat panel shows a name and a value for each series. So the value is a score: its whole part
stands for a text and a colour, and its fraction orders the equals.
"""

from typing import NamedTuple

from grafana_foundation_sdk.builders import common, stat
from grafana_foundation_sdk.builders.dashboard import DashboardLink
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.common import VizOrientation

from grafana.builder import panels
from grafana.builder.colours import QUIET, Looks, mappings
from grafana.builder.page import site_link
from grafana.builder.queries import (
    BLIND,
    NO_DATA,
    SITES,
    described,
    instant,
    numbered,
    with_label,
)
from grafana.builder.words import Words

_ROWS = 8  # and one for the rest
_MORE, _EMPTY = -2, -3
# Blindness takes one row, however many gateways it concerns. So does a filter that fits no site.
_UNSURE = f"(topk(1, group by (gateway) ({BLIND})) or on () absent(group({SITES})))"
_ROOM = f"({_ROWS} - (count({_UNSURE}) or vector(0)))"
_BLANK = "\N{NO-BREAK SPACE}"  # Grafana replaces an empty text


class Ranked(NamedTuple):
    members: str  # the series to be listed, of the chosen sites
    scores: str  # for each member; the highest is the worst
    looks: Looks  # by a score's whole part
    letters: int  # how many of a name fit the panel's width


class Calm(NamedTuple):
    """The one tile of an empty list."""

    name: str
    value: str
    looks: Looks


def newest_first(timestamps: str) -> str:
    return f"({timestamps}) / 1e10"


def on_show(scores: str) -> str:
    """Those of the chosen sites' scores that get a row."""
    return f"topk(scalar({_ROOM}), {described(f'({scores})', 'name', 'municipality')})"


def ranking(words: Words, title: str, ranked: Ranked, calm: Calm) -> stat.Panel:
    worst = f"sort_desc({on_show(ranked.scores)})"
    surplus = f"(count({ranked.members}) - {_ROOM})"
    more = f'count_values("more", {surplus} > 0)'
    # Empty rows keep a single battery fault from filling the panel with its colour.
    slots = numbered("slot", {str(it): -it for it in range(_ROWS + 1)})
    empty = f"({slots} >= scalar({surplus}))"
    named = with_label(f"{_UNSURE} * 0 + {NO_DATA}", "gateway", "?", "gateway", "")
    queries = {
        "blind": instant(named, "Gateway {{gateway}}"),
        "worst": instant(_captioned(worst, ranked.letters), "{{caption}}"),
        "more": instant(f"{more} * {_MORE}", words.gettext("and {count} more", count="{{more}}")),
        "empty": instant(f"{empty} * 0 + {_EMPTY}", _BLANK),
        "calm": instant(f"({calm.value}) unless on () ({ranked.members} or {_UNSURE})", calm.name),
    }
    fillers = {_MORE: (_BLANK, QUIET), _EMPTY: (_BLANK, "transparent")}
    ranges = [
        model.RangeMap(
            options=model.DashboardRangeMapOptions(
                score, score + 0.9, model.ValueMappingResult(*look)
            )
        )
        for score, look in ranked.looks.items()
    ]
    panel = (
        panels.tiles(words, title, queries["blind"], {})
        .targets([query.ref_id(name) for name, query in queries.items()])
        .mappings([*mappings(words, fillers), *ranges])
        .orientation(VizOrientation.HORIZONTAL)
        .text(common.VizTextDisplayOptions().title_size(panels.LETTERS).value_size(24))
    )
    all_of_them = DashboardLink(words.gettext("Show all")).url(
        "/d/siren-history?${__all_variables}"
    )
    # Only a site's row links to a site: Grafana would open the first one for any other.
    overrides: dict[str, dict[str, object]] = {
        "worst": {"links": [site_link(words, "__field.labels").build()]},
        "more": {"links": [all_of_them.build()]},
        "calm": {"mappings": mappings(words, calm.looks)},
    }
    for name, settings in overrides.items():
        panel.override_by_query(name, panels.properties(settings))
    return panel


def _captioned(sites: str, letters: int) -> str:
    """The name, with the municipality if that fits too. A longer line would wrap out of its row."""
    both = f'label_join({sites}, "both", " · ", "name", "municipality")'
    plain = with_label(both, "caption", "$1", "name", "(?s)(.*)")
    placed = with_label(plain, "caption", "$1", "both", f"(.{{0,{letters - 1}}}[^ ])")
    return with_label(placed, "caption", "$1…", "caption", f"(?s)(.{{{letters - 1}}}).{{2,}}")
