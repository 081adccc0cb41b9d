"""What a new recipient takes over from those that were there before it."""

from collections.abc import Iterable, Sequence

from gateway.fleet.instant import Instant
from gateway.fleet.telling.alerts import lane_of
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.news import News, Recipient, Turn
from gateway.fleet.telling.outbox import Outbox


def is_for_its_site(recipient: Recipient, news: Iterable[News]) -> bool:
    return any(recipient.name in it.place.emails for it in news if it.turn is not Turn.STANDING)


class Inheritance:
    def __init__(self, heir: Recipient, matters: Matters, outbox: Outbox) -> None:
        self._heir, self._matters, self._outbox = heir, matters, outbox
        self._owed, self._held = outbox.owed, matters.waiting_room.held_back

    def take_from(self, formers: Sequence[Recipient], now: Instant) -> None:
        sources = self._sources(formers)
        for former in formers:
            for telling in self._owed.get(former, ()):
                news = [
                    it
                    for it in self._its_share(telling.news, former)
                    if it.turn is Turn.STANDING or (former, it.about) in sources
                ]
                if any(it.turn is not Turn.STANDING for it in news):
                    self._outbox.copy(telling._replace(recipient=self._heir), news)
            for it in self._its_share(self._held_for(former), former):
                if (former, it.about) in sources:
                    self._matters.owe(self._heir, it, now)

    def _sources(self, formers: Sequence[Recipient]) -> set[tuple[Recipient, object]]:
        """From whom to take each alarm. Whole stories, as a mix could close with a stale end."""
        stories: dict[object, dict[Recipient, list[News]]] = {}
        for to in (self._heir, *formers):
            owed = (news for it in self._owed.get(to, ()) for news in it.news)
            for news in self._its_share([*owed, *self._held_for(to)], to):
                if news.turn is not Turn.STANDING:
                    stories.setdefault(news.about, {}).setdefault(to, []).append(news)
        chosen = set()
        for about, versions in stories.items():
            known = _gist(versions.pop(self._heir, []))
            for former, story in sorted(versions.items(), key=lambda it: -len(it[1])):
                if not (self._is_stale(story[-1]) or _gist(story) <= known):
                    known |= _gist(story)
                    chosen.add((former, about))
        return chosen

    def _held_for(self, recipient: Recipient) -> list[News]:
        return [it.news for to, waiting in self._held if to == recipient for it in waiting]

    def _its_share(self, news: Iterable[News], former: Recipient) -> list[News]:
        """Without what the former recipient got in a role that the heir does not have."""
        rules = self._matters.rules

        def was_escalated(it: News) -> bool:
            has_other_role = former.name in rules.control_room or is_for_its_site(former, [it])
            return lane_of(it.alert) is None and not has_other_role

        return [it for it in news if self._heir in rules.audience(it, was_escalated(it))]

    def _is_stale(self, news: News) -> bool:
        matter = self._matters.find(news.about)
        return news.is_end and matter is not None and not matter.news.is_end


def _gist(story: list[News]) -> set[object]:
    return {(it.turn, it.id, it.time) for it in story}
