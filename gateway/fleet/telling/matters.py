"""The alarms that stand, and the news of each from its beginning to its end."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.telling.alerts import TOLD_ONCE, lane_of
from gateway.fleet.telling.bulletin import Bulletin
from gateway.fleet.telling.news import MAIL, News, Recipient, Telling, Turn
from gateway.fleet.telling.outbox import Outbox
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.shelf import Shelf
from gateway.fleet.telling.waiting_room import Held, Lane, WaitingRoom
from gateway.fleet.timers import Timers


@dataclass(slots=True, eq=False)
class Matter:
    number: int
    news: News  # how it stands. An end here waits for the site's maintenance to be over
    told_at: float  # steady time, as is the next
    unanswered_since: float | None = None
    escalated: bool = False
    muted: bool = False
    former_emails: tuple[str, ...] = ()  # they heard of its beginning, so they hear of its end
    threads: dict[str, str] = field(default_factory=dict)  # by address, the id of its first mail


class Matters:
    def __init__(self, rules: TellingRules, shelf: Shelf, outbox: Outbox) -> None:
        self.rules = rules
        self.waiting_room = WaitingRoom(rules, shelf)
        self.bulletin = Bulletin(shelf)
        self._shelf = shelf
        self._outbox = outbox
        self._by_number = {it.number: it for it in shelf.found(Matter)}
        self._by_subject = {it.news.about: it for it in self._by_number.values()}
        self._timers: Timers[int] = Timers()
        self.obey(rules)

    def obey(self, rules: TellingRules) -> None:
        self.rules = rules
        self.waiting_room.obey(rules)
        self.bulletin.is_wanted = rules.has_bulletin
        for matter in self._by_number.values():
            self._set_timer(matter)

    def all(self) -> list[Matter]:
        return list(self._by_number.values())

    def find(self, about: tuple[str, object]) -> Matter | None:
        return self._by_subject.get(about)

    def adopt(self, news: News, now: Instant) -> Matter:
        """Let it stand without a word."""
        matter = Matter(self._shelf.next_number(), news, now.steady)
        matter.news = news._replace(id=news.id or matter.number)
        self._by_number[matter.number] = self._by_subject[news.about] = matter
        self.changed(matter)
        return matter

    def begin(self, news: News, now: Instant) -> Matter:
        """Also for a new occasion of one that stands, such as a second opening."""
        if matter := self.find(news.about):
            matter.news = news
        else:
            matter = self.adopt(news, now)
        self._tell(matter, Turn.NEW, now)
        return matter

    def end(self, matter: Matter, now: Instant, turn: Turn | None = Turn.ENDED) -> None:
        """With no `turn`, another matter has taken its place."""
        if lane := lane_of(matter.news.alert):
            self.waiting_room.call_off_pages(lane, matter.news)
        if turn and matter.news.alert not in TOLD_ONCE:
            self._tell(matter, turn, now)
        del self._by_number[matter.number], self._by_subject[matter.news.about]
        self._timers.set(matter.number, None)
        self._shelf.drop(matter)

    def pass_on(self, matter: Matter, relisted: News, now: Instant) -> None:
        """What a site's address never got goes to those that replace it, as after a typo."""
        before, after = (set(self.rules.audience(it)) for it in (matter.news, relisted))
        owed = (telling for it in before - after for telling in self._outbox.owed.get(it, ()))
        if not any(news.about == relisted.about for it in owed for news in it.news):
            return
        for heir in sorted(after - before):
            self.owe(heir, relisted, now)

    def owe(self, to: Recipient, news: News, now: Instant, thread: str | None = None) -> None:
        if lane := lane_of(news.alert):
            self.waiting_room.hold(to, lane, news, thread, now)
        else:
            self._thread(self._outbox.add(to, [news], [thread], now))

    def update_pages(self, latest: News) -> None:
        changed, lane = self._outbox.update_pages(latest), lane_of(latest.alert)
        if lane and latest.is_end:
            for recipient in changed:
                self.waiting_room.lift_quiet(recipient, lane, latest)

    def withdraw(self, is_void: Callable[[News], bool]) -> None:
        """From wherever it waits to be told."""
        for place in (self._outbox, self.waiting_room, self.bulletin):
            place.withdraw(is_void)

    def call_off_escalation(self, matter: Matter) -> None:
        if matter.escalated:
            self.withdraw(lambda it: it.turn is Turn.ESCALATED and it.about == matter.news.about)

    def amend(self, matter: Matter, **facts: Any) -> None:
        """None takes a fact away."""
        amended = {key: it for key, it in {**matter.news.facts, **facts}.items() if it is not None}
        if amended != matter.news.facts:
            matter.news = matter.news._replace(facts=amended)
            self._shelf.put(matter)

    def changed(self, matter: Matter) -> None:
        self._shelf.put(matter)
        self._set_timer(matter)

    def announce(self, news: News, now: Instant) -> None:
        """News of a moment, which has no end."""
        self.bulletin.take(news, now)
        for recipient in self.rules.audience(news):
            self._outbox.add(recipient, [news], (), now)

    def advance(self, now: Instant) -> None:
        while (due := self._timers.next_due()) is not None and due <= now.steady + TOLERANCE:
            self._follow_up(self._by_number[self._timers.pop()], now)
        self.bulletin.advance(now)
        pictures: dict[str, dict[Recipient, list[News]]] = {}
        for lane, waiting in self.waiting_room.due(now):
            if lane.name not in pictures:
                pictures[lane.name] = self._picture(lane.name)
            self.send(lane, waiting, now, pictures[lane.name].get(lane.recipient, []))

    def send(self, lane: Lane, waiting: list[Held], now: Instant, picture: list[News]) -> None:
        news = [self._up_to_date(it.news) for it in waiting]
        named = {it.about for it in news}
        rest = (it for it in picture if it.about not in named)
        replies_to = (it.replies_to for it in waiting)
        self._thread(self._outbox.add(lane.recipient, (*news, *rest), replies_to, now))

    def _up_to_date(self, news: News) -> News:
        matter = self.find(news.about)
        stands = matter and matter.news.id == news.id and not (news.is_end or matter.news.is_end)
        return news._replace(facts=matter.news.facts) if matter and stands else news

    def _picture(self, lane: str) -> dict[Recipient, list[News]]:
        """What stands in a lane, as each address may see it."""
        picture: dict[Recipient, list[News]] = {}
        for matter in self._in_lane(lane):
            news = matter.news._replace(turn=Turn.STANDING)
            for recipient in self.rules.audience(news):
                picture.setdefault(recipient, []).append(news)
        return picture

    def _in_lane(self, lane: str) -> list[Matter]:
        return [
            it for it in self._by_number.values() if lane_of(it.news.alert) == lane and not it.muted
        ]

    def _follow_up(self, matter: Matter, now: Instant) -> None:
        escalation = self._escalation_due(matter)
        if escalation is not None and escalation <= now.steady + TOLERANCE:
            matter.escalated, matter.unanswered_since = True, None
            self._tell(matter, Turn.ESCALATED, now)
            return
        # A lane's matters are recalled together, or a bad night would echo all the next day.
        lane = lane_of(matter.news.alert)
        for it in self._in_lane(lane) if lane else [matter]:
            self._tell(it, Turn.REMINDER, now)

    def _tell(self, matter: Matter, turn: Turn, now: Instant) -> None:
        news = matter.news._replace(turn=turn, time=now.wall)
        if turn is Turn.NEW or news.is_end:
            self.update_pages(news)
        former = matter.former_emails if news.is_end else ()
        self.bulletin.take(news, now, matter.escalated, former)
        for recipient in self.rules.audience(news, matter.escalated, former):
            thread = matter.threads.get(recipient.name) if recipient.channel == MAIL else None
            self.owe(recipient, news, now, thread)
        if turn is Turn.NEW:
            self.amend(matter, untold=self.rules.missing_channels(news) or None)
        if turn is not Turn.ESCALATED:
            matter.told_at = now.steady
            self.amend(matter, openings=None)
        self.changed(matter)

    def _thread(self, telling: Telling) -> None:
        channel, address = telling.recipient
        for news in telling.news if channel == MAIL else ():
            matter = self.find(news.about)
            if matter and address not in matter.threads and not news.is_end:
                matter.threads[address] = telling.id
                self._shelf.put(matter)

    def _escalation_due(self, matter: Matter) -> float | None:
        since, after = matter.unanswered_since, self.rules.escalate_after
        return None if since is None or after is None else since + after

    def _set_timer(self, matter: Matter) -> None:
        alert, rules = matter.news.alert, self.rules
        reminder = matter.told_at + (rules.repeat if lane_of(alert) else rules.repeat_critical)
        escalation = self._escalation_due(matter)
        due = reminder if escalation is None else min(reminder, escalation)
        self._timers.set(matter.number, None if matter.muted or alert in TOLD_ONCE else due)
