"""From the text of a cell to the value of its column. A ValueError's text is shown to the user."""

import re
import sys
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from gateway.fleet.reasons import Reason
from gateway.fleet.site import MAX_ISSI, MAX_RIC
from gateway.fleet.vocabulary import Kind
from gateway.sites.kinds import described_kind
from gateway.sites.words import NO_RADIO, fold

MAX_TEXT = 300
MAX_ID = 100
_MAX_HOURS = 100_000

Parser = Callable[[str], Any]

# A first group of four digits is refused: "1001 1002" is two ISSIs, not one.
_GROUPED = re.compile(r"[0-9]{1,3}(?:([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*| [0-9]{4})")
_ZERO_FRACTION = re.compile(r"(.+)[.,]0{1,2}|([0-9]{4,})[.,]0+")
_POWER_OF_TEN = re.compile(r"[0-9](?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})")
_MAIL = re.compile(r"[\w+%'-]+(\.[\w+%'-]+)*@[a-zA-Z0-9-]+(\.[a-zA-Z0-9-]+)*", re.ASCII)
_NAMED_MAIL = re.compile(r'(?:"[^"@]*" ?|[^<>@;,]*)<([^<>]*)>')
_NO_DATE = Reason("cell.not_date", "is not a date such as 31.12.2026 or 2026-12-31")
_MONTHS = "jan feb mae|mar|mrz apr mai|may jun jul aug sep okt|oct nov dez|dec"


def _whole(text: str, highest: int) -> int:
    digits = text.removeprefix("'")
    if not _GROUPED.fullmatch(digits) and (whole := _ZERO_FRACTION.fullmatch(digits)):
        digits = whole[1] or whole[2]
    if _GROUPED.fullmatch(digits):
        digits = re.sub(r"\D", "", digits)
    elif power := _POWER_OF_TEN.fullmatch(digits):
        if len(power[1] or "") < int(power[2]):
            raise ValueError(
                Reason(
                    "cell.lost_digits", "may have lost digits in Excel. Format the column as text"
                )
            )
        digits = f"{Decimal(digits.replace(',', '.')).normalize():f}"
    if not re.fullmatch(r"[0-9]{1,20}", digits) or not 1 <= int(digits) <= highest:
        raise ValueError(
            Reason("cell.not_whole", "is not a whole number from 1 to {highest}", highest=highest)
        )
    return int(digits)


def _issi(text: str) -> int | None:
    return None if NO_RADIO.fullmatch(text) else _whole(text, MAX_ISSI)


def too_long(longest: int) -> Reason:
    return Reason("cell.too_long", "is longer than {longest} characters", longest=longest)


def _text(text: str, longest: int = MAX_TEXT) -> str:
    if len(text) > longest:
        raise ValueError(too_long(longest))
    return sys.intern(text)


def _id(text: str) -> str:
    if text in (".", ".."):
        raise ValueError(Reason("cell.bad_id", "cannot stand in a web address. Choose another id"))
    return _text(text, MAX_ID)


def _hours(text: str) -> float:
    match = re.fullmatch(r"([0-9]+(?:[.,][0-9]+)?) ?(h|std\.?|stunden?|hours?)?", text.lower())
    if not match or not 0 < (hours := float(match[1].replace(",", "."))) <= _MAX_HOURS:
        raise ValueError(
            Reason(
                "cell.not_hours",
                "is not a number of hours above 0 and up to {most}",
                most=_MAX_HOURS,
            )
        )
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", match[1]):
        raise ValueError(
            Reason("cell.thousands", "may be thousands or a fraction. Write it as 1500 or 1,5")
        )
    return hours


def _kind(text: str, kinds: Mapping[str, Kind]) -> Kind:
    if kind := kinds.get(fold(text)) or described_kind(text):
        return kind
    raise ValueError(
        Reason(
            "cell.unknown_kind",
            "is not one of {kinds}, or a German word for them such as Motorsirene. "
            "Map it under [site_format.kinds] in the settings",
            kinds=", ".join(Kind),
        )
    )


def _date(text: str) -> date:
    year, month, day = _date_parts(re.sub(r"[T ][0-9]{1,2}:[0-9]{2}.*", "", text))
    if year < 100:
        year += 2000 if year < 70 else 1900
    if year < 1950:  # 2026, typed into a cell formatted as a date, is a day of 1905
        raise ValueError(_NO_DATE)
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(Reason("cell.no_such_day", "is not a day of the calendar")) from None


