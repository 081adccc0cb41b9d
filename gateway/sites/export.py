"""The site list as a workbook that reads back as the same list."""

import io
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.labels import label
from gateway.sites.settings import SiteFormat
from gateway.sites.words import TO_FILL_IN, fold
from gateway.words import Words

_WIDEST = 45


def column_titles(words: Words) -> dict[str, str]:
    """In every language, each must be a header that the reader knows."""
    return {
        "issi": words.pgettext("column", "ISSI"),
        "id": words.pgettext("column", "Site id"),
        "name": words.pgettext("column", "Site name"),
        "kind": words.pgettext("column", "Kind"),
        "district": words.pgettext("column", "District"),
        "municipality": words.pgettext("column", "Municipality"),
        "locality": words.pgettext("column", "Locality"),
        "address": words.pgettext("column", "Address"),
        "postcode": words.pgettext("column", "Postcode"),
        "lat": words.pgettext("column", "Latitude"),
        "lon": words.pgettext("column", "Longitude"),
        "contact": words.pgettext("column", "Contact"),
        "phone": words.pgettext("column", "Phone"),
        "email": words.pgettext("column", "E-mail"),
        "note": words.pgettext("column", "Note"),
        "addresses": words.pgettext("column", "Siren addresses"),
        "rics": words.pgettext("column", "RICs"),
        "heartbeat_hours": words.pgettext("column", "Heartbeat (h)"),
        "battery_hours": words.pgettext("column", "Battery hours"),
        "last_service": words.pgettext("column", "Last service"),
        "last_inspection": words.pgettext("column", "Last inspection"),
    }


def as_workbook(
    sites: Sequence[Site], unlisted: Iterable[int], site_format: SiteFormat, words: Words
) -> bytes:
    from xlsxwriter import Workbook  # only when used, to save its memory

    titles = column_titles(words)
    rows = [{column: _header(column, title, site_format) for column, title in titles.items()}]
    rows += [{column: _cell(site, column, words) for column in titles} for site in sites]
    rows += [{"issi": str(it), "name": TO_FILL_IN[words.language]} for it in sorted(unlisted)]
    with Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet(site_format.sheet or words.pgettext("sheet", "Sites"))
        # As text, Excel makes no number of an ISSI or an address, nor a formula of anything.
        text, head, open_row = (
            book.add_format({"num_format": "@", **look})
            for look in ({}, {"bold": True}, {"bg_color": "#FFF2C6"})
        )
        for at, column in enumerate(titles):
            cells = [row.get(column, "") for row in rows]
            sheet.set_column(at, at, min(max(map(len, cells)) + 4, _WIDEST), text)
            for number, cell in enumerate(cells):
                look = head if number == 0 else text if number <= len(sites) else open_row
                if not cell:
                    sheet.write_blank(number, at, None, look)
                else:
                    # XlsxWriter takes "<r>…</r>" for its own markup. The reader trims the space.
                    sheet.write_string(number, at, cell + " " * cell.endswith("</r>"), look)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows) - 1, len(titles) - 1)
    return file.getvalue()


def _header(column: str, title: str, site_format: SiteFormat) -> str:
    """One that [site_format.columns] does not give another meaning."""
    mapped = {fold(header): meaning for header, meaning in site_format.columns.items()}
    choices = (title, column, *(it for it, to in site_format.columns.items() if to == column))
    return next((it for it in choices if mapped.get(fold(it), column) == column), title)


def _cell(site: Site, column: str, words: Words) -> str:
    match value := getattr(site, column):
        case None:
            return ""
        case Kind():
            return label(words.language, "kind", value)
        case date():
            return words.day(value)
        case float():
            digits = f"{Decimal(repr(value)).normalize():f}"
            # With three decimals it could be thousands, and would be refused.
            return digits + "0" * (len(digits.partition(".")[2]) == 3)
        case tuple():
            return "; ".join(f"{it:03X}" if column == "addresses" else str(it) for it in value)
    return str(value)
