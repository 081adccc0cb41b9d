"""Finding the points to blame for a refused batch.

A refusal alone proves nothing about the points: a proxy, or a TLS port spoken to in plain HTTP,
answers 400 to everything. So a point is blamed only if it is refused on its own, between two probes
that the server accepts. Writing a point twice is harmless, so partial writes need no care.
"""

from collections.abc import Callable
from typing import NamedTuple

from gateway.fleet.reasons import Reason
from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.influx.database import RefusedError

Write = Callable[[list[str]], None]


class Rejection(NamedTuple):
    line: str
    reason: str


def write_what_fits(write: Write, lines: list[str], probe: str) -> list[Rejection]:
    """Store every line but those returned, or raise RetryLaterError."""
    try:
        write(lines)
    except RefusedError:
        _prove_writable(write, probe)
        rejections = _write_halves(write, lines)
        if rejections:
            _prove_writable(write, probe)
        return rejections
    return []


def _write_halves(write: Write, lines: list[str]) -> list[Rejection]:
    rejections = []
    middle = len(lines) // 2
    for half in filter(None, (lines[:middle], lines[middle:])):
        try:
            write(half)
        except RefusedError as refusal:
            if len(half) == 1:
                rejections.append(Rejection(half[0], str(refusal)))
            else:
                rejections += _write_halves(write, half)
    return rejections


def _prove_writable(write: Write, probe: str) -> None:
    try:
        write([probe])
    except RefusedError as refusal:
        raise RetryLaterError(
            Reason(
                "influx.all_refused",
                "every write is refused ({reply}); check the url and any proxy on the way",
                reply=str(refusal),
            )
        ) from None
