"""Dates as Germans type them into a command or a request."""

import re

_GERMAN = re.compile(
    r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)(?:(?:,? +|T)(\d\d?)(:\d\d\S*?)(?: ?Uhr)?)?", re.IGNORECASE
)


def in_iso_order(text: str) -> str:
    """A German date, with or without a time, turned round, and anything else as it is."""
    if not (match := _GERMAN.fullmatch(text := text.strip())):
        return text
    day, month, year, hour, rest = match.groups()
    year = year if len(year) == 4 else f"20{year}"
    turned = f"{year}-{month:0>2}-{day:0>2}"
    return f"{turned} {hour:0>2}{rest}" if hour else turned
