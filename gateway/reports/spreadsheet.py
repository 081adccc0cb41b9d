"""CSV as German Excel opens it with a double click."""

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

Cell = str | int | float | None

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # and their full-width forms


def write_csv(out: TextIO, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """`out` must encode as UTF-8 and leave line ends alone."""
    out.write("\N{BYTE ORDER MARK}")
    writer = csv.writer(out, delimiter=";", lineterminator="\r\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        is_live = value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))
        return f"'{value}" if is_live else value
    if isinstance(value, float):
        return f"{value:.2f}".replace(".", ",")
    return "" if value is None else str(value)
