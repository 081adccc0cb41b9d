"""Reads the content of an SDS: a Callout, a text, or one part of a longer message. No I/O.

The layouts come from open clients, not from the standards' text. What a Callout says after its
sub-addresses is never looked at.
"""

from typing import NamedTuple

from gateway.fleet.messages import Callout, UndecodableCallout
from gateway.fleet.reasons import Reason

TEXT, MULTIPART, CALLOUT = 130, 140, 195  # protocol identifiers

CUT_SHORT = Reason("callout.cut_short", "it is cut short")
UNKNOWN_LAYOUT = Reason("callout.unknown_layout", "its layout is unknown")
PARTS_MISSING = Reason("callout.parts_missing", "parts of it are missing")
REASONS = (CUT_SHORT, UNKNOWN_LAYOUT, PARTS_MISSING)

_TRANSFER, _REPORT, _ACKNOWLEDGEMENT = 0, 1, 2
_STORE_AND_FORWARD = 0x01
_FORWARD_ADDRESS_BYTES = {0: 1, 1: 3, 2: 6}  # by type: short number, SSI, TSI
_EXTERNAL_NUMBER = 3
_NUMBER_FOLLOWS = 0x0D
_TEXT_FOLLOWS = b"\xff"
_HAS_TIME = 0x80
_SEVEN_BIT, _UTF_16 = 0x00, 0x1A
_LONG_REFERENCE = 0x10


class UnreadableError(ValueError):
    """Its message is one of REASONS."""


class Part(NamedTuple):
    reference: int
    total: int
    sequence: int  # from 1
    data: bytes  # that of part 1 starts with the whole message's protocol identifier

    def __repr__(self) -> str:
        return f"Part({self.sequence} of {self.total})"


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, count: int) -> bytes:
        if len(self.rest) < count:
            raise UnreadableError(CUT_SHORT)
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def byte(self) -> int:
        return self.take(1)[0]


def user_data(sds: bytes) -> bytes | None:
    """What follows the identifier and the transport header. None for a delivery report."""
    reader = _Reader(sds[1:])
    flags = reader.byte()
    if flags >> 4 in (_REPORT, _ACKNOWLEDGEMENT):
        return None
    if flags >> 4 != _TRANSFER:
        raise UnreadableError(UNKNOWN_LAYOUT)
    reader.take(1)  # the message reference
    if flags & _STORE_AND_FORWARD:
        kind = reader.byte() & 0x07
        if kind == _EXTERNAL_NUMBER:
            reader.take((reader.byte() + 1) // 2)
        else:
            reader.take(_FORWARD_ADDRESS_BYTES.get(kind, 0))
    return reader.rest


def read_callout(sender: int | None, data: bytes) -> Callout | UndecodableCallout:
    try:
        return Callout(sender, *_callout_head(_Reader(data)))
    except UnreadableError as error:
        return UndecodableCallout(sender, error.args[0])


def _callout_head(reader: _Reader) -> tuple[int, tuple[int, ...]]:
    number = None
    if reader.rest.startswith(bytes([_NUMBER_FOLLOWS])):
        # 4 bits count the number's bytes, which are followed by 4 bits of priority.
        first = reader.take(2)[1]
        digits = bytes([first & 0x0F]) + reader.take(max(first >> 4, 1))
        number = int.from_bytes(digits) >> 4
    reader.take(2)  # the sender's sub-address
    size = reader.byte()
    if size % 2:
        raise UnreadableError(UNKNOWN_LAYOUT)
    sub_addresses = tuple(int.from_bytes(reader.take(2)) for _ in range(size // 2))
    # With neither landmark, any bytes would pass, and a text could be taken for sub-addresses.
    if number is None and not reader.rest.startswith(_TEXT_FOLLOWS):
        raise UnreadableError(UNKNOWN_LAYOUT)
    return number or 0, sub_addresses


def read_text(data: bytes) -> str:
    """Every 8-bit coding is read as Latin-1, with which they share ASCII."""
    reader = _Reader(data)
    coding = reader.byte()
    if coding & _HAS_TIME:
        reader.take(3)
    coding &= ~_HAS_TIME
    if not _SEVEN_BIT < coding <= _UTF_16:
        raise UnreadableError(UNKNOWN_LAYOUT)
    return reader.rest.decode("utf-16-be" if coding == _UTF_16 else "latin-1", "replace")


def read_part(data: bytes) -> Part:
    reader = _Reader(data)
    control = reader.byte()
    reference = control << 8 | reader.byte() if control & _LONG_REFERENCE else control
    total, sequence = reader.take(2)
    if control >> 5 != _TRANSFER or not 1 <= sequence <= total:
        raise UnreadableError(UNKNOWN_LAYOUT)
    return Part(reference, total, sequence, reader.rest)
