"""Finding the header row, and which of its columns holds what."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from gateway.fleet.reasons import Reason
from gateway.sites.findings import Findings, in_cell, joined
from gateway.sites.settings import SiteFormat
from gateway.sites.table import HEAD_ROWS, Row, UnusableError, column_letters, quoted
from gateway.sites.words import (
    EXTRA_HEADERS,
    HEADERS,
    MODEL_HEADER,
    NUMBER_HEADERS,
    fold,
    fold_header,
)

_MAX_HEADER_LENGTH = 200
_MAX_COLUMNS_NAMED = 50
NO_HEADER = Reason(
    "list.no_header",
    "no header row with an ISSI column among the first {rows} rows. "
    'Name that column "ISSI", or map its header to "issi" '
    "under [site_format.columns] in the settings",
    rows=HEAD_ROWS,
)


@dataclass(frozen=True)
class Header:
    row: Row
    places: dict[str, int]  # our column's name -> its index in the file
    extras: dict[str, list[int]] = field(default_factory=dict)  # see `extras`
    models: tuple[int, ...] = ()  # further columns that may tell the kind
    unread: tuple[int, ...] = ()  # nor mapped to "ignore"

    def title(self, column: str) -> str:
        """As the user named it."""
        return self.row.cells[self.places[column]] if column in self.places else column


def find_header(rows: Iterable[Row], site_format: SiteFormat) -> tuple[int, Row] | None:
    """The row that names most columns, the ISSI among them, and how many it names."""
    candidates = []
    for row in islice(rows, HEAD_ROWS):
        claims = _claims(row, site_format)
        if _numbers(row, site_format) or any(column == "issi" for column, _ in claims):
            candidates.append((len({it for _, indexes in claims for it in indexes}), row))
    return max(candidates, key=lambda it: it[0], default=None)


def read_header(
    row: Row, body: Sequence[Row], site_format: SiteFormat, findings: Findings
) -> Header:
    places: dict[str, int] = {}
    for column, indexes in _claims(row, site_format):
        free = [index for index in indexes if index not in places.values()]
        if free and column not in places:
            places[column] = free[0]
            for index in free[1:2]:
                findings.fault(
                    row.number,
                    row.cells[index],
                    Reason(
                        "list.doubled_column",
                        "columns {first} and {second} both hold "
                        'the {column}. Rename one, or map it to "ignore" '
                        "under [site_format.columns] in the settings",
                        first=column_letters(free[0]),
                        second=column_letters(index),
                        column=column,
                    ),
                )
    _place_numbers(row, body, _numbers(row, site_format), places, findings)
    mapped = {fold(title): column for title, column in site_format.columns.items()}
    rest = {
        index: mapped.get(fold(title)) or fold_header(title[:_MAX_HEADER_LENGTH])
        for index, title in row.cells.items()
        if index not in places.values()
    }
    extras = _extras(rest, places)
    models = tuple(index for index, word in rest.items() if MODEL_HEADER.fullmatch(word))
    read = {*places.values(), *(it for indexes in extras.values() for it in indexes)}
    _note_unread(row, body, read.union(() if "kind" in places else models), site_format, findings)
    unread = tuple(index for index, word in rest.items() if index not in read and word != "ignore")
    return Header(row, places, extras, models, unread)


def _extras(free: dict[int, str], places: dict[str, int]) -> dict[str, list[int]]:
    """A bare "Nr." is the house number only just after the street, and so on for "Zusatz"."""
    extras: dict[str, list[int]] = {}
    for index, word in free.items():
        column = EXTRA_HEADERS.get(fold(word))
        if word in NUMBER_HEADERS and index - 1 in (
            places.get("address"),
            *extras.get("street", ()),
        ):
            column = (
                None if "house_number" in map(EXTRA_HEADERS.get, free.values()) else "house_number"
            )
        elif word == "zusatz" and index - 1 in extras.get("house_number", ()):
            column = "house_number_suffix"
        if column:
            extras.setdefault(column, []).append(index)
    return extras


def _claims(row: Row, site_format: SiteFormat) -> list[tuple[str, list[int]]]:
    """Each of our columns with the headers that could be it, best first."""
    mapped = {fold(title): column for title, column in site_format.columns.items()}
    chosen: dict[str, list[int]] = {}
    words = {}
    for index, title in row.cells.items():
        if len(title) > _MAX_HEADER_LENGTH:
            continue
        if mapped_to := mapped.get(fold(title)):
            chosen.setdefault(mapped_to, []).append(index)
        else:
            words[index] = fold_header(title)
    for column in ("ignore", *EXTRA_HEADERS.values()):
        chosen.pop(column, None)
    known = ((column, [it for it in words if words[it] in names]) for column, names in HEADERS)
    return [*chosen.items(), *(claim for claim in known if claim[1])]


def _numbers(row: Row, site_format: SiteFormat) -> list[int]:
    vague = NUMBER_HEADERS - set(map(fold, site_format.columns))
    return [index for index, title in row.cells.items() if fold(title) in vague]


def _place_numbers(
    row: Row, body: Sequence[Row], indexes: list[int], places: dict[str, int], findings: Findings
) -> None:
    """A running number must become neither ISSI nor id: it changes when a row is inserted."""
    values = {index: [it.cells[index] for it in body if index in it.cells] for index in indexes}
    if "issi" not in places:
        fitting = [it for it in indexes if not _counts_rows(values[it])]
        rivals = [title for title in row.cells.values() if re.search(r"(?i)\bissi|issi\b", title)]
        if len(fitting) != 1 or rivals or _holds_ids(values[fitting[0]]):
            doubtful = rivals[0] if rivals else row.cells[indexes[0]]
            raise UnusableError(
                in_cell(
                    row.number,
                    doubtful,
                    Reason(
                        "list.doubtful_issi",
                        "cannot tell whether this holds the ISSIs "
                        'or another number. Name the right column "ISSI", or map it to "issi" '
                        "under [site_format.columns] in the settings",
                    ),
                )
            )
        places["issi"] = fitting[0]
        findings.note(
            Reason(
                "list.as_issi",
                "column {title} is read as the ISSI",
                title=quoted(row.cells[fitting[0]]),
            )
        )
    for index, texts in values.items():
        are_labels = texts and all(text[0].isalpha() for text in texts)
        if are_labels and "id" not in places and index != places["issi"]:
            places["id"] = index
            findings.note(
                Reason(
                    "list.as_id", "column {title} is read as the id", title=quoted(row.cells[index])
                )
            )


def _holds_ids(texts: list[str]) -> bool:
    return bool(texts) and all(re.fullmatch(r"[^\W\d]{1,4}[-_ ]?[0-9][\w./-]*", it) for it in texts)


def _counts_rows(texts: list[str]) -> bool:
    return any(re.fullmatch(r"0*[1-9][0-9]?\.?", text) for text in texts)


def _note_unread(
    row: Row,
    body: Sequence[Row],
    read: set[int],
    site_format: SiteFormat,
    findings: Findings,
) -> None:
    ignored = {fold(title) for title, to in site_format.columns.items() if to == "ignore"}
    unread = set(row.cells).union(*(it.cells for it in body)) - read
    names = [
        quoted(row.cells[index])
        if index in row.cells
        else Reason("list.untitled", "{letters} (no header)", letters=column_letters(index))
        for index in sorted(unread)
        if index not in row.cells or fold(row.cells[index]) not in ignored
    ]
    if names:
        findings.note(
            Reason(
                "list.unread",
                "unknown or surplus columns, not read: {names}. "
                "They can be mapped under [site_format.columns] in the settings",
                names=joined(names[:_MAX_COLUMNS_NAMED]),
            )
        )
    present = set(map(fold, row.cells.values()))
    for title in site_format.columns:
        if fold(title) not in present:
            findings.note(
                Reason(
                    "list.lacks_column",
                    "the settings map a column {title}, which the list lacks",
                    title=quoted(title),
                )
            )
