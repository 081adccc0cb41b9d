"""From the rows below the header to sites."""

import re
from collections.abc import Sequence
from typing import Any

from gateway.errors import reason_of
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.sites import coordinates
from gateway.sites.cells import cell_parsers, too_long
from gateway.sites.findings import CellError, Findings
from gateway.sites.header import Header
from gateway.sites.ids import with_ids
from gateway.sites.settings import SiteFormat
from gateway.sites.table import Row, Unreadable, quoted
from gateway.sites.words import FOOTER, NOTHING, TOTAL

_MAX_CELL = 2000  # a siren may hold some hundred addresses
_IDENTIFYING = frozenset({"issi", "id", "name", "address", "lat", "northing"})


class RowReader:
    def __init__(self, header: Header, site_format: SiteFormat, findings: Findings) -> None:
        self._header, self._findings = header, findings
        self._parsers = cell_parsers(site_format.kinds)
        self._positions = coordinates.Positions(header, site_format.utm_zone, findings)
        self._first_rows: dict[str, dict[object, int]] = {"issi": {}, "id": {}}

    def read(self, rows: Sequence[Row]) -> list[Site]:
        sites: list[Site] = []
        for row in rows:
            texts = {
                column: text
                for column, index in self._header.places.items()
                if (text := row.cells.get(index)) and text.lower() not in NOTHING
            }
            if reason := self._why_no_site(row, texts, len(sites)):
                self._findings.note(f"skipped as {reason}", row.number)
            else:
                sites.append(self._site(row.number, texts))
        return list(with_ids(sites))

    def _why_no_site(self, row: Row, texts: dict[str, str], sites_above: int) -> str | None:
        if row.cells.items() <= self._header.row.cells.items():
            return "a repeated header"
        first = next(iter(row.cells.values()))
        if len(row.cells) == 1 and (FOOTER.fullmatch(first) or first.startswith("# ")):
            return "a remark"
        if self._is_total(row, texts.get("issi", ""), sites_above):
            return "a totals row"
        if len(texts) <= 1 and _IDENTIFYING.isdisjoint(texts):
            return "a heading or remark, with no ISSI, id or name"
        return None

    def _is_total(self, row: Row, issi: str, sites_above: int) -> bool:
        words = (it for it in row.cells.values() if not isinstance(it, Unreadable))
        labels = (it for it in words if not re.fullmatch(r"[\d.,\s-]+", it))
        if not TOTAL.fullmatch(next(labels, "")) or next(labels, None):
            return False
        digits = re.sub(r"[., ]", "", issi)
        if not re.fullmatch(r"[0-9]{1,20}", digits):
            return True
        # A siren may stand at a filling station called Total: only a count or a sum is no ISSI.
        issis = [it for it in self._first_rows["issi"] if isinstance(it, int)]
        return int(digits) in (sites_above, len(issis), sum(issis))

    def _site(self, row: int, texts: dict[str, str]) -> Site:
        values = self._values(row, texts)
        issi = values.setdefault("issi", None)
        if issi is None:
            self._findings.note("no radio yet, so not monitored", row)
        is_new = issi is not None and self._is_first(row, "issi", issi)
        site_id = values.setdefault("id", str(issi) if is_new else "")
        if site_id:
            self._is_first(row, "id", site_id)
        return Site(**values)

    def _values(self, row: int, texts: dict[str, str]) -> dict[str, Any]:
        values, placing = {}, {}
        for column, text in texts.items():
            if isinstance(text, Unreadable):
                self._fault(row, column, text.reason)
            elif len(text) > _MAX_CELL:
                self._fault(row, column, _about(text, too_long(_MAX_CELL)))
            elif column in coordinates.COLUMNS:
                placing[column] = text
            else:
                try:
                    values[column] = self._parsers[column](text)
                except ValueError as error:
                    self._fault(row, column, _about(text, reason_of(error)))
        try:
            if position := self._positions.read(row, placing):
                values["lat"], values["lon"] = position
        except CellError as error:
            self._fault(row, error.column, _about(texts[error.column], reason_of(error)))
        return values

    def _is_first(self, row: int, column: str, value: object) -> bool:
        first = self._first_rows[column].setdefault(value, row)
        if first != row:
            what = "ISSI" if column == "issi" else Reason("list.id", "id")
            self._fault(
                row,
                column,
                Reason(
                    "list.doubled",
                    "the {what} {value} is doubled: it is already in row {first}",
                    what=what,
                    value=value,
                    first=first,
                ),
            )
        return first == row

    def _fault(self, row: int, column: str, cause: str) -> None:
        self._findings.fault(row, self._header.title(column), cause)


def _about(text: str, cause: str) -> Reason:
    return Reason("list.value", "{text} {cause}", text=quoted(text), cause=cause)
