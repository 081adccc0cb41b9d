"""The one door into the rules of telling. It follows a fleet, in the fleet's own steps."""

from collections.abc import Iterable, Sequence
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet, Memory
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import Memos
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.record import Record
from gateway.fleet.telling.areas import AreaMatters
from gateway.fleet.telling.bulletin import Posted
from gateway.fleet.telling.daily import DailyReport
from gateway.fleet.telling.gaps import Gaps
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.moments import news_of, openings_in_maintenance
from gateway.fleet.telling.news import PAGER, Pause, Place, Recipient, Telling, Turn
from gateway.fleet.telling.outbox import Outbox, Owed
from gateway.fleet.telling.pages import unconfirmed
from gateway.fleet.telling.restoring import distrust_the_backup, tell_what_was_owed
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.shelf import Shelf
from gateway.fleet.telling.sites import SiteMatters
from gateway.fleet.telling.succession import Succession
from gateway.fleet.telling.troubles import TroubleMatters, Troubles
from gateway.fleet.telling.waiting_room import HeldBack
from gateway.fleet.vocabulary import Fault

_UPGRADED = Reason("telling.upgraded", "the gateway was upgraded")


class Teller:
    def __init__(self, rules: TellingRules, fleet: Fleet, memory: Memory, now: Instant) -> None:
        """Make it before the fleet gets its site list."""
        self._fleet = fleet
        self._shelf = shelf = Shelf(memory.memos or {})
        self._outbox = Outbox(shelf)
        self._matters = matters = Matters(rules, shelf, self._outbox)
        self._sites = SiteMatters(matters, lambda site_id: fleet.place_of(site_id).title)
        self._areas = AreaMatters(matters)
        self._troubles = TroubleMatters(matters)
        self._daily = DailyReport(matters, self._outbox, shelf)
        self._succession = Succession(matters, self._outbox, shelf, self.give_up)
        self._gaps = Gaps(fleet, matters, shelf)
        self._opened: list[tuple[Place, Event]] = []  # in a maintenance that ends in this turn
        takes_over = shelf.is_new and bool(memory.records)
        self._adopts_areas = self._adopts_troubles = takes_over
        if takes_over:
            self._sites.adopt(memory.records, now)
            if (since := fleet.deaf_since(now)) is not None:
                shelf.notes.deaf_since = {"from": since, "reason": coded(_UPGRADED)}
        fleet.follow(self._follow)
        self.obey(rules, now)

    @property
    def owed(self) -> Owed:
        return self._outbox.owed

    @property
    def held(self) -> HeldBack:
        return self._matters.waiting_room.held_back

    @property
    def bulletin(self) -> tuple[Posted, ...]:
        return self._matters.bulletin.shown

    @property
    def unconfirmed_pagers(self) -> Sequence[str]:
        return self._shelf.notes.unconfirmed

    def conclude(self, events: Sequence[Event], now: Instant) -> Memos:
        """End a turn, given its events. What it returns must be stored along with them."""
        # Doubts first, so that the mail about their cause has them.
        for event in (it for it in events if it.kind == "doubted"):
            self._gaps.take_doubt(event, now)
        for event in events:
            if event.site_key is None:
                self._take(event, now)
        if self._opened:
            self._matters.announce(openings_in_maintenance(self._opened), now)
            self._opened = []
        self._gaps.advance(now)
        self._areas.judge(now, self._adopts_areas)
        self._adopts_areas = False
        self._matters.advance(now)
        self._daily.advance(self._fleet, now)
        return self._shelf.take()

    def observe(self, troubles: Troubles, now: Instant, is_relaying: bool = True) -> None:
        """`is_relaying`: nothing is known to keep Alertmanager's mails from people."""
        self._succession.observe_alertmanager(is_relaying, now)
        self._troubles.observe(troubles, now, self._adopts_troubles)
        self._adopts_troubles = False

    def obey(self, rules: TellingRules, now: Instant) -> None:
        former_pagers = self._shelf.notes.pagers
        self._succession.obey(rules, now)
        self._areas.reconsider()
        for pager in (it for it in former_pagers if it not in rules.pagers):
            self._troubles.lose_sight("SirenPagerTrouble", pager, now)

    def told(self, numbers: Iterable[int], now: Instant) -> None:
        for telling in self._outbox.find(numbers):
            self._close(telling, "told", now)
            self._set_unconfirmed(telling.recipient, False)

    def give_up(self, numbers: Iterable[int], reason: str, now: Instant) -> None:
        for telling in self._outbox.find(numbers):
            self._close(telling, "not_told", now, reason=reason)
            self._daily.take_undelivered(telling, reason)

    def sum_up(self, numbers: Iterable[int], now: Instant) -> None:
        """Stored before it is sent, so that a summary too keeps its id across retries."""
        if tellings := self._outbox.find(numbers):
            self._outbox.sum_up(tellings)

    def split(self, number: int) -> None:
        for summary in self._outbox.find([number]):
            self._outbox.split(summary)

    def attempt(self, number: int) -> None:
        """From now on it may have arrived, until a receipt says otherwise."""
        for telling in self._outbox.find([number]):
            self._outbox.put(telling._replace(unsure=telling.unsure + 1))

    def not_taken(self, number: int) -> None:
        for telling in self._outbox.find([number]):
            self._outbox.put(telling._replace(unsure=telling.unsure - 1))

    def unconfirmed(self, number: int, reason: str, now: Instant) -> None:
        """Give a page up after too many calls of unknown outcome. Mail says so instead."""
        for page in self._outbox.find([number]):
            self.give_up([number], reason, now)
            self._set_unconfirmed(page.recipient, True)
            news = unconfirmed(page.recipient.name, page.news, number, page.time, now.wall)
            self._matters.announce(news, now)

    def pause_of(self, pager: str) -> Pause | None:
        return self._shelf.notes.pauses.get(pager)

    def set_pause(self, pager: str, pause: Pause | None) -> None:
        self._shelf.notes.pauses.pop(pager, None)
        if pause:
            self._shelf.notes.pauses[pager] = pause
        self._shelf.put_notes()

    def _take(self, event: Event, now: Instant) -> None:
        if event.kind == "journal_replaced" and event.detail["reason"] == "restored":
            distrust_the_backup(self._matters, self._outbox, self.give_up, now)
            tell_what_was_owed(event, self._fleet, self._matters, now)
        self._gaps.take(event, now)
        self._daily.take(event)
        for news in news_of(event, self._fleet, self._shelf):
            self._matters.announce(news, now)

    def _follow(self, record: Record, events: Sequence[Event], now: Instant) -> None:
        if len(events) == 1 and events[0].kind == "status" and self._sites.has_told(record):
            return  # most statuses change nothing that people are told
        self._sites.follow(record, events, now)
        self._opened += [
            (Place.of(record.site, record.key), it) for it in events if "openings" in it.detail
        ]
        cleared = {it.detail["fault"] for it in events if it.kind == "cleared"}
        if record.last_heard != now.wall:  # then the list no longer asks it to report
            cleared.discard(Fault.SILENT)
        self._areas.follow(record, bool(cleared))

    def _close(self, telling: Telling, kind: str, now: Instant, **detail: Any) -> None:
        """One event for each site that it was about, so that the site's history shows it."""
        self._outbox.remove(telling)
        by_site: dict[int | None, list[dict[str, Any]]] = {}
        for news in (it for it in telling.news if it.turn is not Turn.STANDING):
            said = {"alert": news.alert, "turn": news.turn.value, "alarm": news.id}
            by_site.setdefault(news.place.key, []).append(said)
        channel, name = telling.recipient
        for key, about in by_site.items():
            self._fleet.note(kind, now, key, channel=channel, to=name, about=about, **detail)

    def _set_unconfirmed(self, recipient: Recipient, is_unconfirmed: bool) -> None:
        notes = self._shelf.notes
        if recipient.channel == PAGER and is_unconfirmed != (recipient.name in notes.unconfirmed):
            notes.unconfirmed = sorted(set(notes.unconfirmed) ^ {recipient.name})
            self._shelf.put_notes()
