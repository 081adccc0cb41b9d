"""Holding news back to spare people a flood, and letting all of it out later.

Each recipient has a lane for each kind of alert. A lane's first news waits `group_wait` for
company, and after that it sends at most once in `group_interval`. A pager's storm lanes also keep
`storm_quiet` for each municipality. What waits for a quiet's end rides along on any earlier page.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.telling.alerts import STORMS
from gateway.fleet.telling.news import PAGER, News, Recipient, Turn
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.shelf import Shelf
from gateway.fleet.timers import Timers

# Among a lane's quiets while its last telling was of a wide power cut.
_WIDE = "wide"


class Held(NamedTuple):
    number: int
    lane: int
    steady: float
    news: News
    replies_to: str | None


HeldBack = tuple[tuple[Recipient, tuple[Held, ...]], ...]


@dataclass(slots=True, eq=False)
class Lane:
    number: int
    recipient: Recipient
    name: str
    sent_at: float | None = None
    quiet_since: dict[str, float] = field(default_factory=dict)


class WaitingRoom:
    def __init__(self, rules: TellingRules, shelf: Shelf) -> None:
        self._rules = rules
        self._shelf = shelf
        self._lanes = {it.number: it for it in shelf.found(Lane)}
        self._by_name = {(it.recipient, it.name): it for it in self._lanes.values()}
        self._held: dict[int, list[Held]] = {number: [] for number in self._lanes}
        self._held_back: HeldBack | None = None
        self._due: dict[int, float] = {}
        self._timers: Timers[int] = Timers()
        for held in shelf.found(Held):
            self._held[held.lane].append(held)
        self.obey(rules)

    @property
    def held_back(self) -> HeldBack:
        """Never changed, so other threads may read it."""
        if self._held_back is None:
            lanes = ((self._lanes[number], it) for number, it in self._held.items() if it)
            self._held_back = tuple((lane.recipient, tuple(it)) for lane, it in lanes)
        return self._held_back

    def obey(self, rules: TellingRules) -> None:
        self._rules = rules
        for lane in self._lanes.values():
            self._set_timer(lane)

    def hold(
        self, recipient: Recipient, name: str, news: News, replies_to: str | None, now: Instant
    ) -> None:
        lane = self._by_name.get((recipient, name))
        if lane is None:
            lane = self._by_name[recipient, name] = Lane(self._shelf.next_number(), recipient, name)
            self._lanes[lane.number], self._held[lane.number] = lane, []
            self._shelf.put(lane)
        held = Held(self._shelf.next_number(), lane.number, now.steady, news, replies_to)
        due = self._due_of(lane, held)
        if not self._held[lane.number] or due < self._due[lane.number]:
            self._due[lane.number] = due
            self._timers.set(lane.number, due)
        self._held[lane.number].append(held)
        self._held_back = None
        self._shelf.put(held)

    def call_off_pages(self, name: str, end: News) -> None:
        """Nobody is woken for what is over. Mail tells both its beginning and its end."""
        for pager in self._rules.pagers:
            if lane := self._by_name.get((Recipient(PAGER, pager), name)):
                self._withdraw(lane, lambda news: news.about == end.about)

    def withdraw(self, is_void: Callable[[News], bool]) -> None:
        for lane in self._lanes.values():
            self._withdraw(lane, is_void)

    def lift_quiet(self, pager: Recipient, name: str, end: News) -> None:
        """A page that says its alarm is over must not hush that alarm's return."""
        if lane := self._by_name.get((pager, name)):
            for key in _quiets(lane, end)[:1]:
                lane.quiet_since.pop(key, None)
            self._shelf.put(lane)
            self._set_timer(lane)

    def due(self, now: Instant) -> Iterator[tuple[Lane, list[Held]]]:
        while (due := self._timers.next_due()) is not None and due <= now.steady + TOLERANCE:
            lane = self._lanes[self._timers.pop()]
            if waiting := self._let_out(lane, now):
                yield lane, waiting
            else:  # it has no more to remember
                self._remove(lane)

    def leave(self, recipient: Recipient) -> Iterator[tuple[Lane, list[Held]]]:
        """All that waits for a recipient who is no longer one."""
        for lane in [it for it in self._lanes.values() if it.recipient == recipient]:
            waiting = self._held[lane.number]
            self._remove(lane)
            if waiting:
                yield lane, waiting

    def recipients(self) -> set[Recipient]:
        return {lane.recipient for lane in self._lanes.values()}

    def _withdraw(self, lane: Lane, is_void: Callable[[News], bool]) -> None:
        waiting = self._held[lane.number]
        if void := [it for it in waiting if is_void(it.news)]:
            for held in void:
                waiting.remove(held)
                self._shelf.drop(held)
            self._held_back = None
            self._set_timer(lane)

    def _let_out(self, lane: Lane, now: Instant) -> list[Held]:
        waiting, self._held[lane.number] = self._held[lane.number], []
        self._held_back = None
        over = now.steady - self._rules.storm_quiet + TOLERANCE
        quiet = {key: since for key, since in lane.quiet_since.items() if since > over}
        for held in waiting:
            self._shelf.drop(held)
            for key in _quiets(lane, held.news):
                quiet.setdefault(key, now.steady)
        quiet.pop(_WIDE, None)
        if any(_is_a_blackout(it.news) for it in waiting):
            quiet[_WIDE] = now.steady
        lane.sent_at, lane.quiet_since = now.steady, quiet
        self._shelf.put(lane)
        self._set_timer(lane)
        return waiting

    def _remove(self, lane: Lane) -> None:
        for memo in (lane, *self._held.pop(lane.number)):
            self._shelf.drop(memo)
        self._held_back = None
        self._timers.set(lane.number, None)
        self._due.pop(lane.number, None)
        del self._lanes[lane.number], self._by_name[lane.recipient, lane.name]

    def _set_timer(self, lane: Lane) -> None:
        rules = self._rules
        forgotten = (lane.sent_at or 0) + max(rules.group_interval, rules.storm_quiet)
        dues = (self._due_of(lane, it) for it in self._held[lane.number])
        self._due[lane.number] = min(dues, default=forgotten)
        self._timers.set(lane.number, self._due[lane.number])

    def _due_of(self, lane: Lane, held: Held) -> float:
        rules, due = self._rules, held.steady + self._rules.group_wait
        # The first word of a blackout does not wait behind that of a single site.
        hurries = _is_a_blackout(held.news) and _WIDE not in lane.quiet_since
        if lane.sent_at is not None and not hurries:
            due = max(due, lane.sent_at + rules.group_interval)
        own = next(iter(_quiets(lane, held.news)), "")
        if own in lane.quiet_since:
            due = max(due, lane.quiet_since[own] + rules.storm_quiet)
        return due


def _is_a_blackout(news: News) -> bool:
    return news.alert == "SirenWidePowerCut" and news.turn is Turn.NEW


def _quiets(lane: Lane, news: News) -> tuple[str, ...]:
    """The quiets that a page for this begins. Only the first holds it back, so that a single
    site's page never hushes its municipality's blackout."""
    if lane.recipient.channel != PAGER or news.alert not in STORMS:
        return ()
    area = f"{news.place.district}\n{news.place.municipality}"
    return (area,) if news.place.key is not None else (f"{news.alert}\n{area}", area)
