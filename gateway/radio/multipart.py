"""Puts multipart messages together. No I/O; time is an argument.

Parts may come in any order, twice, and between those of other messages. A finished message is
kept for its lifetime too, so that a late repeat of one part is not taken for a new beginning.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.radio.sds import Part

LIFETIME = 30.0  # seconds from the first part heard; the others follow within a few
MOST_MESSAGES = 64
MOST_BYTES = 8192  # of one message; a Callout's head has under 300


class _Key(NamedTuple):
    sender: int | None
    destination: int | None
    reference: int | bytes
    total: int


class Abandoned(NamedTuple):
    time: float
    sender: int | None
    protocol: int  # known from part 1; without that part, nothing can be said of a message
    destination: int | None = None
    start: bytes = b""  # the two bytes after it, which give a Callout's function


@dataclass(slots=True)
class _Message:
    expires: float
    parts: dict[int, bytes] = field(default_factory=dict, repr=False)


class Assembler:
    def __init__(self) -> None:
        self._messages: dict[_Key, _Message] = {}  # oldest first
        self._abandoned: list[Abandoned] = []

    def add(
        self, sender: int | None, destination: int | None, part: Part, now: float
    ) -> bytes | None:
        """The whole message, if this part completes it."""
        self._drop_expired(now)
        key = _Key(sender, destination, part.reference, part.total)
        if key in self._messages:
            known = self._messages[key].parts.get(part.sequence)
            if known == part.data:
                return None
            if known is not None:  # the reference is in use again
                self._drop(key, now)
        if key not in self._messages and len(self._messages) >= MOST_MESSAGES:
            self._drop(next(iter(self._messages)), now)
        parts = self._messages.setdefault(key, _Message(now + LIFETIME)).parts
        if sum(map(len, parts.values())) + len(part.data) > MOST_BYTES:
            return None
        parts[part.sequence] = part.data
        return b"".join(parts[it] for it in sorted(parts)) if len(parts) == part.total else None

    def take_abandoned(self, now: float) -> list[Abandoned]:
        self._drop_expired(now)
        abandoned, self._abandoned = self._abandoned, []
        return abandoned

    def _drop_expired(self, now: float) -> None:
        while self._messages:
            key, oldest = next(iter(self._messages.items()))
            if oldest.expires > now:
                break
            self._drop(key, oldest.expires)

    def _drop(self, key: _Key, time: float) -> None:
        parts = self._messages.pop(key).parts
        if len(parts) < key.total and parts.get(1) and len(self._abandoned) < MOST_MESSAGES:
            protocol, start = parts[1][0], parts[1][1:3]
            self._abandoned.append(Abandoned(time, key.sender, protocol, key.destination, start))
