"""Faults and notes, gathered so that one run tells everything."""

from collections import defaultdict
from collections.abc import Sequence

from gateway.fleet.reasons import Reason

MAX_FAULTS_SHOWN = 100
_MAX_ROWS_NAMED = 10


class CellError(ValueError):
    """What is wrong with a cell, as the end of a sentence that starts with its text."""

    def __init__(self, column: str, cause: str) -> None:
        super().__init__(cause)
        self.column = column


def in_cell(row: int, column: str, cause: str) -> Reason:
    return Reason(
        "list.cell", "row {row}, column {column}: {cause}", row=row, column=column, cause=cause
    )


def in_column(column: str, cause: str) -> Reason:
    return Reason("list.column", "column {column}: {cause}", column=column, cause=cause)


def joined(texts: Sequence[str]) -> str:
    """With commas, and each still in the reader's language."""
    if len(texts) == 1 or not any(isinstance(it, Reason) for it in texts):
        return texts[0] if len(texts) == 1 else ", ".join(texts)
    half = len(texts) // 2
    return Reason("list.pair", "{a}, {b}", a=joined(texts[:half]), b=joined(texts[half:]))


class Findings:
    """Equal faults become one, which names their rows, and so do equal notes."""

    def __init__(self) -> None:
        self.fault_count = 0
        self._faults: dict[tuple[str, str], list[int]] = {}
        self._notes: defaultdict[str, list[int]] = defaultdict(list)

    def fault(self, row: int, column: str, cause: str) -> None:
        self.fault_count += 1
        if len(self._faults) < MAX_FAULTS_SHOWN or (column, cause) in self._faults:
            self._faults.setdefault((column, cause), []).append(row)

    def note(self, text: Reason, row: int | None = None) -> None:
        self._notes[text] += [row] if row else []

    def faults(self) -> list[str]:
        lines: list[str] = [
            in_cell(rows[0], column, cause)
            if len(rows) == 1
            else Reason(
                "list.cells",
                "{rows}, column {column}: {cause}",
                rows=_name(rows),
                column=column,
                cause=cause,
            )
            for (column, cause), rows in sorted(self._faults.items(), key=lambda it: it[1][0])
        ]
        more = self.fault_count - sum(map(len, self._faults.values()))
        return [*lines, Reason("list.more", "and {more} more", more=more)] if more else lines

    def notes(self) -> list[str]:
        return [
            Reason("list.note", "{rows}: {text}", rows=_name(rows), text=text) if rows else text
            for text, rows in self._notes.items()
        ]


def _name(rows: list[int]) -> Reason:
    named = ", ".join(map(str, rows[:_MAX_ROWS_NAMED]))
    if len(rows) == 1:
        return Reason("list.row", "row {row}", row=named)
    if (more := len(rows) - _MAX_ROWS_NAMED) > 0:
        return Reason("list.many_rows", "rows {rows} and {more} more", rows=named, more=more)
    return Reason("list.rows", "rows {rows}", rows=named)
