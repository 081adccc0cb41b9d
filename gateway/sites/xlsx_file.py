"""The marks of an xlsx file (ECMA-376)."""

import io
import posixpath
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Sequence
from functools import cache
from zipfile import ZipFile

from gateway.fleet.reasons import Reason
from gateway.sites import marks
from gateway.sites.marks import Marks, Source, elements
from gateway.sites.table import MAX_CELLS, UnusableError, column_letters

_NO_WORKBOOK = Reason(
    "list.archive", "this is an archive, not an xlsx workbook. Save it as .xlsx or CSV"
)
_ROOT_LINKS = (
    '<Relationships><Relationship Id="r" Target="xl/workbook.xml" Type="http://schemas.'
    'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
)
_CELL = re.compile(rb"(<(?:\w+:)?c)(?=[\s>])(?:([^>]*?\sr=.)([A-Z]+)([0-9]+))?")
# Whole columns or rows, such as C:D. They fill no cell, and calamine takes them for damage.
_OPEN_MERGE = re.compile(
    rb"""<((?:\w+:)?mergeCell)\s+ref=(?!["'][A-Z]+[0-9]+(?::[A-Z]+[0-9]+)?["'])[^>]*>(?:\s*</\1>)?"""
)


class Xlsx(Source):
    def __init__(self, data: bytes) -> None:
        self._archive = archive = marks.open_archive(data)
        if "xl/workbook.xml" not in archive.namelist():
            raise UnusableError(_NO_WORKBOOK)
        parts = {}  # by id and by type
        for link in elements(archive, "xl/_rels/workbook.xml.rels", "Relationship"):
            part = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
            parts[link.attrib["Id"]] = parts[link.attrib["Type"].rpartition("/")[2]] = part
        sheets = elements(archive, "xl/workbook.xml", "sheet")
        self._sheets = [parts[id_] for it in sheets for key, id_ in it.items() if key[-3:] == "}id"]
        self._formats = self._read_formats(parts["styles"]) if "styles" in parts else {}
        self._places: dict[str, tuple[list[int], list[int]]] = {}
        # calamine gets a copy, as it needs UTF-8 and these parts under their usual names.
        usual = {parts.get(it): f"xl/{it}.xml" for it in ("styles", "sharedStrings")}
        with ZipFile(file := io.BytesIO(), "w") as copy:
            copy.writestr("_rels/.rels", _ROOT_LINKS)
            for part in set(archive.namelist()) - {"_rels/.rels"}:
                content = archive.read(part)
                if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
                    content = re.sub(
                        r"^<\?xml.*?>", "", content.decode("utf-16", "replace")
                    ).encode()
                if part in self._sheets:
                    content = self._without_gaps(part, _OPEN_MERGE.sub(b"", content))
                copy.writestr(usual.get(part, part), content)
        super().__init__(file.getvalue())

    def places(self, sheet: int) -> tuple[Sequence[int], Sequence[int]]:
        return self._places.get(self._sheets[sheet]) or super().places(sheet)

    def marks(self, sheet: int) -> Marks:
        found, number = Marks(), 0
        for row in elements(self._archive, self._sheets[sheet], "row"):
            number, column = int(row.get("r", number + 1)), -1
            if row.get("hidden") in ("1", "true"):
                found.hidden_rows.add(number)
            for cell in row.findall("c"):
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column_index(letters) if letters else column + 1
                value, kind = cell.findtext("v"), cell.get("t")
                has_result = value or (kind, value) == ("str", "") or cell.find("is") is not None
                if value and kind == "e":
                    found.unreadable[number, column] = marks.holds_error(value)
                elif value and (code := self._formats.get(cell.get("s", "0"))):
                    found.formats[number, column] = code
                elif cell.find("f") is not None and not has_result:
                    found.unreadable[number, column] = marks.NO_RESULT
        return found

    def _read_formats(self, part: str) -> dict[str, str]:
        codes, styles = dict(marks.POWERS_OF_TEN), []
        for it in elements(self._archive, part, "numFmt", "cellXfs"):
            if it.tag == "numFmt":
                codes[int(it.attrib["numFmtId"])] = it.attrib["formatCode"]
            styles += [codes.get(int(xf.get("numFmtId", 0)), "") for xf in it]
        return {str(style): marks.telling_format(code) for style, code in enumerate(styles)}

    def _without_gaps(self, part: str, xml: bytes) -> bytes:
        """Closes up unused rows and columns where a far-away cell would make the grid huge."""
        digits, letters = ({it[group] for it in _CELL.finditer(xml)} for group in (4, 3))
        if not digits or None in digits:  # cells need not say where they are
            return xml
        rows, columns = (
            sorted(map(int, digits)),
            sorted(_column_index(it.decode()) for it in letters),
        )
        if rows[-1] * (columns[-1] + 1) <= MAX_CELLS:
            return xml
        self._places[part] = rows, columns
        new = {b"%d" % it: b"%d" % at for at, it in enumerate(rows, 1)}
        new |= {
            column_letters(it).encode(): column_letters(at).encode()
            for at, it in enumerate(columns)
        }
        return _CELL.sub(lambda it: it[1] + it[2] + new[it[3]] + new[it[4]], xml)


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch(r"[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum(26**place * (ord(it) - 64) for place, it in enumerate(reversed(letters))) - 1
