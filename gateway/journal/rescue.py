"""A small file that is overwritten in place, which works on a full disk.

While the journal cannot be written it holds the sites that have changed, so that a restart does
not forget an alarm and mail its all-clear. Their events are lost in that case.

Its first line has the clocks and the journal's format, and each further line a site.
"""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from gateway.fleet.events import to_json
from gateway.fleet.record import Record
from gateway.fleet.vocabulary import Fault
from gateway.journal import schema
from gateway.journal.forms import write_record
from gateway.journal.shapes import MisfitError, read_at
from gateway.journal.stored import UnreadableError, check_meta, records_from

# Room for about a thousand sites.
_SIZE = 1024 * 1024
_END = b"\0"


class Rescued(NamedTuple):
    meta: dict[str, Any]
    records: list[Record]


class RescueFile:
    """Writing does what it can and raises nothing: this is the last resort."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "rescue"
        self._is_in_use = True

    def read(self, journal_clock: dict[str, Any] | None = None) -> Rescued | None:
        """None if it is empty, torn, or no newer than the journal."""
        try:
            lines = self._path.read_bytes().partition(_END)[0].splitlines()
            meta, *sites = map(json.loads, lines)
        except (OSError, ValueError):
            return None
        try:
            steady = read_at("clock", lambda it: float(it["clock"]["now"][0]), meta)
            if journal_clock and journal_clock["now"][0] >= steady:
                return None
            version = meta.pop("format", 1)
            if version not in range(1, schema.FORMAT_VERSION + 1):
                raise MisfitError(f"its format {version!r} is unknown")
            check_meta(meta)
            rows = ((f"line {number}", it) for number, it in enumerate(sites, start=2))
            return Rescued(meta, records_from(rows, version))
        except MisfitError as misfit:
            last_resort = "move the file away, which gives up the alarms that only it holds"
            raise UnreadableError(self._path, misfit, last_resort) from None

    def keep(self, meta: dict[str, Any], records: Iterable[Record]) -> None:
        data = bytearray(to_json(meta | {"format": schema.FORMAT_VERSION}).encode())
        worst_first = sorted(
            records, key=lambda it: (Fault.SABOTAGE not in it.notices, not it.notices)
        )
        for record in worst_first:
            line = b"\n" + write_record(record).encode()
            if len(data) + len(line) >= _SIZE:
                break
            data += line
        self._is_in_use = True
        self._overwrite(bytes(data) + _END)

    def clear(self) -> None:
        """Also takes the file's space while there is some."""
        if self._is_in_use:
            self._is_in_use = False
            self._overwrite(_END * _SIZE)

    def _overwrite(self, data: bytes) -> None:
        with suppress(OSError):
            descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o640)
            try:
                os.write(descriptor, data)
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
