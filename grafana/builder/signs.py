"""A row of tiles that name themselves, because a panel's title is too small for a wall."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from grafana_foundation_sdk.builders import common, stat
from grafana_foundation_sdk.models.common import VizOrientation

from grafana.builder import panels
from grafana.builder.colours import QUIET, Looks, mappings, steps
from grafana.builder.queries import instant
from grafana.builder.words import Words


class Sign(NamedTuple):
    name: str
    expression: str  # must always give one series
    colour: str = QUIET  # of a number above 0
    looks: Looks | None = None  # for values that stand for a text
    unit: str = "none"


def signs(words: Words, row: Sequence[Sign], value_size: int | None = None) -> stat.Panel:
    """Without `value_size`, the values are as large as the longest allows."""
    queries = {
        name: instant(it.expression, it.name).ref_id(name)
        for name, it in zip(ascii_uppercase, row, strict=False)
    }
    sizes = common.VizTextDisplayOptions().title_size(panels.LETTERS)
    panel = (
        panels.tiles(words, "", queries["A"], {})
        .targets([*queries.values()])
        .orientation(VizOrientation.VERTICAL)
        .text(sizes.value_size(value_size) if value_size else sizes)
        .transparent(True)
    )
    for name, sign in zip(queries, row, strict=True):
        panel.override_by_query(name, panels.properties(_settings(words, sign)))
    return panel


def _settings(words: Words, sign: Sign) -> Mapping[str, object]:
    return {
        "thresholds": steps({0: QUIET, 1: sign.colour}).build(),
        "mappings": mappings(words, sign.looks or {}),
        "unit": sign.unit,
    }
