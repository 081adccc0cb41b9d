"""From the text of a cell to the value of its column. A ValueError's text is shown to the user."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from gateway.fleet.site import MAX_ISSI
from gateway.fleet.vocabulary import Kind

MAX_RIC = 2**21 - 1


def _whole(text: str, highest: int) -> int:
    if not re.fullmatch(r"[0-9]{1,12}", text) or not 1 <= int(text) <= highest:
        raise ValueError(f"is not a whole number from 1 to {highest}")
    return int(text)


def _number(text: str, lowest: float, highest: float) -> float:
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text) or not lowest <= float(text) <= highest:
        raise ValueError(f"is not a number from {lowest:g} to {highest:g}")
    return float(text)


def _kind(text: str) -> Kind:
    try:
        return Kind(text.lower())
    except ValueError:
        raise ValueError(f"is not one of {', '.join(Kind)}") from None


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError("is not a date such as 2026-03-12") from None


def _mail_address(text: str) -> str:
    if not re.fullmatch(r"[\w.+%-]+@[\w-]+(\.[\w-]+)*", text):
        raise ValueError("is not a list of mail addresses")
    return text


def _siren_address(text: str) -> int:
    if not re.fullmatch(r"[0-9a-fA-F]{1,3}", text) or text.upper() == "FFF":
        raise ValueError("is not a list of hex siren addresses from 000 to FFE")
    return int(text, 16)


def _each(parse: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    return lambda text: tuple(parse(item) for item in re.findall(r"[^\s,;]+", text))


PARSERS: dict[str, Callable[[str], Any]] = {
    "issi": lambda text: _whole(text, MAX_ISSI),
    "id": str,
    "name": str,
    "kind": _kind,
    "district": str,
    "municipality": str,
    "locality": str,
    "address": str,
    "lat": lambda text: _number(text, -90, 90),
    "lon": lambda text: _number(text, -180, 180),
    "email": _each(_mail_address),
    "addresses": _each(_siren_address),
    "rics": _each(lambda text: _whole(text, MAX_RIC)),
    "heartbeat_hours": lambda text: _number(text, 0.0001, 100_000),
    "battery_hours": lambda text: _number(text, 0.0001, 100_000),
    "last_service": _date,
    "last_inspection": _date,
}
