"""A fleet and its teller on a clock that the test moves, and what people are told by them."""

import json
from dataclasses import replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

from gateway.alerts.composing import compose
from gateway.alerts.phrases import Phrases
from gateway.fleet.fleet import Fleet, Memory
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.telling.news import MAIL, PAGER, Telling
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.telling.teller import Teller
from gateway.fleet.vocabulary import Kind
from gateway.journal import forms
from tests.support.timeline import START

ROOM, YARD, CHIEF = "room@example.org", "yard@example.org", "chief@example.org"
SCHOOL = Site("s1", 1001, "Schule", municipality="Ahausen", address="Bachweg 1", email=(YARD,))
MILL = Site("s2", 1002, "Mühle", Kind.MOTOR, municipality="Ahausen", address="Mühlweg 2")
RULES = TellingRules(
    (ROOM,), (CHIEF,), ("pager",), daily_report=None, zone=ZoneInfo("Europe/Berlin")
)
ENGLISH = Phrases(
    "sirens", "en", RULES.zone, "http://board.example.org", "http://board.example.org/r"
)


def district(count=200, municipalities=8, **facts):
    return [
        Site(f"m{n}", 2000 + n, f"Mast {n}", municipality=f"Ort {n % municipalities}", **facts)
        for n in range(count)
    ]


class Told(NamedTuple):
    seconds: float
    telling: Telling

    @property
    def letter(self):
        return compose(self.telling, ENGLISH)

    @property
    def news(self):
        return [it for it in self.telling.news if it.turn != "standing"]


class ControlRoom:
    """Unless `delivers` is off, every telling is taken at once."""

    def __init__(self, sites=(SCHOOL, MILL), fleet_rules=None, **rules):
        self.sites, self.rules = list(sites), replace(RULES, **rules)
        self.fleet_rules = fleet_rules or Rules()
        self.seconds, self.wall_offset, self.delivers = 0, START, True
        self.events, self.told = [], []
        self.records, self.memos = {}, {}
        self.restart()
        self.fleet.start_listening(self.now)

    @property
    def now(self):
        return Instant(self.seconds, self.wall_offset + self.seconds)

    def restart(self):
        """Go on with only what the journal would have stored."""
        records = [forms.RECORD.read(json.loads(it)) for it in self.records.values()]
        stored = [(key, json.loads(it)) for key, it in self.memos.items() if it != "null"]
        next_id = self.events[-1].id + 1 if self.events else 1
        memory = Memory(next_id, forms.read_memos(stored), records)
        self.fleet = Fleet(self.fleet_rules, memory)
        self.teller = Teller(self.rules, self.fleet, memory, self.now)
        return self.relist(self.sites)

    def turn(self):
        while True:
            changes = self.fleet.take_changes()
            memos = changes.memos | self.teller.conclude(changes.events, self.now)
            self.events += changes.events
            self.records |= {it.key: forms.write_record(it) for it in changes.records}
            self.memos |= dict(forms.write_memo(*it) for it in memos.items())
            owed = [it for own in self.teller.owed.values() for it in own]
            if not (owed and self.delivers):
                return self
            self.told += [Told(self.seconds, it) for it in sorted(owed)]
            self.teller.told([it.number for it in owed], self.now)

    def until(self, seconds, step=1):
        while self.seconds < seconds:
            self.seconds = min(seconds, self.seconds + step)
            self.fleet.advance(self.now)
            self.turn()
        return self

    def hear(self, issi, *codes):
        for code in codes:
            self.fleet.hear(Status(issi, code), self.now)
        return self.turn()

    def relist(self, sites):
        self.sites = list(sites)
        self.fleet.set_sites(self.sites, self.now)
        return self.turn()

    def obey(self, **changes):
        self.rules = replace(self.rules, **changes)
        self.teller.obey(self.rules, self.now)
        return self.turn()

    def acknowledge(self, site="s1", by="Desk", comment=""):
        self.fleet.desk.acknowledge(site, self.now, by, comment)
        return self.turn()

    def maintain(self, sites, seconds, **more):
        self.fleet.maintenance.start(
            sites, self.now, "Desk", "Work", self.now.wall + seconds, **more
        )
        return self.turn()

    def state(self, site_id):
        return next(it for it in self.fleet.states() if it.site.id == site_id)

    def mails(self, to=ROOM, about=""):
        own = (it for it in self.told if it.telling.recipient == (MAIL, to))
        return [it for it in own if about in it.letter.subject]

    def subjects(self, to=ROOM, about=""):
        return [it.letter.subject for it in self.mails(to, about)]

    def pages(self):
        return [it for it in self.told if it.telling.recipient.channel == PAGER]

    def paged(self):
        return [(news.alert, news.place.title) for it in self.pages() for news in it.news]
