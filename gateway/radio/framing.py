"""Turns a radio's bytes into messages and lines. No I/O and no clock.

A message is two lines: a `+CTSDSR:` header, and a payload in hex. Other lines may come between
them, and either may be lost. A payload is only paired with a header that can still be its own,
because a status booked to the wrong siren could clear a real alarm.
"""

import re
from typing import NamedTuple

from gateway.fleet.messages import Status
from gateway.fleet.site import MAX_ISSI

STATUS_SERVICE = 13
SDS_SERVICE = 12
STATUS_BITS = 16

MAX_LINE = 4096  # several times the longest payload (2,047 bits are 512 digits)
HEADER_ROOM = 128  # kept of an over-long line's end: noise can run straight into a header
HEADER_LIFETIME = 10.0  # seconds; a payload normally follows within milliseconds
MAX_LINES_BETWEEN = 10  # room for an echo, a reply and some unsolicited lines

REJECTIONS = ("line_too_long", "bad_header", "missing_payload", "bad_payload", "orphan_payload")

_HEADER = b"+CTSDSR:"
_NOISE = bytes([*range(0x21), *range(0x7F, 0x100)])
_HEX = re.compile(rb"[0-9A-Fa-f]+")
_DAMAGED_HEADER = re.compile(rb"(?!\+[A-Z]+:|AT).*,\d+,[01],\d+(,\d?)?", re.DOTALL)


class ShortData(NamedTuple):
    """One received message of any service. `data` is padded on the right to whole bytes."""

    service: int
    sender: int | None
    destination: int | None
    bits: int
    data: bytes

    def status(self, radio: str) -> Status | None:
        if self.service != STATUS_SERVICE or self.bits != STATUS_BITS or self.sender is None:
            return None
        return Status(self.sender, int.from_bytes(self.data), radio, self.destination)

    def __repr__(self) -> str:
        # The data may be a text about a patient, or a password.
        return (
            f"ShortData(service={self.service}, sender={self.sender}, "
            f"destination={self.destination}, bits={self.bits})"
        )


class _Header(NamedTuple):
    service: int
    sender: int | None
    destination: int | None
    bits: int


class Framer:
    """Gives the same result however the bytes are split. `rejected` counts malformed input."""

    def __init__(self, rejected: dict[str, int] | None = None) -> None:
        self.rejected = {} if rejected is None else rejected
        for reason in REJECTIONS:
            self.rejected.setdefault(reason, 0)
        self._partial = b""
        self._overflowed = False
        self._header: _Header | None = None
        self._header_time = 0.0
        self._lines_between = 0

    def feed(self, data: bytes, now: float) -> list[ShortData | str]:
        """The messages, and the other lines, that `data` completes. `now` is in seconds."""
        if self._header and now - self._header_time > HEADER_LIFETIME:
            self._abandon_header()
        *lines, self._partial = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        found: list[ShortData | str] = []
        for line in lines:
            if self._overflowed or len(line) > MAX_LINE:
                self._take_over_long(line, now)
            elif (line := line.strip(_NOISE)) and (item := self._take(line, now, found)):
                found.append(item)
        if len(self._partial) > MAX_LINE:
            self._partial = self._partial[-HEADER_ROOM:]
            self._overflowed = True
        return found

    def finish(self, now: float) -> list[ShortData | str]:
        """The stream has ended: nothing fed later belongs to what came before."""
        found = self.feed(b"\n", now)
        self._abandon_header()
        return found

    def _take(
        self, line: bytes, now: float, found: list[ShortData | str]
    ) -> ShortData | str | None:
        before, is_header, fields = line.rpartition(_HEADER)
        if is_header:
            # The line end after the previous payload may be all that was lost.
            if self._header and _HEX.fullmatch(before) and (message := self._complete(before)):
                found.append(message)
            return self._begin(fields, now)
        if _HEX.fullmatch(line):
            return self._complete(line)
        if _DAMAGED_HEADER.fullmatch(line):
            self._abandon_header()
            self.rejected["bad_header"] += 1
            return None
        self._lines_between += 1
        if self._lines_between > MAX_LINES_BETWEEN:
            self._abandon_header()
        return line.decode("latin-1")

    def _take_over_long(self, line: bytes, now: float) -> None:
        self._overflowed = False
        self.rejected["line_too_long"] += 1
        self._abandon_header()
        _, is_header, fields = line[-HEADER_ROOM:].rpartition(_HEADER)
        if is_header:
            self._begin(fields.strip(_NOISE), now)

    def _begin(self, fields: bytes, now: float) -> ShortData | None:
        self._abandon_header()
        try:
            header = _parse_header(fields)
        except ValueError:
            self.rejected["bad_header"] += 1
            return None
        if header.bits == 0:
            return ShortData(*header, b"")
        self._header, self._header_time, self._lines_between = header, now, 0
        return None

    def _complete(self, digits: bytes) -> ShortData | None:
        header, self._header = self._header, None
        if header is None:
            self.rejected["orphan_payload"] += 1
            return None
        # Sepura pads to whole digits, Motorola to whole bytes.
        padded_length = (header.bits + 7) // 8 * 2
        if len(digits) not in ((header.bits + 3) // 4, padded_length):
            self.rejected["bad_payload"] += 1
            return None
        return ShortData(*header, bytes.fromhex(digits.decode().ljust(padded_length, "0")))

    def _abandon_header(self) -> None:
        if self._header:
            self._header = None
            self.rejected["missing_payload"] += 1


def _parse_header(text: bytes) -> _Header:
    match [field.strip(b' "') for field in text.split(b",")]:
        case [service, sender, sender_type, to, to_type, bits, *_]:
            pass
        case [service, to, to_type, bits]:
            sender = sender_type = b""
        case [service, to, bits]:
            sender = sender_type = to_type = b""
        case _:
            raise ValueError("wrong number of fields")
    issi = _issi(sender, sender_type)
    if sender and issi is None and sender_type in (b"", b"0", b"1"):
        raise ValueError("the sender is no ISSI")
    if not (service.isdigit() and bits.isdigit()):
        raise ValueError("service or length is no number")
    return _Header(int(service), issi, _issi(to, to_type), int(bits))


def _issi(identity: bytes, kind: bytes) -> int | None:
    if not identity.isdigit() or kind not in (b"", b"0", b"1"):
        return None
    if kind != b"0" and 15 <= len(identity) <= 17:  # country and network come first
        identity = identity[-8:]
    issi = int(identity)
    return issi if issi <= MAX_ISSI else None
