"""Rows from a text file, whatever its encoding and separator."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from gateway.errors import reason_of
from gateway.fleet.reasons import Reason
from gateway.sites.findings import Findings
from gateway.sites.header import NO_HEADER, find_header
from gateway.sites.settings import SiteFormat
from gateway.sites.table import (
    HEAD_ROWS,
    MAX_ROWS,
    TOO_MANY,
    Row,
    UnusableError,
    clean,
    column_letters,
)
from gateway.text_files import LEGACY_ENCODING, decode, detect_encoding

# Of equals the first wins, so that a lone column may hold "1,001".
_SEPARATORS = ";\t,|"
_MAX_LINES = 2**20  # as many as a worksheet has
_MAX_LINE_SEARCHED = 10_000
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t ]*\n', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
# What the umlauts of DOS and Macintosh code pages look like in Windows-1252.
_FOREIGN_UMLAUT = re.compile(r"[A-Za-z][„”†…ŠšŸŽ™§][a-z]|[Ss]tra[á§]e|[€Ž™][a-z]{2}")


def read_csv(data: bytes, site_format: SiteFormat, findings: Findings) -> tuple[Row, list[Row]]:
    """The header, and the rows below it."""
    text = _text(data, site_format, findings)
    separators = _SEPARATORS
    if declared := _SEP_LINE.match(text):
        text = text[declared.end() :]  # Excel does not count this line
        separators = declared[1].replace('"', "") + separators
    found = [
        (*match, separator)
        for separator in separators
        if (match := find_header(_head(text, separator), site_format))
    ]
    if not found:
        raise UnusableError(NO_HEADER)
    _, header, separator = max(found, key=lambda it: it[0])
    return header, _body(text, separator, header, findings)


def _text(data: bytes, site_format: SiteFormat, findings: Findings) -> str:
    encoding = detect_encoding(data, site_format.encoding or LEGACY_ENCODING)
    try:
        text = decode(data, encoding)
    except ValueError as error:
        raise _wrong_encoding(reason_of(error)) from None
    if "\0" in text:
        raise UnusableError(
            Reason(
                "list.zero_bytes", "holds zero bytes: it is half written, or neither CSV nor xlsx"
            )
        )
    if not text.strip():
        raise UnusableError(Reason("list.empty", "the file is empty"))
    if text.count("\n") > _MAX_LINES:
        raise UnusableError(TOO_MANY)
    if encoding == LEGACY_ENCODING and not site_format.encoding:
        if odd := _FOREIGN_UMLAUT.search(text):
            line = text.count("\n", 0, odd.start()) + 1
            raise _wrong_encoding(
                Reason(
                    "list.code_page",
                    'line {line}: "{text}" suggests a code page other than Windows-1252. '
                    "Save the list as UTF-8",
                    line=line,
                    text=odd[0],
                )
            )
        findings.note(Reason("list.legacy", "the file is not UTF-8, and is read as Windows-1252"))
    return text


def _wrong_encoding(cause: str) -> UnusableError:
    return UnusableError(
        Reason(
            "list.encoding",
            '{cause}, or set encoding under [site_format], such as "cp850" or "mac-roman"',
            cause=cause,
        )
    )


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _filled(record: list[str]) -> dict[int, str]:
    cells = {}
    for index, text in enumerate(record):
        if text.startswith("=") and (wrapped := _KEPT_AS_TEXT.fullmatch(text)):
            text = wrapped[1]
        if text and (text := clean(text)):
            cells[index] = text
    return cells


def _head(text: str, separator: str) -> Iterator[Row]:
    records = enumerate(_records(text, separator, strict=False), 1)
    rows = (Row(number, cells) for number, record in records if (cells := _filled(record)))
    with suppress(csv.Error):  # under a wrong separator, anything may happen
        yield from islice(rows, HEAD_ROWS)


def _body(text: str, separator: str, header: Row, findings: Findings) -> list[Row]:
    # Spaces after a closing quote are harmless, but the strict reader would refuse them.
    text = re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text)
    rows: list[Row] = []
    number = width = last_width = short_rows = 0
    try:
        for number, record in enumerate(_records(text, separator, strict=True), 1):
            if number <= header.number:
                width = len(record)
            elif cells := _filled(record):
                rows.append(Row(number, cells))
                _check_shape(rows[-1], record, header, width, separator, findings)
                last_width = len(record)
                short_rows += last_width < width
                if len(rows) > MAX_ROWS:
                    raise UnusableError(TOO_MANY)
    except csv.Error:
        findings.fault(
            number + 1,
            _title(header, _open_quote_column(text, separator, number)),
            Reason(
                "list.open_quote",
                'a quote (") is not closed where its cell ends, or the cell is far too long. '
                "The rest of the file cannot be read",
            ),
        )
        return rows
    if rows and rows[-1].number == number and not text.endswith("\n"):
        if last_width < width and short_rows == 1:
            cause = Reason(
                "list.cut_off", "the file ends in the middle of this row. Is it half written?"
            )
            findings.fault(number, _title(header, last_width - 1), cause)
        else:
            findings.note(
                Reason("list.no_line_end", "no line end follows; check that the file is complete"),
                number,
            )
    return rows


def _open_quote_column(text: str, separator: str, good_rows: int) -> int:
    """Where the first line of the row after the good ones is left inside a quote."""
    lines = _lines(text)
    for _ in islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), good_rows):
        pass
    quoted_cells = rf'(?<![^{re.escape(separator)}]) *"(?:[^"]|"")*"(?={re.escape(separator)}|$)'
    line = re.sub(quoted_cells, "", next(lines, "")[:_MAX_LINE_SEARCHED])
    return line.partition('"')[0].count(separator)


def _check_shape(
    row: Row, record: list[str], header: Row, width: int, separator: str, findings: Findings
) -> None:
    if len(record) > width and (last := max(row.cells)) >= width:
        cause = Reason(
            "list.long_row",
            "more cells than the header has. Put quotes around text that holds {separator}",
            separator=repr(separator),
        )
        findings.fault(row.number, column_letters(last), cause)
    for index, text in enumerate(record):
        if "\n" in text and text.count(separator) >= width - 1 and _holds_an_issi(text, separator):
            cause = Reason("list.swallowed_row", 'a quote (") opens here and swallows the next row')
            findings.fault(row.number, _title(header, index), cause)


def _holds_an_issi(text: str, separator: str) -> bool:
    return any(it.strip().isdecimal() for it in text.replace("\n", separator).split(separator))


def _title(header: Row, index: int) -> str:
    return header.cells.get(index) or column_letters(index)
