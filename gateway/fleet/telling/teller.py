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
from gateway.fleet.telling.news import MAIL, PAGER, Pause, Place, Recipient, Telling, Turn
from gateway.fleet.telling.outbox import Outbox, Owed
from gateway.fleet.telling.pages import unconfirmed
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.shelf import Shelf
from gateway.fleet.telling.sites import SiteMatters
from gateway.fleet.telling.troubles import TroubleMatters, Troubles
from gateway.fleet.telling.waiting_room import HeldBack

_UPGRADED = Reason("telling.upgraded", "the gateway was upgraded")
_NO_RECIPIENT = Reason("telling.no_recipient", "no longer a recipient")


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

    def observe(self, troubles: Troubles, now: Instant) -> None:
        self._troubles.observe(troubles, now, self._adopts_troubles)
        self._adopts_troubles = False

    def obey(self, rules: TellingRules, now: Instant) -> None:
        """What an address was owed goes to those that have taken its place, as after a typo."""
        notes, matters = self._shelf.notes, self._matters
        gone: dict[Recipient, list[Recipient]] = {}
        for role, addresses in (
            ("control_room", rules.control_room),
            ("escalation", rules.escalation),
        ):
            before = notes.addresses.get(role, [])
            heirs = [Recipient(MAIL, it) for it in addresses if it not in before]
            for address in set(before) - {*rules.control_room, *rules.escalation}:
                gone.setdefault(Recipient(MAIL, address), heirs)
            notes.addresses[role] = list(addresses)
        heirs = [Recipient(PAGER, it) for it in rules.pagers if it not in notes.pagers]
        for it in {*self.owed, *matters.waiting_room.recipients()}:
            if it.channel == PAGER and it.name not in rules.pagers:
                gone[it] = heirs
            elif it.channel == MAIL and not rules.control_room:
                gone[it] = []
        notes.pagers = list(rules.pagers)
        notes.unconfirmed = [it for it in notes.unconfirmed if it in rules.pagers]
        notes.pauses = {name: it for name, it in notes.pauses.items() if name in rules.pagers}
        self._shelf.put_notes()
        matters.obey(rules)
        self._areas.reconsider()
        self._hand_down(gone, now)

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
            # Since the backup, ends may have gone out and their alarms have begun again.
            self._outbox.withdraw_ends()
            self._matters.waiting_room.withdraw_ends()
            self._matters.bulletin.withdraw()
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
        self._areas.follow(record, any(it.kind == "cleared" for it in events))

    def _hand_down(self, gone: dict[Recipient, list[Recipient]], now: Instant) -> None:
        inherited: set[tuple[Recipient, float, tuple[object, ...]]] = set()
        for recipient, heirs in sorted(gone.items()):
            for lane, waiting in self._matters.waiting_room.leave(recipient):
                self._matters.send(lane, waiting, now, [])
            for telling in self.owed.get(recipient, ()):
                for heir in heirs:
                    # Two former addresses were owed the same; their heir needs it once.
                    same = (
                        heir,
                        telling.time,
                        tuple((it.about, it.turn, it.id) for it in telling.news),
                    )
                    if same not in inherited:
                        inherited.add(same)
                        number = self._shelf.next_number()
                        self._outbox.put(telling._replace(number=number, recipient=heir, unsure=0))
                if heirs:
                    self._outbox.remove(telling)
                else:
                    self.give_up([telling.number], _NO_RECIPIENT, now)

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
