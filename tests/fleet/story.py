"""Random days in a district, played to the gateway and to the model alike."""

from contextlib import suppress
from copy import deepcopy
from itertools import count
from random import Random

from gateway.fleet.messages import Callout
from gateway.fleet.refusals import RefusedError
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault, Kind
from tests.fleet.model import BATTERY_HOURS, DAY, HOUR, POWER, STARTS, Model, Row
from tests.support.control_room import ControlRoom

PAUSE = 11  # between two steps, so that no status is a copy
CODES = [*range(0xE000, 0xE00F), 0xE000, 0xE007, 0xE008, *[0xE004] * 5]
WAITS = [20, 100, 100, 100, 700, 1900, 5 * HOUR, 27 * HOUR, 101 * DAY]
WEIGHTS = {
    "hear": 30,
    "self_test": 3,
    "wait": 12,
    "call_out": 3,
    "go_deaf": 3,
    "switch_off": 2,
    "back_up": 1,
    "restore": 1,
    "acknowledge": 4,
    "close": 2,
    "confirm": 4,
    "forget": 1,
    "maintain": 3,
    "end_maintenance": 1,
    "rename": 1,
    "remove": 2,
    "bring_back": 2,
    "swap": 2,
    "move": 1,
    "change_radio": 2,
    "add": 1,
}


def script(seed, length):
    """Each step has dice of its own, so that a failing script can be cut down."""
    dice = Random(seed)
    steps = dice.choices(list(WEIGHTS), list(WEIGHTS.values()), k=length)
    return [(step, dice.getrandbits(32)) for step in ("self_test", *steps)]


def new_row(number, issi):
    return Row(f"n{number}", f"s{number}", issi, number % 2 == 1, f"yard{number}@example.org")


class Room(ControlRoom):
    """Starts as the daemon does: `outage` is what it learns before it has the site list."""

    outage = None

    def relist(self, sites):
        if self.outage:
            ended, restored = self.outage
            self.fleet.stop_listening(ended, "stopped")
            self.fleet.resume(ended, self.now)
            self.fleet.set_sites(sites, self.now)
            if restored:
                self.fleet.note("journal_replaced", self.now, reason="restored", alarms=[])
                self.fleet.distrust(self.now)
            self.outage = None
        return super().relist(sites)


