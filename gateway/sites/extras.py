"""The columns that help people find a site. No siren goes unwatched over a flaw in them."""

import re
from collections.abc import Mapping
from dataclasses import replace

from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.sites.cells import MAX_TEXT
from gateway.sites.findings import Findings, in_column
from gateway.sites.header import Header
from gateway.sites.table import Row, Unreadable, quoted
from gateway.sites.words import NOTHING, fold

_MADE_A_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{2,4}|\d\d\. ?[A-Z][a-zä]{2}")
_TOWN = re.compile(r",? +(?=\d{5} +\D)")
_LAST_NUMBER = re.compile(r"\d+ ?[a-z]?(?: ?[-/] ?\d+ ?[a-z]?)?$", re.IGNORECASE)


def with_extras(site: Site, row: Row, header: Header, findings: Findings) -> Site:
    texts = {
        column: text
        for column, indexes in header.extras.items()
        if (text := _text(row, indexes, header, findings))
    }
    if not texts:
        return site
    if (street := texts.get("street", "")) not in site.address:
        site = replace(site, address=", ".join(filter(None, (site.address, street))))
    postcode = texts.get("postcode", "")
    return replace(
        site,
        address=_address(site, texts, row.number, findings),
        postcode=postcode.zfill(5) if re.fullmatch(r"\d{4}", postcode) else postcode,
        contact=texts.get("contact", ""),
        phone=texts.get("phone", ""),
        note=texts.get("note", ""),
    )


def _text(row: Row, indexes: list[int], header: Header, findings: Findings) -> str:
    """Several columns, such as a landline and a mobile number, become one text."""
    parts = []
    for index in indexes:
        cell = row.cells.get(index)
        if isinstance(cell, Unreadable):
            findings.note(in_column(header.row.cells[index], cell.reason), row.number)
        elif cell and cell.lower() not in NOTHING:
            parts.append(cell)
    text = ", ".join(dict.fromkeys(parts))
    if len(text) <= MAX_TEXT:
        return text
    cause = Reason("list.shortened", "shortened to {longest} characters", longest=MAX_TEXT)
    findings.note(in_column(header.row.cells[indexes[0]], cause), row.number)
    return f"{text[: MAX_TEXT - 1]}…"


def _address(site: Site, texts: Mapping[str, str], row: int, findings: Findings) -> str:
    number, suffix = texts.get("house_number", ""), texts.get("house_number_suffix", "")
    number = re.sub(r"[.,]0+$", "", number)
    if number in ("", "0"):  # a register's way to say that there is none
        return site.address
    if _MADE_A_DATE.fullmatch(number):
        cause = Reason(
            "list.number_is_date",
            "the house number looks like a date and is left out. Format the column as text",
        )
        findings.note(cause, row)
        return site.address
    number += suffix if len(suffix) <= 1 else f" {suffix}"
    street, *town = _TOWN.split(site.address or site.name, maxsplit=1)
    if not site.address:
        cause = Reason("list.no_street", "a house number with no street is put after the name")
        findings.note(cause, row)
    if last := _LAST_NUMBER.search(street):
        if fold(last[0]) == fold(number):
            return site.address or site.name
        cause = Reason(
            "list.two_numbers",
            "{street} already ends in a number, and gets the house number too. Check the address",
            street=quoted(street),
        )
        findings.note(cause, row)
    return ", ".join([f"{street} {number}"[:MAX_TEXT].lstrip(), *town])
