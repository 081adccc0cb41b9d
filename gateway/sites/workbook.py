"""Rows from the one sheet of a workbook that holds the list."""

import io
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date
from itertools import islice

from python_calamine import CalamineSheet, PasswordError, SheetVisibleEnum, load_workbook

from gateway.fleet.reasons import Reason
from gateway.sites import table
from gateway.sites.findings import Findings, joined
from gateway.sites.header import NO_HEADER, find_header
from gateway.sites.marks import Marks, Source
from gateway.sites.ods_file import Ods
from gateway.sites.settings import SiteFormat
from gateway.sites.table import Row, Unreadable, UnusableError, clean, quoted
from gateway.sites.xls_file import Xls
from gateway.sites.xlsx_file import Xlsx

_DAMAGED = Reason(
    "list.damaged", "the workbook is damaged or half written. Open it in Excel and save it again"
)
_LOCKED = Reason("list.password", "the workbook has a password. Save the list without one")


def rows_or_refusal(data: bytes, site_format: SiteFormat) -> object:
    findings = Findings()
    try:
        source = Xls(data) if data[:2] != b"PK" else Ods(data) if Ods.fits(data) else Xlsx(data)
        index, sheet, header = _choose(source, site_format, findings)
        rows = _all_rows(source, index, sheet, findings)
        return header, [row for row in rows if row.number > header.number], findings
    except UnusableError as error:
        return error
    except PasswordError:
        return UnusableError(_LOCKED)
    except MemoryError:
        return UnusableError(table.TOO_LARGE)
    except BaseException:  # damage has no common error, and a Rust panic is no Exception
        return UnusableError(_DAMAGED)


def _choose(
    source: Source, site_format: SiteFormat, findings: Findings
) -> tuple[int, CalamineSheet, Row]:
    book = load_workbook(io.BytesIO(source.data))
    wanted = clean(site_format.sheet or "")
    names, lists, is_missing = [], {}, bool(wanted)
    for index, it in enumerate(book.sheets_metadata):
        name, is_visible = quoted(clean(it.name)), it.visible == SheetVisibleEnum.Visible
        names.append(name if is_visible else Reason("list.hidden", "{name} (hidden)", name=name))
        if clean(it.name).casefold() == wanted.casefold() if wanted else is_visible:
            sheet, is_missing = book.get_sheet_by_index(index), False
            if found := find_header(_rows(source, index, sheet, Marks()), site_format):
                lists[index] = sheet, found[1]
    if len(lists) > 1:
        raise UnusableError(
            Reason(
                "list.several_sheets",
                "the sheets {sheets} each look like a site list. "
                "Join them, or name one with sheet under [site_format] in the settings",
                sheets=_joined([names[it] for it in lists]),
            )
        )
    if not lists:
        sheets, name = _joined(names), quoted(wanted)
        raise UnusableError(
            Reason("list.no_sheet", "no sheet {name}; there are {all}", name=name, all=sheets)
            if is_missing
            else Reason("list.sheets", "{cause}. The sheets are {all}", cause=NO_HEADER, all=sheets)
        )
    index, (sheet, header) = lists.popitem()
    name = names.pop(index)
    if names and not wanted:
        findings.note(
            Reason(
                "list.one_sheet",
                "only the sheet {name} is read, not {others}",
                name=name,
                others=_joined(names),
            )
        )
    return index, sheet, header


def _joined(names: list[str]) -> str:
    return joined(names[:20])


def _all_rows(source: Source, index: int, sheet: CalamineSheet, findings: Findings) -> list[Row]:
    marks = source.marks(index)
    filled = islice(_rows(source, index, sheet, marks), table.MAX_ROWS + 1)
    rows = {row.number: dict(row.cells) for row in filled}
    for (number, column), why in marks.unreadable.items():
        rows.setdefault(number, {})[column] = Unreadable(why)
    if len(rows) > table.MAX_ROWS:
        raise UnusableError(table.TOO_MANY)
    numbers = sorted(rows)
    merged = [((a + 1, column), b + 1) for (a, column), (b, _) in sheet.merged_cell_ranges or ()]
    for (top, column), bottom in (*merged, *marks.merged_down_to.items()):
        if text := rows.get(top, {}).get(column):
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number][column] = text
    if sum(map(len, rows.values())) > table.MAX_CELLS:
        raise UnusableError(table.TOO_MANY_CELLS)
    for number in sorted(marks.hidden_rows & rows.keys()):
        findings.note(
            Reason("list.hidden_row", "hidden or filtered out, and read all the same"), number
        )
    return [Row(number, dict(sorted(rows[number].items()))) for number in numbers]


def _rows(source: Source, index: int, sheet: CalamineSheet, marks: Marks) -> Iterator[Row]:
    numbers, columns = source.places(index)
    for number, values in zip(numbers, sheet.iter_rows(), strict=False):
        cells = {
            columns[at]: text
            for at, value in enumerate(values, (sheet.start or (0, 0))[1])
            if value != "" and (text := _text(value, marks.formats.get((number, columns[at]), "")))
        }
        if cells:
            yield Row(number, cells)


def _text(value: object, code: str) -> str:
    """Keeps leading zeros, and the sign that Excel took an entry for a power of ten."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return f"{value:.14E}" if "e+" in code else f"{value:.15g}".zfill(len(code))
    return value.isoformat()[:10] if isinstance(value, date) else clean(str(value))
