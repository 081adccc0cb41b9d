"""What calamine does not tell of a sheet. It shows an error as an empty cell, for one, and a
siren whose ISSI is #REF! would pass for one that has no radio yet."""

import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from gateway.fleet.reasons import Reason
from gateway.sites.table import UnusableError
from gateway.text_files import MIB

Place = tuple[int, int]  # the row from 1, the column from 0
POWERS_OF_TEN = {11: "0.00E+00", 48: "##0.0E+0"}  # among Excel's built-in number formats
NO_RESULT = Reason(
    "list.no_result", "holds a formula with no stored result. Open the list in Excel and save it"
)
_MAX_PART = 128 * MIB  # 50,000 full rows unpack to about 50 MiB
_MAX_PACKING = 100  # real sheets shrink to a tenth or so, a zip bomb to a thousandth


class Marks:
    def __init__(self) -> None:
        self.unreadable: dict[Place, str] = {}
        self.formats: dict[Place, str] = {}  # as from `telling_format`
        self.merged_down_to: dict[Place, int] = {}  # in .ods; calamine knows the others
        self.hidden_rows: set[int] = set()


class Source(ABC):
    def __init__(self, data: bytes) -> None:
        self.data = data  # for calamine

    @abstractmethod
    def marks(self, sheet: int) -> Marks: ...

    def places(self, sheet: int) -> tuple[Sequence[int], Sequence[int]]:
        """What the rows and columns of calamine's grid are in the user's file."""
        return range(1, 2**31), range(2**31)


def holds_error(error: str) -> Reason:
    return Reason("list.error", "holds the error {error}. Mend the formula", error=error[:20])


def telling_format(code: str) -> str:
    """A number format if it pads with zeros or shows a power of ten, and else nothing."""
    code = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", code[:255]).lower()
    return code if "e+" in code or not code.strip("0") else ""


def open_archive(data: bytes) -> ZipFile:
    archive = ZipFile(io.BytesIO(data))
    for part in archive.infolist():
        # zipfile unpacks no more than the size declared here.
        if part.file_size > min(_MAX_PART, 4 * MIB + _MAX_PACKING * part.compress_size):
            raise UnusableError(
                Reason(
                    "list.zip_bomb",
                    "unpacks to {size} MiB, too much for a site list. "
                    "Copy the filled rows to a new workbook, or save them as CSV",
                    size=part.file_size // MIB,
                )
            )
    return archive


def elements(archive: ZipFile, part: str, *names: str) -> Iterator[Element]:
    """Those of these names, one at a time, with no namespaces on tags."""
    xml = archive.read(part)
    if b"<!DOCTYPE" in xml:
        raise ValueError("no spreadsheet writes a DOCTYPE, whose entities can fill the memory")
    for _, element in iterparse(io.BytesIO(xml)):
        element.tag = element.tag.rpartition("}")[2]
        if element.tag in names:
            yield element
            element.clear()
