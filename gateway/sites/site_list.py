"""Reading the site list: bytes to rows, the header to columns, cells to sites.

What can be read in one way only is read. What can be read in two ways is a fault, and what is
left out gets a note.
"""

from pathlib import Path
from typing import NamedTuple

from gateway.errors import InputError, reason_of
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.sites.csv_file import read_csv
from gateway.sites.findings import Findings
from gateway.sites.header import read_header
from gateway.sites.json_file import is_json, read_json
from gateway.sites.rows import RowReader
from gateway.sites.settings import SiteFormat
from gateway.sites.spreadsheet import read_spreadsheet
from gateway.sites.table import MAX_SITES, TOO_MANY, Row, UnusableError
from gateway.text_files import MIB, in_file, read_bytes

MAX_BYTES = 32 * MIB
_SITE_LIST = Reason("list.name", "site list")
_NO_SITES = Reason("list.no_sites", "no sites below the header. Is the file half written?")
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": Reason("list.pdf", "a PDF file"),
    b"<?xml": Reason("list.xml", "an XML file"),
    b"\x1f\x8b": Reason("list.gzip", "a gzip archive"),
}


class SiteList(NamedTuple):
    sites: list[Site]
    notes: list[str]  # worth telling, but no reason to refuse the list


def read_site_list(path: Path, site_format: SiteFormat | None = None) -> SiteList:
    """Raises InputError with every fault of the list, each with its row and column."""
    data = read_bytes(path, _SITE_LIST, MAX_BYTES)
    return parse_site_list(data, path, site_format or SiteFormat())


def parse_site_list(data: bytes, path: Path, site_format: SiteFormat) -> SiteList:
    """`path` only names the list in faults."""
    try:
        titles, body, findings = _rows(data, site_format)
        header = read_header(titles, body, site_format, findings)
    except UnusableError as error:
        raise InputError(in_file(path, reason_of(error))) from None
    sites = RowReader(header, site_format, findings).read(body)
    if len(sites) > MAX_SITES:
        raise InputError(in_file(path, TOO_MANY))
    if count := findings.fault_count:
        faults = findings.faults()
        summary = Reason.counted(
            "list.faults",
            "{count} fault in the site list",
            "{count} faults in the site list",
            count,
            first=faults[0],
        )
        raise InputError(in_file(path, summary), *faults)
    if not sites:
        raise InputError(in_file(path, _NO_SITES))
    return SiteList(sites, findings.notes())


def _rows(data: bytes, site_format: SiteFormat) -> tuple[Row, list[Row], Findings]:
    """The content decides the format, whatever the file is called."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise UnusableError(
                Reason(
                    "list.other_format",
                    "this is {what}. Save the list as plain .xlsx or as CSV",
                    what=what,
                )
            )
    if data.startswith(_SPREADSHEETS):
        return read_spreadsheet(data, site_format)
    findings = Findings()
    read = read_json if is_json(data) else read_csv
    return *read(data, site_format, findings), findings
