"""Changed recipients. What the former ones were owed must still reach somebody."""

from collections.abc import Callable, Iterable

from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason
from gateway.fleet.telling.alerts import lane_of
from gateway.fleet.telling.inheritance import Inheritance, is_for_its_site
from gateway.fleet.telling.matters import Matter, Matters
from gateway.fleet.telling.news import MAIL, PAGER, Recipient, Telling, Turn
from gateway.fleet.telling.outbox import Outbox
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.shelf import Shelf

_NO_RECIPIENT = Reason("telling.no_recipient", "no longer a recipient")
_OUTAGE_SHOWS_WITHIN = 90.0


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

    def observe_alertmanager(self, is_relaying: bool, now: Instant) -> None:
        """What begins while it cannot tell people is kept for a switch back, until it has."""
        matters = self._matters
        has_caught_up = matters.bulletin.observe(is_relaying, matters.rules.group_interval, now)
        for matter in matters.all() if matters.rules.has_bulletin else ():
            if has_caught_up and "untold" in matter.news.facts:
                matters.amend(matter, untold=None)
            elif not is_relaying and abs(now.wall - matter.news.time) < _OUTAGE_SHOWS_WITHIN:
                matters.amend(matter, untold=[MAIL, PAGER])

    def _heirs(self, rules: TellingRules) -> dict[Recipient, list[Recipient]]:
        """By newcomer, the former recipients in its roles. Also those that stay: a typo may be
        mended by adding the right address first, and taking the wrong one away later."""
        notes, heirs = self._shelf.notes, dict[Recipient, list[Recipient]]()
        roles = [(PAGER, notes.pagers, list(rules.pagers))]
        for role, addresses in _by_role(rules).items() if rules.control_room else ():
            roles.append((MAIL, notes.addresses.get(role, []), addresses))
        for channel, before, after in roles:
            for new in (Recipient(channel, it) for it in after if it not in before):
                formers = [*heirs.get(new, ()), *(Recipient(channel, it) for it in before)]
                heirs[new] = [it for it in dict.fromkeys(formers) if it != new]
        return heirs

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
        matters = self._matters
        for recipient in sorted(gone):
            for lane, waiting in matters.waiting_room.leave(recipient):
                matters.send(lane, waiting, now, [])
        for heir, formers in sorted(heirs.items()):
            Inheritance(heir, matters, self._outbox).take_from(formers, now)
        succeeded = {it for formers in heirs.values() for it in formers}
        for former in sorted(gone):
            for telling in self._outbox.owed.get(former, ()):
                if matters.rules.control_room and is_for_its_site(former, telling.news):
                    continue
                if former in succeeded:
                    self._outbox.remove(telling)
                else:
                    self._orphan(telling, now)

    def _orphan(self, telling: Telling, now: Instant) -> None:
        """Its alarms wait for the channel's next recipient, and Alertmanager may tell its ends."""
        matters, channel = self._matters, telling.recipient.channel
        for news in telling.news:
            matter = matters.find(news.about)
            if matter is None and news.is_end:
                matters.bulletin.take(news, now)
            elif matter and news.turn is Turn.NEW and matters.rules.lacks(channel):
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
            self._matters.amend(matter, untold=list(filter(rules.lacks, untold)) or None)


def _by_role(rules: TellingRules) -> dict[str, list[str]]:
    return {"control_room": list(rules.control_room), "escalation": list(rules.escalation)}
