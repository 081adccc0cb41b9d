"""The marks of an OpenDocument spreadsheet."""

import re
from itertools import product
from xml.etree.ElementTree import Element

from gateway.sites import marks
from gateway.sites.marks import Marks, Source

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|(Err|Fehler):\d+")


class Ods(Source):
    @staticmethod
    def fits(data: bytes) -> bool:
        archive = marks.open_archive(data)
        return "mimetype" in archive.namelist() and b".spreadsheet" in archive.read("mimetype")

    def marks(self, sheet: int) -> Marks:
        found, rows = Marks(), range(1, 1)
        for row in marks.elements(
            marks.open_archive(self.data), "content.xml", "table-row", "table"
        ):
            sheet -= row.tag == "table"
            if row.tag == "table" or sheet != 0:
                continue
            rows, columns = _following(rows, row, "rows"), range(0)
            if (
                row.get(f"{_TABLE}visibility", "visible") != "visible"
                and row.find("*/p") is not None
            ):
                found.hidden_rows.update(rows)
            for cell in row:
                columns = _following(columns, cell, "columns")
                if len(cell) or f"{_TABLE}formula" in cell.attrib:
                    for place in product(rows, columns):
                        _mark(found, place, cell)
        return found


def _following(before: range, element: Element, what: str) -> range:
    return range(before.stop, before.stop + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _mark(found: Marks, place: tuple[int, int], cell: Element) -> None:
    shown, has_formula = cell.findtext("p"), f"{_TABLE}formula" in cell.attrib
    if has_formula and shown is None and _TYPE not in cell.attrib:
        found.unreadable[place] = marks.NO_RESULT
    elif has_formula and shown and _ERROR.fullmatch(shown):
        found.unreadable[place] = marks.holds_error(shown)
    elif shown and re.fullmatch(r"0\d+|[\d.,]+E[-+]\d+", shown):
        found.formats[place] = "e+" if "E" in shown else "0" * len(shown)
    if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
        found.merged_down_to[place] = place[0] + span - 1
