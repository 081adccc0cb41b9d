"""Writes a capture: a radio's messages without their texts, and when it was listening.

Lines are rebuilt from parsed messages and never copied from the port, so no text can slip in by
way of a damaged or orphaned line. `capture_reader` reads the result.
"""

import logging
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from gateway.causes import cause_of
from gateway.errors import InputError
from gateway.fleet.instant import format_time
from gateway.fleet.messages import Heard, PocsagCall, Status
from gateway.fleet.reasons import Reason
from gateway.radio import pocsag
from gateway.radio.capture_notes import format_note
from gateway.radio.framing import SDS_SERVICE, STATUS_BITS, STATUS_SERVICE, ShortData
from gateway.radio.interpreter import BY_DEFAULT, Interpreter, Wanted

log = logging.getLogger(__name__)

MARK_UP = "# radio up"
MARK_DOWN = "# radio down"
MARK_GAP = "# capture starts"  # nothing was recorded since the line before it
KEEP_ALIVE = 60.0  # seconds; bounds the listening time that a capture loses in a crash


def capture_paths(path: Path, radio_names: Sequence[str]) -> dict[str, Path]:
    """`day.log` for one radio; `day.north.log` and `day.south.log` for several."""
    if len(radio_names) == 1:
        return {radio_names[0]: path}
    return {name: path_beside(path, name) for name in radio_names}


def path_beside(path: Path, name: str) -> Path:
    return path.parent / f"{path.stem}.{name}{path.suffix}"


def redact(message: ShortData) -> ShortData:
    """What a capture may hold of a message."""
    if message.service == STATUS_SERVICE and message.bits == STATUS_BITS:
        return message
    if message.service == SDS_SERVICE:  # only the protocol identifier
        return message._replace(bits=min(message.bits, 8), data=message.data[:1])
    return message._replace(data=bytes(len(message.data)))


class CaptureWriter:
    """Appends to `path`. Raises InputError if it cannot be opened, and nothing after that."""

    def __init__(self, path: Path, wanted: Wanted = BY_DEFAULT) -> None:
        self.path = path
        self._interpreter = Interpreter(path.stem, wanted)
        try:
            self._descriptor: int | None = os.open(
                path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o640
            )
        except OSError as error:
            raise InputError(
                Reason(
                    "radio.cannot_write_capture",
                    "cannot write the capture {path}: {cause}",
                    path=path,
                    cause=cause_of(error),
                )
            ) from None
        self._up = False
        self._last_time = 0.0
        self._after_gap = True
        self._failing = False

    def write_messages(self, messages: Sequence[ShortData], wall: float) -> None:
        lines = []
        for message in messages:
            note = format_note(self._interpreter.take(message, time.monotonic()))
            lines += [note] if note else _lines(redact(message))
        self._write(lines, wall)

    def write_heard(self, heard: Sequence[Heard | None], wall: float) -> None:
        """For a radio whose messages come already interpreted."""
        lines = []
        for it in heard:
            if isinstance(it, Status):
                data = it.code.to_bytes(2)
                lines += _lines(
                    ShortData(STATUS_SERVICE, it.issi, it.destination, STATUS_BITS, data)
                )
            elif note := format_note(it):
                lines.append(note)
        if lines:
            self._write(lines, wall)

    def write_calls(self, calls: Sequence[PocsagCall], wall: float) -> None:
        self._write([pocsag.format_call(call) for call in calls], wall)

    def write_listening(self, up: bool, wall: float, reason: str = "") -> None:
        self._up = up
        if up:
            self._write([MARK_UP], wall)
        else:  # back-dated, but not to before a line that is already written
            self._write([f"{MARK_DOWN}: {reason}"], max(wall, self._last_time))

    def keep_alive(self, wall: float) -> None:
        if overdue := self._interpreter.overdue(time.monotonic()):
            self._write([note for _, it in overdue if (note := format_note(it))], wall)
        if self._up and abs(wall - self._last_time) >= KEEP_ALIVE:
            self._write([MARK_UP], wall)

    def close(self) -> None:
        if self._up:
            self.write_listening(False, time.time(), "the gateway has stopped")
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            with suppress(OSError):
                os.close(descriptor)

    def _write(self, lines: list[str], wall: float) -> None:
        if self._descriptor is None:
            return
        self._last_time = wall
        if self._after_gap:
            lines = [MARK_GAP, *([MARK_UP] if self._up and lines != [MARK_UP] else []), *lines]
        stamp = format_time(wall)
        data = "".join(f"{stamp} {line}\n" for line in lines).encode(errors="replace")
        try:
            if self._after_gap and os.fstat(self._descriptor).st_size:
                data = b"\n" + data  # the last line may be torn
            while data:
                data = data[os.write(self._descriptor, data) :]
        except OSError as error:
            if not self._failing:
                log.error("cannot write the capture %s: %s", self.path, error.strerror)
            self._failing = self._after_gap = True
            return
        if self._failing:
            log.info("the capture %s is being written again", self.path)
        self._failing = self._after_gap = False


def _lines(message: ShortData) -> list[str]:
    sender = "," if message.sender is None else f"{message.sender},0"
    destination = "," if message.destination is None else f"{message.destination},0"
    header = f"+CTSDSR: {message.service},{sender},{destination},{message.bits}"
    return [header, message.data.hex().upper()] if message.data else [header]
