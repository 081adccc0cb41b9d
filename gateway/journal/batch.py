"""What goes to disk in one transaction."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.fleet.events import Event
from gateway.fleet.record import Record


class Message(NamedTuple):
    """A siren code as it was heard, and what the rules made of it."""

    time: float
    steady: float
    issi: int
    code: int
    radio: str
    destination: int | None
    verdict: str


@dataclass
class Batch:
    messages: list[Message] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    records: dict[int, Record] = field(default_factory=dict)
    memos: dict[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.messages or self.events or self.records or self.memos)
