"""What terminal programs put before a radio's lines: a time, or anything else. No I/O."""

import re
from datetime import UTC, datetime

UNTIMED_START = datetime(2000, 1, 1, tzinfo=UTC).timestamp()

# Any other year is damage. Near years 1 and 9999, a time cannot even be shown in every zone.
_EARLIEST, _LATEST = (datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in (1900, 2200))
_DAY = 86400

STAMP = re.compile(
    r"""(?P<bracket>[\[(<])?
    (?:(?P<date>\d{4}-\d\d-\d\d)[Tt ] | (?P<german_date>\d\d\.\d\d\.\d{4}),?[ ])?
    (?P<minute>\d\d:\d\d):(?P<seconds>\d\d(?:[.,]\d+)?)
    (?P<offset>[Zz]|[+-]\d\d(?::?\d\d)?)?
    (?(bracket) [\])>][ \t]?
      # A colon also ends multimon-ng's times, which are in another zone.
      | (?: [ \t>|;] | $ | :[ ](?=\+C|[0-9A-Fa-f]+\W*$) )
    )""",
    re.ASCII | re.VERBOSE,
)

_BEFORE_A_HEADER = re.compile(r"(.{0,199}?[^0-9A-Za-z])[0-9A-Za-z]*\+C(?:TSDSR|MG[LR]):")
_RUNS = re.compile(r"(\d+)|(\s+)|.", re.ASCII)


def parse_stamp(stamp: re.Match[str], after: float) -> float | None:
    """No offset means UTC, and no date the day that brings it nearest to `after`."""
    stated = stamp["date"] or "-".join(reversed((stamp["german_date"] or "").split(".")))
    seconds = float(stamp["seconds"].replace(",", "."))  # added apart, for leap seconds
    try:
        text = f"{stated or '2000-01-01'}T{stamp['minute']}{stamp['offset'] or 'Z'}"
        time = datetime.fromisoformat(text.upper()).timestamp() + seconds
    except ValueError:
        return None
    if not stated:
        time += round((after - time) / _DAY) * _DAY
    return if_possible(time) if seconds < 61 else None


def if_possible(time: float) -> float | None:
    return time if _EARLIEST <= time < _LATEST else None


class Prefix:
    """Learns from each header what stands before it, and takes the like off the lines after it.

    Only the numbers in it may differ. Taking any line's last word for a payload could book a
    stray "E004" to a siren.
    """

    def __init__(self) -> None:
        self._shape: re.Pattern[str] | None = None

    def remove(self, line: str) -> str:
        if line.startswith("+C"):
            return line
        self._learn(line)
        found = self._shape and self._shape.match(line)
        return line[found.end() :] if found else line

    def _learn(self, line: str) -> None:
        found = _BEFORE_A_HEADER.match(line) if "+C" in line else None
        # What stands in the text of a pager's call is not the radio's.
        if found and found[1].strip() and "POCSAG" not in found[1]:
            runs = _RUNS.finditer(found[1].lstrip())
            self._shape = re.compile(r"\s*" + "".join(map(_like, runs)), re.ASCII)


def _like(run: re.Match[str]) -> str:
    return r"\d+" if run[1] else r"(?:\s+|$)" if run[2] else re.escape(run[0])