class Story:
    """The second room is restarted between steps, which nobody should be able to tell."""

    def __init__(self, has_ids):
        self.has_ids, self.numbers = has_ids, count(4)
        self.rows = [new_row(n, 100 + n) for n in range(4)]
        self.removed, self.backup, self.called, self.restored = [], None, -DAY, -DAY
        self.model = Model(self.rows)
        self.rooms = [Room(self._sites(), escalate_after=600) for _ in range(2)]
        self.room = self.rooms[0]

    def play(self, step, seed):
        self.dice = Random(seed)
        self._pass(PAUSE)
        getattr(self, step)()
        for room in self.rooms:
            room.turn()
        if seed % 4 == 0:
            self.rooms[1].restart()

    def state_of(self, station):
        name, issi = station.row.name, station.row.issi
        states = (it for it in self.room.fleet.states() if it.listed == station.listed)
        if station.listed:
            return next(it for it in states if it.site.name == name)
        return next((it for it in states if it.site.issi == issi), None)

    # On the air

    def hear(self):
        issis = [it.issi for it in (*self.rows, *self.rows, *self.removed) if it.issi]
        self._hear(self.dice.choice([*issis, 200, 201]), self.dice.choice(CODES))

    def self_test(self):
        for issi in (it.issi for it in self.rows if it.issi):
            self._hear(issi, 0xE004)

    def wait(self):
        self._pass(self.dice.choice(WAITS))

    def call_out(self):
        if self.model.now - self.called > 900:
            self.called = self.model.now
            self.model.call_out()
            for room in self.rooms:
                room.fleet.hear(Callout(9000, 1, (0x3000,)), room.now)

    # Outages

    def go_deaf(self):
        self.model.listening = False
        for room in self.rooms:
            room.fleet.stop_listening(room.now, "unplugged")
        self._pass(self.dice.choice([3, 100, 1900, 1900, HOUR, 30 * HOUR]))
        if self.dice.random() < 0.3:
            self.confirm()
            self._pass(self.dice.choice([3, 1900]))
        self._listen()

    def switch_off(self):
        self._start(self.room.now, off=self.dice.choice([0, 0, 1900, 2 * HOUR, -600]))

    def back_up(self):
        stored = [(dict(it.records), dict(it.memos), list(it.told)) for it in self.rooms]
        self.backup = self.room.now, deepcopy(self.model), stored

    def restore(self):
        if self.backup:
            (ended, self.model, stored), self.backup = self.backup, None
            for room, own in zip(self.rooms, stored, strict=True):
                room.records, room.memos, room.told = own
            self._start(ended, restored=True)
            self.restored = self.room.seconds

    # Operators

    def acknowledge(self):
        it = self._any_shown()
        if self._ask(it, lambda fleet, site, now: fleet.desk.acknowledge(site, now, "Desk")):
            self.model.acknowledge(it)

    def close(self):
        it = self._any_shown()
        fault = Fault(self.dice.choice(sorted(it.reports.open or STARTS.values())))
        if self._ask(
            it, lambda fleet, site, now: fleet.desk.close_fault(site, now, "Desk", "Seen", fault)
        ):
            self.model.end_fault(it, fault.value)

    def confirm(self):
        it = self._any_listed()
        if self._ask(it, lambda fleet, site, now: fleet.doubts.confirm([site], now, "Desk", "Ok")):
            self.model.confirm(it)

    def forget(self):
        it = self._any_shown()
        if self._ask(it, lambda fleet, site, now: fleet.desk.forget(site, now, "Desk")):
            assert not it.listed
            assert not it.reports.unanswered
            it.shown = False

    def maintain(self):
        it, seconds = self._any_listed(), self.dice.choice([200, 2 * HOUR])
        faults = self.dice.choice([(), POWER])
        for room in self.rooms:
            room.maintain([self.state_of(it).site.id], seconds, faults=[*map(Fault, faults)])
        self.model.maintain(it, seconds, faults)

    def end_maintenance(self):
        it = self._any_listed()
        if self._ask(it, lambda fleet, site, now: fleet.maintenance.end(now, "Desk", None, site)):
            self.model.set_spells(it, [])

    # The site list

    def rename(self):
        row, number = self.dice.choice(self.rows), next(self.numbers)
        name = self.dice.choice([row.name, f"n{number}"]) if row.issi else row.name
        self._edit({row: row._replace(id=f"s{number}", name=name)})

    def remove(self):
        if len(self.rows) > 2:
            self.removed.append(row := self.dice.choice(self.rows))
            self._edit({row: None})

    def bring_back(self):
        if self.removed and (row := self.removed.pop()).issi not in self._issis():
            self._edit({}, row)

    def swap(self):
        one, other = self.dice.sample(self.rows, 2)
        self._edit({one: one._replace(issi=other.issi), other: other._replace(issi=one.issi)})

    def move(self):
        one, other = self.dice.sample(self.rows, 2)
        self._edit(
            {one: one._replace(issi=self._free_issi()), other: other._replace(issi=one.issi)}
        )

    def change_radio(self):
        row = self.dice.choice(self.rows)
        self._edit({row: row._replace(issi=self._free_issi())})

    def add(self):
        self._edit({}, new_row(next(self.numbers), self._free_issi()))

    def _issis(self):
        return {it.issi for it in self.rows} - {None}

    def _free_issi(self):
        known = sorted({*range(100, 104), 200, 201} - self._issis())
        return self.dice.choice([*known, 300 + next(self.numbers), None])

    def _edit(self, changes, *added):
        self.rows = [*filter(None, (changes.get(it, it) for it in self.rows)), *added]
        self.model.relist(self.rows)
        for room in self.rooms:
            room.relist(self._sites())

    def _sites(self):
        return [
            Site(
                it.id if self.has_ids else str(it.issi or it.name),
                it.issi,
                it.name,
                Kind.MOTOR if it.motor else Kind.ELECTRONIC,
                email=(it.email,),
                battery_hours=None if it.motor else BATTERY_HOURS,
            )
            for it in self.rows
        ]

    def _any_listed(self):
        return self.model.named(self.dice.choice(self.rows).name)

    def _any_shown(self):
        return self.dice.choice([it for it in self.model.stations if it.shown])

    def _ask(self, station, action):
        site_id = self.state_of(station).site.id
        with suppress(RefusedError):
            for room in self.rooms:
                action(room.fleet, site_id, room.now)
            return True
        return False

    def _hear(self, issi, code):
        self.model.hear(issi, code)
        for room in self.rooms:
            room.hear(issi, code)

    def _pass(self, seconds):
        self.model.wait(seconds)
        for room in self.rooms:
            room.until(room.seconds + seconds, seconds)

    def _listen(self):
        self.model.listening = True
        for room in self.rooms:
            room.fleet.start_listening(room.now)
            room.fleet.advance(room.now)

    def _start(self, ended, off=0, restored=False):
        for room in self.rooms:
            room.seconds += 20
            room.wall_offset += off
            room.outage = ended, restored
            room.restart()
        now, model = self.room.now, self.model
        model.listening, steady = False, now.steady - ended.steady
        model.wait(steady, off=now.wall - ended.wall - steady)
        model.relist(self.rows)
        if restored:
            model.distrust()
        self._listen()
