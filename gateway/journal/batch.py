"""What goes to disk in one transaction."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from gateway.fleet.events import Event
from gateway.fleet.ledger import Memos
from gateway.fleet.record import Record

T = TypeVar("T")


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
    memos: Memos = field(default_factory=dict)
    spooled: dict[str, tuple[str, float]] = field(default_factory=dict)  # no cause for a write

    def __bool__(self) -> bool:
        return bool(self.messages or self.events or self.records or self.memos)

    def shed(self, limit: int) -> int:
        """Keep messages and events each within `limit`, and return how many were dropped. The
        state is never dropped, so every open alarm is still written."""
        before = len(self.messages) + len(self.events)
        self.messages = _thinned(self.messages, lambda message: message.issi, limit)
        self.events = _thinned(self.events, lambda event: event.site_key, limit)
        return before - len(self.messages) - len(self.events)


def _thinned(items: list[T], sender: Callable[[T], Hashable], limit: int) -> list[T]:
    """Each sender's newest stay longest, so one that babbles pushes out only its own."""
    if len(items) <= limit:
        return items
    seen: Counter[Hashable] = Counter()
    ranks = []
    for index in reversed(range(len(items))):
        seen[sender(items[index])] += 1
        ranks.append((seen[sender(items[index])], -index))
    # Well below the limit, so that this is seldom needed.
    return [items[index] for index in sorted(-it for _, it in sorted(ranks)[: limit * 3 // 4])]
