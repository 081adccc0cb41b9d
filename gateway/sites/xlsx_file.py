"""Rows from the one sheet of a workbook that holds the list."""

import re

from gateway.sites.findings import Findings
from gateway.sites.header import NO_HEADER, find_header
from gateway.sites.settings import SiteFormat
from gateway.sites.table import HEAD_ROWS, MAX_ROWS, TOO_MANY, Row, UnusableError, clean, quoted
from gateway.sites.workbook import Sheet, Workbook
from gateway.sites.worksheet import Worksheet

_FILLED_ROW = re.compile(rb"<(?:v|t|t [^>]*)>[^<].*?</row>", re.DOTALL)


def read_xlsx(data: bytes, site_format: SiteFormat, findings: Findings) -> tuple[Row, list[Row]]:
    """The header, and the rows below it."""
    try:
        workbook = Workbook(data)
        sheet, header = _choose(workbook, site_format, findings)
        _refuse_early_if_long(workbook, sheet)
        cells = Worksheet(workbook)
        workbook.parse(sheet.part, cells)
        cells.fill_merged_cells()
    except UnusableError:
        raise
    except Exception as error:
        # zipfile, its decompressors and expat have no common error for a damaged file.
        raise UnusableError(
            "the workbook is damaged or half written. Open it in Excel and save it again"
        ) from error
    for number in cells.hidden_rows:
        findings.note("hidden or filtered out, and read all the same", number)
    return header, [row for row in cells.filled_rows() if row.number > header.number]


def _choose(workbook: Workbook, site_format: SiteFormat, findings: Findings) -> tuple[Sheet, Row]:
    sheets = [sheet for sheet in workbook.sheets if not sheet.hidden]
    if site_format.sheet:
        wanted = clean(site_format.sheet)
        sheets = [it for it in workbook.sheets if it.name.casefold() == wanted.casefold()]
        if not sheets:
            raise UnusableError(f"no sheet {quoted(wanted)}; there are {_names(workbook.sheets)}")
    lists = {it: header for it in sheets if (header := _header(workbook, it, site_format))}
    if not lists:
        raise UnusableError(f"{NO_HEADER}. The sheets are {_names(workbook.sheets)}")
    if len(lists) > 1:
        raise UnusableError(
            f"the sheets {_names(list(lists))} each look like a site list. "
            "Join them, or name one with sheet under [site_format] in the settings"
        )
    sheet, header = lists.popitem()
    if not site_format.sheet and (others := [it for it in workbook.sheets if it != sheet]):
        findings.note(f"only the sheet {quoted(sheet.name)} is read, not {_names(others)}")
    return sheet, header


def _header(workbook: Workbook, sheet: Sheet, site_format: SiteFormat) -> Row | None:
    head = Worksheet(workbook)
    workbook.parse(sheet.part, head, enough=lambda: len(head.rows) > HEAD_ROWS)
    found = find_header(head.filled_rows(), site_format)
    return found[1] if found else None


def _refuse_early_if_long(workbook: Workbook, sheet: Sheet) -> None:
    """Counting in the bytes takes a tenth of the time of parsing. It may count too few."""
    whole_rows = (it[: it.rfind(b"</row>") + 6] for it in workbook.chunks(sheet.part))
    if sum(len(_FILLED_ROW.findall(chunk)) for chunk in whole_rows) > MAX_ROWS:
        raise UnusableError(TOO_MANY)


def _names(sheets: list[Sheet]) -> str:
    return ", ".join(quoted(it.name) + " (hidden)" * it.hidden for it in sheets[:20])
