"""The tellings that are owed."""

from collections.abc import Iterable, Mapping

from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import News, Recipient, Telling
from gateway.fleet.telling.shelf import Shelf

Owed = Mapping[Recipient, tuple[Telling, ...]]


class Outbox:
    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._tellings = {it.number: it for it in shelf.found(Telling)}
        self._owed: Owed | None = None

    @property
    def owed(self) -> Owed:
        """Oldest first. Never changed, so other threads may read it; the same until one is."""
        if self._owed is None:
            by_recipient: dict[Recipient, list[Telling]] = {}
            for telling in self._tellings.values():
                by_recipient.setdefault(telling.recipient, []).append(telling)
            self._owed = {recipient: tuple(it) for recipient, it in by_recipient.items()}
        return self._owed

    def add(
        self,
        recipient: Recipient,
        news: Iterable[News],
        replies_to: Iterable[str | None],
        now: Instant,
    ) -> Telling:
        threads = tuple(dict.fromkeys(filter(None, replies_to)))
        number = self._shelf.next_number()
        return self.put(Telling(number, recipient, now.wall, now.steady, tuple(news), threads))

    def put(self, telling: Telling) -> Telling:
        self._tellings[telling.number], self._owed = telling, None
        self._shelf.put(telling)
        return telling

    def find(self, numbers: Iterable[int]) -> list[Telling]:
        """Without those that were withdrawn while they were under way."""
        return [self._tellings[it] for it in numbers if it in self._tellings]

    def remove(self, telling: Telling) -> None:
        del self._tellings[telling.number]
        self._owed = None
        self._shelf.drop(telling)
