"""Reading the site list: bytes to rows, the header to columns, cells to sites.

What can be read in one way only is read. What can be read in two ways is a fault, and what is
left out gets a note.
"""

from pathlib import Path
from typing import NamedTuple

from gateway.errors import InputError
from gateway.fleet.site import Site
from gateway.sites.csv_file import read_csv
from gateway.sites.findings import Findings
from gateway.sites.header import read_header
from gateway.sites.rows import RowReader
from gateway.sites.settings import SiteFormat
from gateway.sites.table import MAX_SITES, TOO_MANY, Row, UnusableError
from gateway.text_files import read_bytes

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password",
    b"%PDF": "a PDF file",
    b"<?xml": "an XML file",
    b"\x1f\x8b": "a gzip archive",
}


class SiteList(NamedTuple):
    sites: list[Site]
    notes: list[str]  # worth telling, but no reason to refuse the list


def read_site_list(path: Path, site_format: SiteFormat | None = None) -> SiteList:
    """Raises InputError with every fault of the list, each with its row and column."""
    site_format, findings = site_format or SiteFormat(), Findings()
    try:
        titles, body = _rows(read_bytes(path, "site list"), site_format, findings)
        header = read_header(titles, body, site_format, findings)
    except UnusableError as error:
        raise InputError(f"{path}: {error}") from None
    sites = RowReader(header, site_format, findings).read(body)
    if len(sites) > MAX_SITES:
        raise InputError(f"{path}: {TOO_MANY}")
    if count := findings.fault_count:
        summary = f"{path}: {count} fault{'s' * (count > 1)} in the site list"
        raise InputError("\n  ".join((summary, *findings.faults())))
    if not sites:
        raise InputError(f"{path}: no sites below the header. Is the file half written?")
    return SiteList(sites, findings.notes())


def _rows(data: bytes, site_format: SiteFormat, findings: Findings) -> tuple[Row, list[Row]]:
    """The content decides the format, whatever the file is called."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise UnusableError(f"this is {what}. Save the list as plain .xlsx or as CSV")
    if data.startswith(b"PK\x03\x04"):
        from gateway.sites.xlsx_file import read_xlsx

        return read_xlsx(data, site_format, findings)
    return read_csv(data, site_format, findings)
