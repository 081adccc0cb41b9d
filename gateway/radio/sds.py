"""Reads the content of an SDS: a Callout, a text, or one part of a longer message. No I/O.

The layouts come from open clients and public captures: the PEI's standard does not cover them, and
the Callout's profile is not public.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from gateway.fleet.messages import Callout, UndecodableCallout
from gateway.fleet.reasons import Reason

TEXT, TEXT_WITH_HEADER, MULTIPART, CALLOUT = 130, 138, 140, 195  # protocol identifiers
SIMPLE_TEXTS = (2, 9)  # with no transport header
TEXTS = (TEXT, *SIMPLE_TEXTS, 137, TEXT_WITH_HEADER)

CUT_SHORT = Reason("callout.cut_short", "it is cut short")
UNKNOWN_LAYOUT = Reason("callout.unknown_layout", "its layout is unknown")
PARTS_MISSING = Reason("callout.parts_missing", "parts of it are missing")
REASONS = (CUT_SHORT, UNKNOWN_LAYOUT, PARTS_MISSING)

_TRANSFER, _REPORT, _ACKNOWLEDGEMENT = 0, 1, 2
_STORE_AND_FORWARD = 0x01
_FORWARD_ADDRESS_BYTES = {0: 1, 1: 3, 2: 6}  # by type: short number, SSI, TSI
_EXTERNAL_NUMBER = 3
_ALERTS = (0, 1)  # functions; 2 is a test, 3 a reply, 4 a clearing, 5 about availability
_TEXT_FOLLOWS = b"\xff"
_HAS_TIME = 0x80
_SEVEN_BIT, _LATIN_9, _UTF_16 = 0x00, 0x0D, 0x1A
_CODECS = {_LATIN_9: "iso8859-15", _UTF_16: "utf-16-be"}
_LETTERS = re.compile(r"[^\x00-\x08\x0e-\x1f]+")
_CONCATENATION = {0x00: 3, 0x08: 4}  # elements of a user data header, with their sizes
_LONG_REFERENCE = 0x10


class UnreadableError(ValueError):
    """Its message is one of REASONS."""


class Part(NamedTuple):
    reference: int | bytes  # bytes for a text with a header, which is numbered apart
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
    if sds and sds[0] in SIMPLE_TEXTS:
        return reader.rest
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


def read_callout(
    sender: int | None,
    data: bytes,
    group: int | None = None,
    token_in: Callable[[str], str | None] = lambda _: None,
) -> Callout | UndecodableCallout | None:
    """None unless it is an alert, or may be one. Only `token_in` sees the text."""
    if not (alert := is_alert(data)):
        reason = CUT_SHORT if len(data) < 2 else UNKNOWN_LAYOUT
        return None if alert is False else UndecodableCallout(sender, reason, group, False)
    reader = _Reader(data)
    try:
        coding = reader.byte()
        number = int.from_bytes(reader.take(2)) >> 4 & 0xFF  # between function and severity
        sub_addresses = _sub_addresses(reader, coding)
    except UnreadableError as error:
        return UndecodableCallout(sender, error.args[0], group)
    text = _decode(reader.rest.removeprefix(_TEXT_FOLLOWS), coding)
    return Callout(sender, number, sub_addresses, group, token_in(text))


def is_alert(data: bytes) -> bool | None:
    """From a Callout's first two bytes, coding and function. None if they do not tell."""
    return data[1] >> 4 in _ALERTS if len(data) >= 2 and data[0] <= _UTF_16 else None


def _sub_addresses(reader: _Reader, coding: int) -> tuple[int, ...]:
    """Outside Germany the text may stand here, and no text must pass for sub-addresses."""
    head = reader.take(3)  # the sender's sub-address, and the size of the list
    if head[2] % 2:
        raise UnreadableError(UNKNOWN_LAYOUT)
    listed = reader.take(head[2])
    is_marked = reader.rest.startswith(_TEXT_FOLLOWS)
    if _may_begin_a_text(head, coding):
        goes_on = _may_begin_a_text(head, _LATIN_9) and listed.decode("latin-1").isprintable()
        is_list = is_marked and not goes_on
    else:  # a size that is too great takes in the mark, and the text behind it
        is_list = is_marked or _TEXT_FOLLOWS not in listed[::2]
    if not is_list:
        raise UnreadableError(UNKNOWN_LAYOUT)
    return tuple(int.from_bytes(listed[at : at + 2]) for at in range(0, len(listed), 2))


def _may_begin_a_text(head: bytes, coding: int) -> bool:
    start = _decode(head[:2] if coding == _UTF_16 else head, coding)
    return coding == _SEVEN_BIT or _LETTERS.fullmatch(start) is not None


def read_text(data: bytes) -> str:
    reader = _Reader(data)
    coding = _text_coding(reader)
    return _decode(reader.rest, coding)


def read_text_with_header(data: bytes) -> Part:
    """As a part of a plain text. Unless its header says otherwise, it is the only one."""
    reader = _Reader(data)
    coding = _text_coding(reader)
    header = reader.take(reader.byte())
    reference, total, sequence = b"", 1, 1
    while len(header) >= 2:
        kind, value, header = header[0], header[2 : 2 + header[1]], header[2 + header[1] :]
        if _CONCATENATION.get(kind) == len(value) and 1 <= value[-1] <= value[-2]:
            reference, total, sequence = value[:-2], value[-2], value[-1]
    start = bytes([TEXT, coding]) if sequence == 1 else b""
    return Part(reference, total, sequence, start + reader.rest)


def _text_coding(reader: _Reader) -> int:
    coding = reader.byte()
    if coding & _HAS_TIME:
        reader.take(3)
    coding &= ~_HAS_TIME
    if not _SEVEN_BIT < coding <= _UTF_16:
        raise UnreadableError(UNKNOWN_LAYOUT)
    return coding


def _decode(text: bytes, coding: int) -> str:
    """Other 8-bit codings are read as Latin-1, with which they share ASCII."""
    return text.decode(_CODECS.get(coding, "latin-1"), "replace")


def read_part(data: bytes) -> Part:
    reader = _Reader(data)
    control = reader.byte()
    reference = control << 8 | reader.byte() if control & _LONG_REFERENCE else control
    total, sequence = reader.take(2)
    if control >> 5 != _TRANSFER or not 1 <= sequence <= total:
        raise UnreadableError(UNKNOWN_LAYOUT)
    return Part(reference, total, sequence, reader.rest)