def _date_parts(text: str) -> tuple[int, int, int]:
    if it := re.fullmatch(r"((?:19|20)\d\d)[-/.](\d\d?)[-/.](\d\d?)", text) or re.fullmatch(
        r"((?:19|20)\d\d)(\d\d)(\d\d)", text
    ):
        return int(it[1]), int(it[2]), int(it[3])
    if it := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?((?:19|20)?\d\d)", text):
        return int(it[3]), int(it[2]), int(it[1])
    if it := re.fullmatch(r"(\d\d?)[/-](\d\d?)[/-]((?:19|20)\d\d)", text):
        month, day = sorted((int(it[1]), int(it[2])))
        if month != day <= 12:
            raise ValueError(
                Reason(
                    "cell.day_or_month",
                    "may have the day or the month first. Write it as 31.12.2026",
                )
            )
        return int(it[3]), month, day
    if it := re.fullmatch(r"(\d\d?)[. -]+([^\W\d]{3,9})[. -]+((?:19|20)?\d\d)", text):
        for month, names in enumerate(_MONTHS.split(), 1):
            if re.match(names, fold(it[2])):
                return int(it[3]), month, int(it[1])
    raise ValueError(_NO_DATE)


def _items(text: str) -> list[str]:
    return re.findall(r"[^\s,;|]+", text)


def _mail_addresses(text: str) -> tuple[str, ...]:
    """Bare ASCII addresses, so that none can add a header or a recipient to a mail."""
    items = [it.removeprefix("mailto:") for it in _items(_NAMED_MAIL.sub(r" \1 ", text))]
    if not all(len(it) <= 254 and _MAIL.fullmatch(it) for it in items):
        raise ValueError(
            Reason(
                "cell.not_mail",
                "is not a list of mail addresses such as a@example.org, without umlauts",
            )
        )
    return tuple(dict.fromkeys(items))


def _siren_addresses(text: str) -> tuple[int, ...]:
    if _POWER_OF_TEN.fullmatch(text) or re.fullmatch(r"[0-9]+(\.[0-9]+|,00?)", text):
        raise ValueError(
            Reason(
                "cell.made_number",
                "looks like an address such as 1E2 or a list that Excel made a number. "
                "Format the column as text and type it again",
            )
        )
    items = [it.upper().removeprefix("0X") for it in _items(text)]
    if not all(re.fullmatch(r"0?(?!FFF)[0-9A-F]{1,3}", it) for it in items):
        raise ValueError(
            Reason("cell.not_addresses", "is not a list of hex siren addresses from 000 to FFE")
        )
    return tuple(dict.fromkeys(int(it, 16) for it in items))


def _rics(text: str) -> tuple[int, ...]:
    if re.fullmatch(r"[0-9]{1,3}[ ,][0-9]{3}", text):
        raise ValueError(
            Reason(
                "cell.one_ric_or_two",
                'may be one RIC or two. Join the digits, or put ";" between two',
            )
        )
    items: list[str] = []
    for part in re.split(r" ?; ?|, ", text):
        is_one = re.fullmatch(r"[0-9]([ ,])[0-9]{3}\1[0-9]{3}", part)
        items += [part] if is_one or _POWER_OF_TEN.fullmatch(part) else _items(part)
    return tuple(dict.fromkeys(_whole(it, MAX_RIC) for it in items))


def cell_parsers(further_kinds: Mapping[str, Kind]) -> dict[str, Parser]:
    """For every column but the coordinates. Values that repeat are parsed once, and shared."""
    kinds = {fold(word): kind for word, kind in further_kinds.items()}
    repeating: dict[str, Parser] = {
        "kind": lambda text: _kind(text, kinds),
        "email": _mail_addresses,
        "addresses": _siren_addresses,
        "rics": _rics,
        "heartbeat_hours": _hours,
        "battery_hours": _hours,
        "last_service": _date,
        "last_inspection": _date,
    }
    return {
        "issi": _issi,
        "id": _id,
        **dict.fromkeys(("name", "district", "municipality", "locality", "address"), _text),
        **{column: lru_cache(maxsize=1024)(parse) for column, parse in repeating.items()},
    }
