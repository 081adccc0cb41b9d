"""Turns a radio's bytes into messages and lines. No I/O and no clock.

A message is two lines: a header, `+CTSDSR:` or from the stack `+CMGR:`, and a payload in hex. Other
lines may come between them, and either may be lost. A payload is only paired with a header that
can still be its own, because a status booked to the wrong siren could clear a real alarm.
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

_HEADER = re.compile(rb"(.*)\+(CTSDSR|CMGR):(.*)", re.DOTALL)
_LIST_ENTRY = b"+CMGL:"
_LINE_ENDS = bytes.maketrans(b"\r\x1a", b"\n\n")  # Ctrl-Z may end a result (6.4.6.1)
_END_OF_RESULT = re.compile(rb"([^\r\n\x1a]\r?\n|\x1a)\Z")  # a second line end begins the next
_ISSI_TYPES = (b"", b"0", b"1", b"5")
_UNREAD, _READ = 0, 1  # the other states are of outgoing messages
_NOISE = bytes([*range(0x21), *range(0x7F, 0x100)])
_HEX = re.compile(rb"[0-9A-Fa-f]+")
_DAMAGED_HEADER = re.compile(rb"(?!\+[A-Z]+:|AT).*,\d+,[015],(\d*,[^,]*,)?\d+(,\d?)?", re.DOTALL)


class Place(NamedTuple):
    """Where on the radio's stack a message was read."""

    number: int
    state: int
    full: bool

    @property
    def unread(self) -> bool:
        return self.state == _UNREAD


class Arrival(NamedTuple):
    """The read of a kept port that completed a message. The next process may hand it on again."""

    spool: str
    at: float  # on the monotonic clock
    waited: float  # it may have reached the port so much earlier


class ShortData(NamedTuple):
    """One received message of any service. `data` is padded on the right to whole bytes."""

    service: int
    sender: int | None
    destination: int | None
    bits: int
    data: bytes
    place: Place | None = None
    arrival: Arrival | None = None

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
    place: Place | None = None


class Framer:
    """Gives the same result however the bytes are split. `rejected` counts malformed input.

    A message that was read from the stack before is left out, unless `rereads` are asked for.
    """

    def __init__(self, rejected: dict[str, int] | None = None, rereads: bool = False) -> None:
        self._states = (_UNREAD, _READ) if rereads else (_UNREAD,)
        self._tail = b"\x1a"
        self._after_list_entry = False
        self.rejected = {} if rejected is None else rejected
        for reason in REJECTIONS:
            self.rejected.setdefault(reason, 0)
        self._partial = b""
        self._overflowed = False
        self._header: _Header | None = None
        self._header_time = 0.0
        self._lines_between = 0

    @property
    def mid_result(self) -> bool:
        """Whether the radio has begun a result and not ended it."""
        return self._header is not None or not _END_OF_RESULT.search(self._tail)

    def feed(self, data: bytes, now: float) -> list[ShortData | str]:
        """The messages, and the other lines, that `data` completes. `now` is in seconds."""
        if self._header and now - self._header_time > HEADER_LIFETIME:
            self._abandon_header()
        self._tail = (self._tail + data[-3:])[-3:]
        *lines, self._partial = (self._partial + data.translate(_LINE_ENDS)).split(b"\n")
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
        after_list_entry, self._after_list_entry = self._after_list_entry, False
        if header := _HEADER.fullmatch(line):
            before = header[1]
            # The line end after the previous payload may be all that was lost.
            if self._header and _HEX.fullmatch(before) and (message := self._complete(before)):
                found.append(message)
            return self._begin(header[2], header[3], now)
        if _HEX.fullmatch(line):
            return None if after_list_entry else self._complete(line)
        if _LIST_ENTRY in line:  # its message may follow, which belongs to no header
            self._after_list_entry = True
            self._abandon_header()
        elif _DAMAGED_HEADER.fullmatch(line):
            self._abandon_header()
            self.rejected["bad_header"] += 1
            return None
        self._lines_between += 1
        if self._lines_between > MAX_LINES_BETWEEN:
            self._abandon_header()
        return line.decode("latin-1")

    def _take_over_long(self, line: bytes, now: float) -> None:
        self._overflowed = self._after_list_entry = False
        self.rejected["line_too_long"] += 1
        self._abandon_header()
        if header := _HEADER.fullmatch(line[-HEADER_ROOM:]):
            self._begin(header[2], header[3].strip(_NOISE), now)

    def _begin(self, name: bytes, text: bytes, now: float) -> ShortData | None:
        self._abandon_header()
        fields = [field.strip(b' "') for field in text.split(b",")]
        try:
            header = _parse_stacked(fields) if name == b"CMGR" else _parse_header(fields)
        except ValueError:
            self.rejected["bad_header"] += 1
            return None
        if header.bits == 0:
            return self._message(header, b"")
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
        return self._message(header, bytes.fromhex(digits.decode().ljust(padded_length, "0")))

    def _message(self, header: _Header, data: bytes) -> ShortData | None:
        service, sender, destination, bits, place = header
        if place and place.state not in self._states:
            return None
        return ShortData(service, sender, destination, bits, data, place)

    def _abandon_header(self) -> None:
        if self._header:
            self._header = None
            self.rejected["missing_payload"] += 1


def _parse_stacked(fields: list[bytes]) -> _Header:
    # The length is taken from the end, since the time before it may hold a comma.
    service, number, state, full, sender, sender_type, to, to_type, *_, bits = fields
    if not (number.isdigit() and len(number) <= 5 and state.isdigit() and len(service) <= 2):
        raise ValueError("no place on the stack")
    header = _parse_header([service, sender, sender_type, to, to_type, bits])
    return header._replace(place=Place(int(number), int(state), full == b"1"))


def _parse_header(fields: list[bytes]) -> _Header:
    match fields:
        case [service, sender, sender_type, to, to_type, bits, *_]:
            pass
        case [service, to, to_type, bits]:
            sender = sender_type = b""
        case [service, to, bits]:
            sender = sender_type = to_type = b""
        case _:
            raise ValueError("wrong number of fields")
    issi = _issi(sender, sender_type)
    if sender and issi is None and sender_type in _ISSI_TYPES:
        raise ValueError("the sender is no ISSI")
    if not (service.isdigit() and bits.isdigit()):
        raise ValueError("service or length is no number")
    return _Header(int(service), issi, _issi(to, to_type), int(bits))


def _issi(identity: bytes, kind: bytes) -> int | None:
    """Country and network may come first (6.5.3, 6.17.12)."""
    if not identity.isdigit() or kind not in _ISSI_TYPES or len(identity) > 17:
        return None
    if kind == b"5" and len(identity) != 17:
        return None
    # No country starts with 0 or 1, so eight digits that make an ISSI are one.
    if kind != b"0" and (len(identity) > 8 or int(identity) > MAX_ISSI):
        identity = identity[7:][-8:]
    issi = int(identity)
    return issi if issi <= MAX_ISSI else None
