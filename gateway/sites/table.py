"""What a CSV file and a worksheet have in common: numbered rows of text."""

import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from gateway.fleet.reasons import Reason

MAX_SITES = 50_000
HEAD_ROWS = 50  # the header is looked for among this many filled rows
MAX_ROWS = MAX_SITES + 2 * HEAD_ROWS  # leaves room for titles and totals
TOO_MANY = Reason(
    "list.too_many",
    "more than {limit:,} sites, which is the limit. Split the list between gateways",
    limit=MAX_SITES,
)
MAX_CELLS = 3_000_000
TOO_MANY_CELLS = Reason(
    "list.too_many_cells",
    "more than {limit:,} filled cells. Remove unused columns",
    limit=MAX_CELLS,
)
TOO_LARGE = Reason(
    "list.too_large",
    "the workbook takes too much memory or time: a cell lies far outside the list, or the file "
    "is damaged. Copy the filled rows to a new workbook, or save them as CSV",
)


class UnusableError(Exception):
    """The file as a whole cannot be read. The text names cause and remedy."""


class Unreadable(str):
    """Stands in a cell that has no value, and says why. It is a fault only in a column we read."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


class Row(NamedTuple):
    number: int  # as Excel shows it
    cells: Mapping[int, str]  # the filled ones, by column from 0


def clean(text: str) -> str:
    """One trimmed line in NFC, without control characters or invisible ones."""
    if not text.isprintable():
        text = "".join(map(_visible, text))
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _visible(character: str) -> str:
    category = unicodedata.category(character)
    return "" if category in ("Cf", "Cs") else " " if category == "Cc" else character


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


def column_letters(index: int) -> str:
    higher, lowest = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + lowest)
