"""Changed recipients. What the former ones were owed must still reach somebody."""

from collections.abc import Callable, Iterable, Sequence

from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason
from gateway.fleet.telling.alerts import lane_of
from gateway.fleet.telling.matters import Matter, Matters
from gateway.fleet.telling.news import MAIL, PAGER, News, Recipient, Telling, Turn
from gateway.fleet.telling.outbox import Outbox
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.shelf import Shelf

_NO_RECIPIENT = Reason("telling.no_recipient", "no longer a recipient")


class Succession:
    def __init__(
        self,
        matters: Matters,
        outbox: Outbox,
        shelf: Shelf,
        give_up: Callable[[Iterable[int], str, Instant], None],
    ) -> None:
        self._matters = matters
        self._outbox = outbox
        self._shelf = shelf
        self._give_up = give_up

    def obey(self, rules: TellingRules, now: Instant) -> None:
        notes = self._shelf.notes
        told_nobody = notes.addresses.get("control_room") == [] and not notes.pagers
        heirs, gone = self._heirs(rules), self._gone(rules)
        notes.addresses = _by_role(rules)
        notes.pagers = list(rules.pagers)
        notes.unconfirmed = [it for it in notes.unconfirmed if it in rules.pagers]
        notes.pauses = {name: it for name, it in notes.pauses.items() if name in rules.pagers}
        self._shelf.put_notes()
        self._matters.obey(rules)
        self._hand_down(heirs, gone, now)
        if told_nobody:
            self._take_over_from_alertmanager(rules, now)
        for matter in self._matters.all():
            self._catch_up(matter, rules, now)

    def _heirs(self, rules: TellingRules) -> dict[Recipient, list[Recipient]]:
        """By former recipient, those that are new in its role. Even if it stays: a typo may be
        mended by adding the right address first, and taking the wrong one away later."""
        notes, heirs = self._shelf.notes, dict[Recipient, list[Recipient]]()
        for role, addresses in _by_role(rules).items():
            before = notes.addresses.get(role, [])
            new = [Recipient(MAIL, it) for it in addresses if it not in before]
            for address in before if rules.control_room else ():
                heirs.setdefault(Recipient(MAIL, address), new)
        new = [Recipient(PAGER, it) for it in rules.pagers if it not in notes.pagers]
        return heirs | {Recipient(PAGER, it): new for it in notes.pagers}

    def _gone(self, rules: TellingRules) -> set[Recipient]:
        former = {it for addresses in self._shelf.notes.addresses.values() for it in addresses}
        gone = {Recipient(MAIL, it) for it in former - {*rules.control_room, *rules.escalation}}
        for it in {*self._outbox.owed, *self._matters.waiting_room.recipients()}:
            if not (it.name in rules.pagers if it.channel == PAGER else rules.control_room):
                gone.add(it)
        return gone

    def _hand_down(
        self, heirs: dict[Recipient, list[Recipient]], gone: set[Recipient], now: Instant
    ) -> None:
        matters, outbox = self._matters, self._outbox
        for recipient in sorted(gone):
            for lane, waiting in matters.waiting_room.leave(recipient):
                matters.send(lane, waiting, now, [])
        owed, held = outbox.owed, matters.waiting_room.held_back
        # Two former addresses may be owed the same; their heir needs it once.
        known = {(to, *_gist(it.news)) for to, tellings in owed.items() for it in tellings}
        known |= {(to, *_gist([it.news])) for to, waiting in held for it in waiting}

        def in_need(former: Recipient, news: Sequence[News]) -> list[Recipient]:
            found = [it for it in heirs.get(former, ()) if (it, *_gist(news)) not in known]
            known.update((it, *_gist(news)) for it in found)
            return found

        for former, tellings in sorted(owed.items()):
            for telling in tellings:
                for heir in in_need(former, telling.news):
                    number = self._shelf.next_number()
                    outbox.put(telling._replace(number=number, recipient=heir, unsure=0))
                if former in gone and heirs.get(former):
                    outbox.remove(telling)
                elif former in gone:
                    self._orphan(telling, now)
        for former, waiting_news in held:
            for news in (it.news for it in waiting_news):
                for heir in in_need(former, [news]):
                    matters.owe(heir, news, now)

    def _orphan(self, telling: Telling, now: Instant) -> None:
        """Its alarms wait for the channel's next recipient, and Alertmanager may tell its ends."""
        matters, channel = self._matters, telling.recipient.channel
        for news in telling.news:
            matter = matters.find(news.about)
            if matter is None and news.is_end:
                matters.bulletin.take(news, now)
            elif (
                matter and news.turn is Turn.NEW and channel in matters.rules.missing_channels(news)
            ):
                matters.amend(
                    matter, untold=sorted({*matter.news.facts.get("untold", ()), channel})
                )
        self._give_up([telling.number], _NO_RECIPIENT, now)

    def _take_over_from_alertmanager(self, rules: TellingRules, now: Instant) -> None:
        """What it may still have been gathering is told twice rather than never."""
        matters = self._matters
        begun = [it.news for it in matters.all() if not (it.muted or "untold" in it.news.facts)]
        ended = [it.news for it in matters.bulletin.shown if it.news.is_end]
        for news in (*begun, *ended):
            is_recent = abs(now.wall - news.time) <= rules.group_wait + rules.group_interval
            for recipient in rules.audience(news) if is_recent and lane_of(news.alert) else ():
                matters.owe(recipient, news, now)

    def _catch_up(self, matter: Matter, rules: TellingRules, now: Instant) -> None:
        news = matter.news
        if (untold := news.facts.get("untold")) and not matter.muted:
            for recipient in (it for it in rules.audience(news) if it.channel in untold):
                self._matters.owe(recipient, news, now)
            missing = rules.missing_channels(news)
            self._matters.amend(matter, untold=[it for it in untold if it in missing] or None)


def _gist(news: Sequence[News]) -> list[object]:
    return [(it.about, it.turn, it.id, it.time) for it in news]


def _by_role(rules: TellingRules) -> dict[str, list[str]]:
    return {"control_room": list(rules.control_room), "escalation": list(rules.escalation)}
