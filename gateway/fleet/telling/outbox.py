"""The tellings that are owed."""

from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter

from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import News, Recipient, Telling, Turn
from gateway.fleet.telling.pages import brought_up_to_date, speaks_for_a_page, without_ends
from gateway.fleet.telling.shelf import Shelf

Owed = Mapping[Recipient, tuple[Telling, ...]]
_AGE = attrgetter("steady", "number")


class Outbox:
    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._tellings = {it.number: it for it in shelf.found(Telling)}
        self._owed: Owed | None = None
        self._pages = {it.number for it in self._tellings.values() if speaks_for_a_page(it)}

    @property
    def owed(self) -> Owed:
        """Oldest first. Never changed, so other threads may read it; the same until one is."""
        if self._owed is None:
            by_recipient: dict[Recipient, list[Telling]] = {}
            for telling in sorted(self._tellings.values(), key=_AGE):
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
        if speaks_for_a_page(telling):
            self._pages.add(telling.number)
        self._shelf.put(telling)
        return telling

    def copy(self, telling: Telling, news: Iterable[News]) -> None:
        """A new telling of the same age."""
        self.put(telling._replace(number=self._shelf.next_number(), news=tuple(news), unsure=0))

    def update_pages(self, latest: News) -> set[Recipient]:
        """Returns whose have changed."""
        changed = set()
        for telling in self.find(self._pages):
            if (updated := brought_up_to_date(telling, latest)) != telling:
                changed.add(self.put(updated).recipient)
        return changed

    def forget_ends_of_pages(self) -> None:
        for telling in self.find(self._pages):
            self.put(without_ends(telling))

    def sum_up(self, tellings: list[Telling]) -> None:
        """Make one of a recipient's tellings, oldest first. It takes the first one's place."""
        news = [it for telling in tellings for it in telling.news]
        last = {it.about: at for at, it in enumerate(news)}
        kept = (
            it for at, it in enumerate(news) if it.turn is not Turn.STANDING or last[it.about] == at
        )
        # Later mails refer to those that this one stands for.
        threads = [
            *(it for one in tellings for it in one.replies_to),
            *(it.id for it in tellings),
        ]
        for telling in tellings[1:]:
            self.remove(telling)
        parts = sum(it.parts for it in tellings)
        self.put(
            tellings[0]._replace(
                news=tuple(kept), replies_to=tuple(dict.fromkeys(threads)), parts=parts
            )
        )

    def split(self, summary: Telling) -> None:
        self.remove(summary)
        for news in summary.pieces:
            self.copy(summary._replace(parts=1), news)

    def withdraw(self, is_void: Callable[[News], bool]) -> None:
        for telling in list(self._tellings.values()):
            kept = tuple(it for it in telling.news if not is_void(it))
            if all(it.turn is Turn.STANDING for it in kept):
                self.remove(telling)
            elif kept != telling.news:
                self.put(telling._replace(news=kept))

    def find(self, numbers: Iterable[int]) -> list[Telling]:
        """Without those that were withdrawn while they were under way."""
        return [self._tellings[it] for it in numbers if it in self._tellings]

    def remove(self, telling: Telling) -> None:
        del self._tellings[telling.number]
        self._pages.discard(telling.number)
        self._owed = None
        self._shelf.drop(telling)
