"""Faults and notes, gathered so that one run tells everything."""

from collections import defaultdict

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


class Findings:
    def __init__(self) -> None:
        self.fault_count = 0
        self._faults: list[tuple[int, str]] = []
        self._notes: defaultdict[str, list[int]] = defaultdict(list)

    def fault(self, row: int, column: str, cause: str) -> None:
        self.fault_count += 1
        if len(self._faults) < MAX_FAULTS_SHOWN:
            self._faults.append((row, in_cell(row, column, cause)))

    def note(self, text: str, row: int | None = None) -> None:
        """Equal notes become one, which names their rows."""
        self._notes[text] += [row] if row else []

    def faults(self) -> list[str]:
        lines = [text for _, text in sorted(self._faults, key=lambda it: it[0])]
        more = self.fault_count - len(lines)
        return [*lines, Reason("list.more", "and {more} more", more=more)] if more else lines

    def notes(self) -> list[str]:
        return [f"{_name(rows)}: {text}" if rows else text for text, rows in self._notes.items()]


def _name(rows: list[int]) -> str:
    named = ", ".join(map(str, rows[:_MAX_ROWS_NAMED]))
    more = f" and {len(rows) - _MAX_ROWS_NAMED} more" if len(rows) > _MAX_ROWS_NAMED else ""
    return f"row{'s' * (len(rows) > 1)} {named}{more}"
