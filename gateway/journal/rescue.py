"""A small file that is overwritten in place, which works on a full disk.

While the journal cannot be written it holds the sites that have changed, so that a restart does
not forget an alarm and mail its all-clear. Their events are lost in that case.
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

# Room for about a thousand sites.
_SIZE = 1024 * 1024
_END = b"\0"


class Rescued(NamedTuple):
    meta: dict[str, Any]
    records: list[Record]


class RescueFile:
    """Every method does what it can and raises nothing: this is the last resort."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "rescue"
        self._is_in_use = True

    def read(self) -> Rescued | None:
        try:
            meta, *records = self._path.read_bytes().partition(_END)[0].splitlines()
            return Rescued(json.loads(meta), [Record.load(json.loads(it)) for it in records])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def keep(self, meta: dict[str, Any], records: Iterable[Record]) -> None:
        data = bytearray(to_json(meta).encode())
        worst_first = sorted(
            records, key=lambda it: (Fault.SABOTAGE not in it.notices, not it.notices)
        )
        for record in worst_first:
            line = b"\n" + to_json(record.save()).encode()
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
