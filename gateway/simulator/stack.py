"""A simulated radio's message stack (EN 300 392-5, 6.12)."""

from dataclasses import dataclass
from itertools import count

_UNREAD, _READ = 0, 1


@dataclass
class _Kept:
    service: int
    parties: str
    bits: int
    digits: str
    state: int = _UNREAD


class MessageStack:
    def __init__(self, size: int) -> None:
        self.refused: set[str] = set()  # of "CMGL", "CMGR" and "CMGD"
        self._size = size
        self._kept: dict[int, _Kept] = {}

    def __len__(self) -> int:
        return len(self._kept)

    def put(self, service: int, parties: str, bits: int, digits: str) -> str | None:
        """The notice, or None if there is no room. The lowest free index is used again."""
        if self._full:
            return None
        index = next(it for it in count(1) if it not in self._kept)
        self._kept[index] = _Kept(service, parties, bits, digits)
        return f"+CMTI: {service},{index},{self._full:d}"

    def answer(self, name: str, service: int, number: int) -> list[str] | None:
        """The results of a command, or None for an error."""
        if name in self.refused:
            return None
        kept = {index: it for index, it in self._kept.items() if it.service == service}
        if name == "CMGL":
            return [
                f"+CMGL: {service},{index},{it.state},{it.parties}"
                for index, it in kept.items()
                if it.state == number
            ]
        if number not in kept:
            return None
        if name == "CMGD":
            del self._kept[number]
            return []
        message = kept[number]
        state, message.state = message.state, _READ
        fields = f"{service},{number},{state},{self._full:d},{message.parties},,,{message.bits}"
        return [f"+CMGR: {fields}\r\n{message.digits}"]

    @property
    def _full(self) -> bool:
        return len(self._kept) >= self._size
