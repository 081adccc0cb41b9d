"""The parts of an xlsx file (ECMA-376): a zip archive of XML, streamed through expat.

A reader of our own, because a list must not lose a siren to a formula without a result or to
merged cells, and the libraries' streaming modes show both as plain empty cells.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from gateway.sites.table import UnusableError, clean
from gateway.text_files import MIB

_MAX_PART = 128 * MIB  # 50,000 full rows unpack to about 50 MiB
_MAX_PACKING = 100  # real sheets shrink to a tenth or so, a zip bomb to a thousandth
_MAX_STRINGS = 2_000_000
_MAX_ELEMENTS = 100_000
_CHUNK = 64 * 1024
_BUILT_IN_FORMATS = {"11": "0.00E+00", "48": "##0.0E+0", "17": "mmm-yy"} | dict.fromkeys(
    ("14", "15", "16", "22"), "dd.mm.yyyy"
)

Attributes = dict[str, str]


class Sheet(NamedTuple):
    name: str
    part: str
    hidden: bool


class Handler:
    """Is told of elements by their names without a prefix. Gathers the text of values."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._gathering = self._phonetic = False

    def opened(self, name: str, attributes: Attributes) -> None: ...

    def closed(self, name: str) -> None: ...

    def take_text(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        return clean(re.sub(r"_x00[01][0-9A-F]_", " ", text) if "_x" in text else text)

    def start(self, name: str, attributes: Attributes) -> None:
        name = name.rpartition(":")[2]
        self._phonetic |= name == "rPh"
        self._gathering = name in ("v", "t") and not self._phonetic
        self.opened(name, attributes)

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        self._phonetic &= name != "rPh"
        self._gathering = False
        self.closed(name)

    def text(self, piece: str) -> None:
        if self._gathering:
            self._pieces.append(piece)


class _Strings(Handler):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def closed(self, name: str) -> None:
        if name == "si":
            self.strings.append(self.take_text())
            if len(self.strings) > _MAX_STRINGS:
                raise UnusableError("the workbook holds too much text. Save the list on its own")


class _Elements(Handler):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[tuple[str, Attributes]] = []

    def opened(self, name: str, attributes: Attributes) -> None:
        self.found.append((name, {key.rpartition(":")[2]: it for key, it in attributes.items()}))
        if len(self.found) > _MAX_ELEMENTS:
            raise UnusableError("the workbook has too many styles or sheets. Save the list as CSV")


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        _check_archive(self._archive)
        links = [it for name, it in self._elements("xl/_rels/workbook.xml.rels") if "Target" in it]
        parts = {it["Id"]: _part_name(it["Target"]) for it in links}
        by_type = {it["Type"].rpartition("/")[2]: parts[it["Id"]] for it in links}
        book = self._elements("xl/workbook.xml")
        self.sheets = [
            Sheet(clean(it["name"]), parts[it["id"]], it.get("state", "visible") != "visible")
            for name, it in book
            if name == "sheet"
        ]
        self.counts_from_1904 = any(it.get("date1904") in ("1", "true") for _, it in book)
        self.formats = self._number_formats(by_type["styles"]) if "styles" in by_type else []
        shared = _Strings()
        if "sharedStrings" in by_type:
            self.parse(by_type["sharedStrings"], shared)
        self.strings = shared.strings

    def chunks(self, part: str) -> Iterator[bytes]:
        with self._archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                yield chunk

    def parse(self, part: str, handler: Handler, enough: Callable[[], bool] = bool) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
        parser.CharacterDataHandler = handler.text
        for chunk in self.chunks(part):
            parser.Parse(chunk)
            if enough():
                return
        parser.Parse(b"", True)

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        elements = _Elements()
        self.parse(part, elements)
        return elements.found

    def _number_formats(self, part: str) -> list[str]:
        """By style number, in lower case, without their literal text."""
        codes = dict(_BUILT_IN_FORMATS)
        formats, within_cell_styles = [], False
        for name, it in self._elements(part):
            if name == "numFmt":
                codes[it["numFmtId"]] = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", it["formatCode"][:255])
            elif name in ("cellXfs", "cellStyleXfs"):
                within_cell_styles = name == "cellXfs"
            elif name == "xf" and within_cell_styles:
                formats.append(codes.get(it.get("numFmtId", "0"), "").lower())
        return formats


def _check_archive(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        what = "an OpenDocument file (.ods)" if "mimetype" in archive.namelist() else "an archive"
        raise UnusableError(f"this is {what}, not an xlsx workbook. Save it as .xlsx or CSV")
    for part in archive.infolist():
        # zipfile unpacks no more than the size declared here.
        if part.file_size > min(_MAX_PART, 4 * MIB + _MAX_PACKING * part.compress_size):
            raise UnusableError(
                f"unpacks to {part.file_size // MIB} MiB, too much for a site list. "
                "Copy the filled rows to a new workbook, or save them as CSV"
            )


def _part_name(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _refuse_doctype(*_: object) -> None:
    raise ValueError("no spreadsheet writes a DOCTYPE, whose entities can fill the memory")
