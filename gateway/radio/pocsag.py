"""Reads multimon-ng's output, plain or JSON. No I/O, and no text gets past it.

A call is only recognised at the very start of a line, and only a line feed ends a line.
multimon-ng spells out the control characters of a text, so a text cannot pose as another call.
"""

import json
import re
from typing import NamedTuple

from gateway.fleet.messages import PocsagCall
from gateway.fleet.site import MAX_RIC

NAME = "pocsag"  # stands where a radio's name would
MAX_LINE = 8192  # multimon-ng prints at most 1,024 characters of text, which JSON may escape

_TIME = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:?\d\d)?"
_START = re.compile(rf'(?:({_TIME}): )?(?:(\{{ *")|POCSAG\d*[-+]?: )', re.ASCII)
_CALL = re.compile(r" *Address: +(\d{1,7}) +Function: +([0-3])(?:\s|$)", re.ASCII)


class Line(NamedTuple):
    call: PocsagCall | None  # None if it is broken
    time: str | None  # as --timestamp gives it

    @property
    def is_iso8601(self) -> bool:
        """With --iso8601 the time has a T, and is UTC without saying so. Otherwise it is local."""
        return "T" in (self.time or "")


def read_line(line: str) -> Line | None:
    """None for a line that is not multimon-ng's report of a call."""
    if not (start := _START.match(line)):
        return None
    if start[2]:
        return _read_json(line[start.start(2) :], start[1])
    call = _CALL.match(line, start.end())
    return Line(call and _call(int(call[1]), int(call[2])), start[1])


def format_call(call: PocsagCall) -> str:
    return f"POCSAG: Address: {call.ric:7}  Function: {call.function}"


def _read_json(text: str, time: str | None) -> Line:
    try:
        fields = json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return Line(None, time)
    if stated := re.fullmatch(_TIME, str(fields.get("timestamp")), re.ASCII):
        time = stated[0]
    is_pocsag = str(fields.get("demod_name")).startswith("POCSAG")
    return Line(_call(fields.get("address"), fields.get("function")) if is_pocsag else None, time)


def _call(ric: object, function: object) -> PocsagCall | None:
    if type(ric) is int and type(function) is int and 0 <= ric <= MAX_RIC and 0 <= function <= 3:
        return PocsagCall(ric, function)
    return None


class CallReader:
    """For one stream. Of an over-long line only the start is read."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[PocsagCall]:
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[:MAX_LINE]
        read = (read_line(line[:MAX_LINE].decode("latin-1")) for line in lines)
        return [line.call for line in read if line and line.call]

    def finish(self) -> list[PocsagCall]:
        return self.feed(b"\n")
