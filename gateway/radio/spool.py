"""What was read from a port, in memory that outlives the process, until the journal has it.

The kernel reads straight into this memory, so there is no moment at which only the process has the
bytes. It is no file on disk, because they may be texts about patients.

A page with a note comes first, then each read behind its head, then zeros. A later release takes
over this layout: a change of it needs another name in `keeping`.
"""

import json
import mmap
import os
import struct
from typing import Any, NamedTuple

_PAGE = 4096
_SIZE = 16 * 2**20  # some 250,000 statuses; only what is used takes memory
_HEAD = struct.Struct("<dd?I")
_BLANK = bytes(_HEAD.size + _PAGE)


class Reading(NamedTuple):
    at: float  # on the monotonic clock
    waited: float  # for so long before that, nobody was reading the port
    is_last: bool  # of its connection
    data: bytes


class Spool:
    def __init__(self, descriptor: int | None = None) -> None:
        self.descriptor = os.memfd_create("spool") if descriptor is None else descriptor
        os.ftruncate(self.descriptor, _SIZE)
        self._memory = mmap.mmap(self.descriptor, _SIZE)
        self._end = _PAGE

    @property
    def used(self) -> int:
        return self._end - _PAGE

    @property
    def is_full(self) -> bool:
        return self._end + 3 * len(_BLANK) > _SIZE

    def read_note(self) -> dict[str, Any]:
        return dict(json.loads(self._memory[:_PAGE].rstrip(b"\0") or b"{}"))

    def write_note(self, note: dict[str, Any]) -> None:
        os.pwrite(self.descriptor, json.dumps(note).encode().ljust(_PAGE, b"\0"), 0)

    def recover(self, now: float) -> list[Reading]:
        """All that an earlier process has left. Call it before anything is added."""
        readings = []
        while True:
            at, waited, is_last, length = _HEAD.unpack_from(self._memory, self._end)
            start = self._end + _HEAD.size
            if not length:
                break
            readings.append(Reading(at, waited, is_last, self._memory[start : start + length]))
            self._end = start + length
        if headless := self._memory[start : start + _PAGE].rstrip(b"\0"):
            readings.append(self.seal(Reading(now, 0.0, False, headless)))
        return readings

    def read_from(self, descriptor: int) -> bytes:
        """Like os.read. What it returns must be sealed before the next."""
        start = self._end + _HEAD.size
        # A process that is being killed gets no new pages, so they are touched beforehand.
        self._memory[self._end : start + _PAGE] = _BLANK
        length = os.readv(descriptor, [memoryview(self._memory)[start : start + _PAGE]])
        return self._memory[start : start + length]

    def seal(self, reading: Reading) -> Reading:
        at, waited, is_last, data = reading
        os.pwrite(self.descriptor, _HEAD.pack(at, waited, is_last, len(data)) + data, self._end)
        self._end += _HEAD.size + len(data)
        return reading

    def clear(self) -> None:
        os.ftruncate(self.descriptor, _PAGE)
        os.ftruncate(self.descriptor, _SIZE)
        self._end = _PAGE

    def close(self) -> None:
        self._memory.close()
        os.close(self.descriptor)
