"""From the rows below the header to sites."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gateway.errors import reason_of
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.sites import coordinates
from gateway.sites.cells import MAX_TEXT, cell_parsers, too_long
from gateway.sites.extras import with_extras
from gateway.sites.findings import CellError, Findings
from gateway.sites.header import Header
from gateway.sites.ids import with_ids
from gateway.sites.kinds import described_kind, leaves_kind_open, mentions_motor
from gateway.sites.settings import SiteFormat
from gateway.sites.spellings import with_one_spelling
from gateway.sites.table import Row, Unreadable, quoted
from gateway.sites.words import FOOTER, NOTHING, TO_FILL_IN, TOTAL, fold

_MAX_CELL = 2000  # a siren may hold some hundred addresses
_IDENTIFYING = frozenset({"issi", "id", "name", "address", "lat", "northing"})


class RowReader:
    def __init__(self, header: Header, site_format: SiteFormat, findings: Findings) -> None:
        self._header, self._findings = header, findings
        self._parsers = cell_parsers(site_format.kinds)
        self._own_kinds = set(map(fold, site_format.kinds))
        self._positions = coordinates.Positions(header, site_format.utm_zone, findings)
        self._first_rows: dict[str, dict[object, int]] = {"issi": {}, "id": {}}

    def read(self, rows: Sequence[Row]) -> list[Site]:
        sites: list[Site] = []
        site_rows: list[Row] = []
        for row in rows:
            texts = {
                column: text
                for column, index in self._header.places.items()
                if (text := row.cells.get(index)) and text.lower() not in NOTHING
            }
            if reason := self._why_no_site(row, texts, len(sites)):
                self._findings.note(reason, row.number)
            else:
                if texts.get("name") in TO_FILL_IN.values():
                    del texts["name"]
                self._settle_kind(row, texts)
                sites.append(self._site(row.number, texts))
                site_rows.append(row)
                self._check_kind(sites[-1], row, texts)
        full = [
            with_extras(site, row, self._header, self._findings)
            for site, row in zip(sites, site_rows, strict=True)
        ]
        # Ids are made of the bare rows, so that they outlast a house number or a united spelling.
        order = sorted(range(len(sites)), key=lambda at: (full[at].address, full[at].postcode))
        for at, bare in zip(order, with_ids([sites[at] for at in order]), strict=True):
            if not full[at].id:
                full[at] = replace(full[at], id=bare.id)
        return with_one_spelling(full, [row.number for row in site_rows], self._findings)

    def _settle_kind(self, row: Row, texts: dict[str, str]) -> None:
        """Beside "Art: Dachsirene", "Typ: E57" tells the kind."""
        models = [row.cells[it] for it in self._header.models if it in row.cells]
        own = texts.get("kind", "")[:MAX_TEXT]
        if models and leaves_kind_open(own) and fold(own) not in self._own_kinds:
            kinds = {described_kind(it[:MAX_TEXT]) for it in models} & {Kind.MOTOR, Kind.ELECTRONIC}
            if len(kinds) == 1:
                texts["kind"] = str(kinds.pop())

    def _check_kind(self, site: Site, row: Row, texts: dict[str, str]) -> None:
        if site.kind is not Kind.ELECTRONIC:
            return
        extras = self._header.extras.get("note", ())
        others = (site.name, *(row.cells.get(it, "") for it in (*self._header.unread, *extras)))
        if any(map(mentions_motor, others)):
            cause = Reason(
                "list.motor_elsewhere",
                "counts as electronic, though another cell speaks of a motor siren. "
                'If it is one, write "Motorsirene" as its kind',
            )
            self._findings.note(cause, row.number)
        elif "kind" not in texts and ("kind" in self._header.places or self._header.models):
            cause = Reason("list.no_kind", "no kind is given, so it counts as an electronic siren")
            self._findings.note(cause, row.number)

    def _why_no_site(self, row: Row, texts: dict[str, str], sites_above: int) -> Reason | None:
        if row.cells.items() <= self._header.row.cells.items():
            return Reason("list.skipped_header", "skipped as a repeated header")
        if texts.keys() == {"issi", "name"} and texts["name"] in TO_FILL_IN.values():
            return Reason("list.not_filled_in", "not filled in, so this sender stays unlisted")
        first = next(iter(row.cells.values()))
        if len(row.cells) == 1 and (FOOTER.fullmatch(first) or first.startswith("# ")):
            return Reason("list.skipped_remark", "skipped as a remark")
        if self._is_total(row, texts.get("issi", ""), sites_above):
            return Reason("list.skipped_total", "skipped as a totals row")
        if len(texts) <= 1 and _IDENTIFYING.isdisjoint(texts):
            return Reason(
                "list.skipped_heading", "skipped as a heading or remark, with no ISSI, id or name"
            )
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
            self._findings.note(Reason("list.no_radio", "no radio yet, so not monitored"), row)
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
