"""Reading the site list."""

import csv
import io
from pathlib import Path
from typing import Any, NamedTuple

from gateway.errors import InputError
from gateway.fleet.site import Site
from gateway.sites.cells import PARSERS
from gateway.sites.settings import SiteFormat
from gateway.text_files import read_text


class SiteList(NamedTuple):
    sites: list[Site]
    notes: list[str]  # worth telling, but no reason to refuse the list


def read_site_list(path: Path, site_format: SiteFormat | None = None) -> SiteList:
    """Raises InputError with every fault of the list, each with its row and column."""
    rows = csv.DictReader(io.StringIO(read_text(path, "site list")), restval="")
    if "issi" not in (rows.fieldnames or ()):
        raise InputError(f"{path}: the first row must name the columns, and one must be issi")
    notes = [f"unknown column {it!r}" for it in rows.fieldnames or () if it not in PARSERS]
    sites, faults = [], []
    seen: dict[tuple[str, Any], int] = {}
    for row in rows:
        values = {}
        for column in PARSERS:
            if text := row.get(column, "").strip():
                try:
                    values[column] = PARSERS[column](text)
                except ValueError as error:
                    faults.append(f"row {rows.line_num}, column {column}: {text!r} {error}")
        if "issi" not in values:
            faults.append(f"row {rows.line_num}, column issi: no ISSI")
            continue
        values.setdefault("id", str(values["issi"]))
        for column in ("issi", "id"):
            first = seen.setdefault((column, values[column]), rows.line_num)
            if first != rows.line_num:
                faults.append(f"row {rows.line_num}, column {column}: also in row {first}")
        sites.append(Site(**values))
    if faults:
        raise InputError("\n".join(f"{path}: {fault}" for fault in faults))
    return SiteList(sites, notes)
