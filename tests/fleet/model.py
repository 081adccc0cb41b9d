"""The rules of docs/rules.md and docs/doubt.md once more, with nothing taken from the gateway.

It keeps the times of what happened and derives the rest, with no timers and no events. Debouncing
and flapping leave room, so it gives two bounds: what must hold, and what may.
"""

from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

HOUR, DAY = 3600, 86400
NEVER = -inf
STARTS = {
    0xE001: "not_triggered",
    0xE005: "technical",
    0xE006: "switched_off",
    0xE007: "sabotage",
    0xE008: "mains",
    0xE009: "battery",
    0xE00A: "overheat",
}
ENDS = {
    0xE000: ["not_triggered"],
    0xE004: list(STARTS.values()),
    0xE00B: ["sabotage"],
    0xE00C: ["mains"],
    0xE00D: ["battery"],
    0xE00E: ["overheat"],
}
PROOFS, REPLIES, BUSY = (0xE000, 0xE004), range(0xE000, 0xE004), (0xE002, 0xE003)
LATCHED, POWER = {"sabotage", "not_triggered"}, {"mains", "battery"}
BATTERY_HOURS = 4


class Row(NamedTuple):
    name: str
    id: str
    issi: int | None
    motor: bool = False
    email: str = ""


class Spell(NamedTuple):
    steady_end: float
    wall_end: float
    faults: frozenset


@dataclass
class Reports:
    """What a radio has said, which follows its ISSI."""

    open: dict = field(default_factory=dict)  # fault: since when
    lingering: dict = field(default_factory=dict)  # fault: until when it may still be raised
    unanswered: set = field(default_factory=set)
    perhaps_unanswered: set = field(default_factory=set)
    first_without_mains: float = inf  # a short return of mains may not count
    opened: float = NEVER
    expects_closing: bool = False
    heard: float = NEVER
    issi: int | None = None  # that spoke last

    def merge(self, newer):
        self.first_without_mains = min(self.first_without_mains, newer.first_without_mains)
        for fault, since in newer.open.items():
            self.open[fault] = max(since, self.open.get(fault, NEVER))
        for fault, until in newer.lingering.items():
            self.lingering[fault] = max(until, self.lingering.get(fault, NEVER))
        self.unanswered |= newer.unanswered
        self.perhaps_unanswered |= newer.perhaps_unanswered
        self.opened = max(self.opened, newer.opened)
        self.expects_closing |= newer.expects_closing
        if newer.issi and (newer.issi != self.issi or newer.heard > self.heard):
            self.heard, self.issi = newer.heard, newer.issi


@dataclass(eq=False)
class Station:
    row: Row
    listed: bool = True
    shown: bool = True
    reports: Reports = field(default_factory=Reports)
    spells: list = field(default_factory=list)
    first_heard: float = inf
    proved: float = NEVER
    confirmed: float = NEVER
    distrusted: float = NEVER
    missed: float = NEVER  # an activation
    replied: float = NEVER
    unclear: float = NEVER  # the rules left it open whether a doubt began

    @property
    def is_motor(self):
        return self.listed and self.row.motor

    @property
    def is_heard(self):
        return self.reports.issi is not None and self.reports.issi == self.row.issi

    def mutes(self, fault):
        fault = "sabotage" if fault == "missed_opening" else fault
        return fault != "overheat" and any(fault in (it.faults or [fault]) for it in self.spells)

    def is_stopped_by(self, faults):
        power = "mains" in faults if self.row.motor else faults >= POWER
        return power or bool(faults & {"technical", "switched_off", "not_triggered", "silent"})


@dataclass
class Alarm:
    opened: float
    awaited: list
    stored: bool = False
    closed: bool = False

    @property
    def closes(self):
        return self.opened + (240 if self.stored else 120)


