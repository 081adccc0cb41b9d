"""The cells of one worksheet, as text."""

import re
from bisect import bisect_left, bisect_right
from datetime import date, timedelta
from functools import lru_cache

from gateway.sites.table import MAX_ROWS, TOO_MANY, Row, Unreadable, UnusableError
from gateway.sites.workbook import Attributes, Handler, Workbook

_MAX_CELLS = 3_000_000
_NO_RESULT = Unreadable("a formula with no stored result. Open the list in Excel and save it")


class Worksheet(Handler):
    def __init__(self, workbook: Workbook) -> None:
        super().__init__()
        self.rows: dict[int, dict[int, str]] = {}
        self.hidden_rows: list[int] = []
        self._workbook = workbook
        self._merged: list[str] = []
        self._cell: Attributes = {}
        self._row = self._column = self._cell_count = 0
        self._hidden = self._has_formula = self._has_value = False

    def opened(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._cell = attributes
            self._has_formula = self._has_value = False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_index(letters) if letters else self._column + 1
        elif name == "v":
            self._has_value = True
        elif name == "f":
            self._has_formula = True
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            self._hidden = attributes.get("hidden") in ("1", "true")
        elif name == "mergeCell":
            self._merged.append(attributes["ref"])

    def closed(self, name: str) -> None:
        if name == "c":
            if text := self._value(self.take_text()):
                self.rows.setdefault(self._row, {})[self._column] = text
                self._count_cells(1)
        elif name == "row" and self._row in self.rows:
            if self._hidden:
                self.hidden_rows.append(self._row)
            if len(self.rows) > MAX_ROWS:
                raise UnusableError(TOO_MANY)

    def filled_rows(self) -> list[Row]:
        return [Row(number, cells) for number, cells in sorted(self.rows.items())]

    def fill_merged_cells(self) -> None:
        """A value merged down over several rows belongs to each of them."""
        numbers = sorted(self.rows)
        for area in self._merged:
            if corners := re.fullmatch(r"([A-Z]+)([0-9]+):[A-Z]+([0-9]+)", area):
                column, top, bottom = _column_index(corners[1]), int(corners[2]), int(corners[3])
                if text := self.rows.get(top, {}).get(column):
                    below = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
                    self._count_cells(len(below))
                    for number in below:
                        self.rows[number][column] = text

    def _count_cells(self, count: int) -> None:
        self._cell_count += count
        if self._cell_count > _MAX_CELLS:
            raise UnusableError(f"more than {_MAX_CELLS:,} filled cells. Remove unused columns")

    def _value(self, text: str) -> str:
        cell_type = self._cell.get("t", "n")
        if not text:
            gave_empty_text = cell_type == "str" and self._has_value
            return _NO_RESULT if self._has_formula and not gave_empty_text else ""
        if cell_type == "s":
            return self._workbook.strings[int(text)]
        if cell_type == "e":
            return Unreadable(f"the error {text[:20]}. Mend the formula")
        if cell_type == "b":
            return "TRUE" if text == "1" else "FALSE"
        return self._number(float(text)) if cell_type == "n" else text

    def _number(self, number: float) -> str:
        """Keeps the signs that Excel took an entry for a date or a power of ten."""
        formats, style = self._workbook.formats, int(self._cell.get("s", 0))
        code = formats[style] if style < len(formats) else ""
        if "e+" in code:
            return f"{number:.14E}"
        if ("d" in code or "y" in code) and 0 <= number < 1e6:
            start = date(1904, 1, 1) if self._workbook.counts_from_1904 else date(1899, 12, 30)
            return (start + timedelta(int(number))).isoformat()
        return f"{number:.15g}".zfill(0 if code.strip("0") else len(code))


@lru_cache(maxsize=256)
def _column_index(letters: str) -> int:
    if not re.fullmatch(r"[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum(26**place * (ord(it) - 64) for place, it in enumerate(reversed(letters))) - 1
