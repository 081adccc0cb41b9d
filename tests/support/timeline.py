"""A fleet on a clock that the test moves."""

import json

from gateway.fleet.fleet import Fleet, Memory
from gateway.fleet.instant import Instant, parse_time
from gateway.fleet.messages import Status
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.journal import forms

START = parse_time("2026-03-12T10:00:00Z")
SITES = [Site("1001", 1001), Site("1002", 1002, kind=Kind.MOTOR)]


class Timeline:
    def __init__(self, sites=SITES, **rules):
        self.sites = sites
        self.fleet = Fleet(Rules(**rules))
        self.wall_offset = START
        self.events = []
        self._saved, self._memos = {}, {}
        self.fleet.set_sites(sites, self.at(0))
        self.fleet.start_listening(self.at(0))

    def at(self, seconds):
        return Instant(seconds, self.wall_offset + seconds)

    def hear(self, seconds, issi, code, destination=9001, radio="main"):
        return self.fleet.hear(Status(issi, code, radio, destination), self.at(seconds))

    def play(self, *rows):
        """Each row is "seconds ISSI code [destination]"."""
        for row in rows:
            seconds, issi, code, *destination = row.split()
            self.hear(float(seconds), int(issi), int(code, 16), *map(int, destination))
        return self

    def until(self, seconds):
        self.fleet.advance(self.at(seconds))
        return self

    def relist(self, seconds, sites):
        self.sites = sites
        self.fleet.set_sites(sites, self.at(seconds))
        return self

    def restart(self, seconds):
        """Go on with a new fleet that knows only what the journal would have stored."""
        events = self.all_events()
        records = [forms.RECORD.read(json.loads(text)) for text in self._saved.values()]
        memos = forms.read_memos(
            (key, json.loads(it)) for key, it in self._memos.items() if it != "null"
        )
        self.fleet = Fleet(self.fleet.rules, Memory(events[-1].id + 1, memos, records))
        return self.relist(seconds, self.sites)

    def all_events(self):
        changes = self.fleet.take_changes()
        self.events += changes.events
        self._saved |= {record.key: forms.write_record(record) for record in changes.records}
        self._memos |= dict(forms.write_memo(*it) for it in changes.memos.items())
        return self.events

    def of_kind(self, kind):
        return [event for event in self.all_events() if event.kind == kind]

    def story(self, kinds=("raised", "cleared", "blip", "missed_opening")):
        return [
            f"{round(event.time - START, 3):g} {event.issi} {event.kind} {event.detail['fault']}"
            for event in self.all_events()
            if event.kind in kinds
        ]

    def site(self, site_id):
        return {state.site.id: state for state in self.fleet.states()}[str(site_id)]