class Model:
    """`now` is steady time. No two things that it is told happen at the same time."""

    def __init__(self, rows):
        self.now = self.wall = 0
        self.listening = True
        self.deaf = []  # since, until, and how much longer the server was off
        self.stations = []
        self.alarm = None
        self.relist(rows)

    def station(self, issi):
        return next((it for it in self.stations if it.row.issi == issi), None)

    def named(self, name):
        return next((it for it in self.stations if it.row.name == name), None)

    # What happens

    def wait(self, seconds, off=0):
        """`off` is what the wall clock gained meanwhile, or lost."""
        if not self.listening:
            self.deaf.append((self.now, self.now + seconds, inf if seconds + off < 0 else off))
        self.now += seconds
        self.wall += seconds + off
        for it in self.stations:
            left = [s for s in it.spells if self.now < s.steady_end and self.wall < s.wall_end]
            self.set_spells(it, left)
        alarm = self.alarm
        if alarm and not alarm.closed and self.now >= alarm.opened + 120:
            alarm.closed = self.now >= alarm.closes
            for it in alarm.awaited:
                it.unclear = max(it.unclear, min(self.now, alarm.closes))
                if alarm.closed and it.listed:
                    it.missed = alarm.opened + 120

    def hear(self, issi, code):
        if not (it := self.station(issi)):
            self.stations.append(it := Station(Row("", "", issi), listed=False))
        reports = it.reports
        it.shown, reports.heard, it.first_heard = True, self.now, min(it.first_heard, self.now)
        reports.issi = issi
        if code == 0xE008 and "mains" not in self.possible_faults(it):
            reports.first_without_mains = self.now
        if fault := STARTS.get(code):
            reports.open.setdefault(fault, self.now)
            reports.lingering[fault] = inf
            if fault == "sabotage" or reports.open[fault] == self.now:
                self._latch(it, {fault} & LATCHED)
            reports.perhaps_unanswered |= {fault} & LATCHED
        if code == 0xE007:
            reports.opened, reports.expects_closing = self.now, True
        elif code == 0xE00B:
            self._latch(it, set() if reports.expects_closing else {"missed_opening"})
            reports.expects_closing = False
            reports.perhaps_unanswered.add("missed_opening")  # as after a closing by hand
        for fault in ENDS.get(code, ()):
            if not (code == 0xE004 and fault == "sabotage" and self.now - reports.opened <= 90):
                self.end_fault(it, fault, 0 if fault in LATCHED else 600)
        if code in PROOFS:
            it.proved = self.now
        if code in REPLIES:
            self._take_reply(it, code)

    def call_out(self):
        """A warning for every siren. A reply just before may count for it."""
        listed = [it for it in self.stations if it.listed]
        self.alarm = Alarm(self.now, [it for it in listed if self.now - it.replied > 240])
        self.alarm.stored = any(self.now - it.replied <= 240 for it in self.stations)
        for it in listed:
            if it not in self.alarm.awaited:
                it.unclear = self.now + 240

    def end_fault(self, station, fault, lingers=0):
        reports = station.reports
        reports.open.pop(fault, None)
        if fault in reports.lingering:
            reports.lingering[fault] = min(reports.lingering[fault], self.now + lingers)

    def acknowledge(self, station):
        station.reports.unanswered.clear()
        station.reports.perhaps_unanswered &= {it for it in LATCHED if station.mutes(it)}

    def confirm(self, station):
        station.proved = station.confirmed = self.now

    def maintain(self, station, seconds, faults):
        station.spells.append(Spell(self.now + seconds, self.wall + seconds, frozenset(faults)))

    def set_spells(self, station, spells):
        muted = {it for it in LATCHED & station.reports.open.keys() if station.mutes(it)}
        station.spells = spells
        self._latch(station, muted)

    def distrust(self):
        for it in self.stations:
            it.distrusted = self.now

    def relist(self, rows):
        found = {row: self._recognise(row, rows) for row in rows}
        known = {row for row, it in found.items() if it.listed and row.issi == it.row.issi}
        arrivals = [row for row in rows if row.issi and row not in known]
        handed = []
        for row in arrivals:
            taker, owner = found[row], self.station(row.issi)
            taker.unclear = max(taker.unclear, self.now)
            if owner and owner.listed:
                owner.distrusted = taker.distrusted = self.now
            givers = [it for it in self.stations if it.reports.issi == row.issi and it is not taker]
            handed += [(it, it.reports, taker) for it in sorted(givers, key=lambda it: it is owner)]
        for giver, _, _ in handed:
            giver.reports = Reports()
        for giver, reports, taker in handed:
            self._hand_over(giver, reports, taker)
        for it in (it for it in self.stations if it not in found.values()):
            if it.listed:
                it.listed, it.shown = False, "sabotage" in it.reports.unanswered
            if it.row.issi in (None, *(row.issi for row in rows)):
                it.row, it.shown = it.row._replace(issi=None), False
        for row, it in found.items():
            if it.row.name != row.name and it.row.issi:  # a new name, or another site?
                it.unclear = max(it.unclear, self.now)
                it.reports.perhaps_unanswered |= LATCHED & it.reports.open.keys()
            it.row, it.listed, it.shown = row, True, True
        self.stations = list(dict.fromkeys([*found.values(), *self.stations]))

    def _recognise(self, row, rows):
        """A site stays the same while its name does, or else its ISSI."""
        owner = row.issi and self.station(row.issi)
        if owner and owner.row.name in (it.name for it in rows):
            owner = None
        return self.named(row.name) or owner or Station(row._replace(issi=None))

    def _hand_over(self, giver, reports, taker):
        taker.reports.merge(reports)
        if giver.listed:
            giver.distrusted = taker.distrusted = self.now
            self._latch(taker, LATCHED & reports.open.keys())
        else:  # what its new radio said before the list knew it was the site's own word
            taker.proved = max(taker.proved, giver.proved)
            taker.distrusted = max(taker.distrusted, giver.distrusted)
            giver.unclear = self.now
        taker.reports.perhaps_unanswered |= LATCHED & reports.open.keys()
        taker.first_heard = min(taker.first_heard, giver.first_heard)

    def _latch(self, station, faults):
        station.reports.unanswered |= {it for it in faults if not station.mutes(it)}
        station.reports.perhaps_unanswered |= faults

    def _take_reply(self, station, code):
        station.replied, alarm = self.now, self.alarm
        if alarm and station in alarm.awaited and self.now <= alarm.closes + 600:
            alarm.awaited.remove(station)
            if alarm.closed:
                station.missed = NEVER
            if code in BUSY:  # which goes to the newest activation, perhaps another
                station.unclear = max(station.unclear, alarm.opened + 240)
        if alarm and not alarm.closed and code == 0xE002:
            alarm.stored = True

    # What follows from it

    def deaf_since(self, time):
        """Seconds without listening on the steady clock, and those that only the wall clock saw."""
        spells = [
            (until - max(since, time), off) for since, until, off in self.deaf if until > time
        ]
        return sum(it for it, _ in spells), sum(it for _, it in spells)

    def faults(self, station):
        """Those that must be raised."""
        reports = station.reports
        delays = {fault: 30 * (fault in POWER) for fault in reports.open}
        faults = {it for it, since in reports.open.items() if self.now - since >= delays[it]}
        if not station.is_motor and station.is_heard:
            listened = self.now - reports.heard - self.deaf_since(reports.heard)[0]
            faults |= {"silent"} if listened >= 26 * HOUR else set()
        return faults

    def possible_faults(self, station):
        lingering = {it for it, until in station.reports.lingering.items() if self.now < until}
        return lingering | self.faults(station)

    def doubts(self, station):
        """The reasons that must hold, in the order in which they are given."""
        reports, motor = station.reports, station.row.motor
        vouched = station.proved if station.proved > NEVER else station.first_heard
        without_mains = self.now - reports.open.get("mains", inf)
        unheard = self.now - max(reports.heard, station.confirmed)
        reasons = {
            "never_heard": not station.is_heard,
            "restored": station.distrusted > station.proved,
            "not_listening": sum(self.deaf_since(vouched)) > HOUR,
            "no_reply": station.missed > station.proved,
            "battery_estimate": not motor and without_mains >= BATTERY_HOURS * HOUR,
            "long_quiet": motor and unheard >= 200 * DAY,
        }
        return [reason for reason, holds in reasons.items() if holds]

    def possible_doubts(self, station):
        doubts = set(self.doubts(station))
        if station.unclear > station.proved:
            doubts |= {"restored", "not_listening", "no_reply", "long_quiet"}
        spent = self.now - station.reports.first_without_mains >= BATTERY_HOURS * HOUR
        if spent and not station.row.motor and "mains" in self.possible_faults(station):
            doubts.add("battery_estimate")
        return doubts
