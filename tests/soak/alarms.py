"""What people had to be told, worked out from the journal's fault events by docs/alerts.md.

Nothing here comes from the gateway's rules of telling, so that a mistake there is not made twice.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from gateway.fleet.instant import parse_time
from tests.soak.clock import true_time


class Sort(NamedTuple):
    title: str
    alert: str
    started_by: str | None = None  # for those that are raised only after a delay


SORTS = {
    "sabotage": Sort("Sabotage", "SirenSabotage"),
    "missed_opening": Sort("Missed opening", "SirenMissedOpening"),
    "not_triggered": Sort("Not triggered", "SirenNotTriggered"),
    "overheat": Sort("Overheat", "SirenOverheat"),
    "technical": Sort("Technical fault", "SirenTechnicalFault"),
    "switched_off": Sort("Switched off", "SirenSwitchedOff"),
    "mains": Sort("Mains failure", "SirenMainsFailure", "E008"),
    "battery": Sort("Battery fault", "SirenBatteryFault", "E009"),
    "mains_and_battery": Sort("Mains and battery down", "SirenMainsAndBattery"),
    "flapping": Sort("Flapping fault", "SirenFlapping"),
}
NEW, ENDED, UNMONITORED, STANDING = "New", "Ended", "No longer monitored", "Still open"
_STARTS = {sort.started_by: name for name, sort in SORTS.items() if sort.started_by}
_LATCHED = ("sabotage", "missed_opening", "not_triggered")
_PAGED_AT_ONCE = ("sabotage", "missed_opening", "overheat")
_PROMPT_OPENINGS = 3
# A removed site is back with its next status. A delay that ran out meanwhile is journalled first.
_SIGNS_OF_RETURN = ("status", "raised", "cleared")
_ROUNDING = 0.0006


@dataclass(eq=False)
class Alarm:
    subject: tuple[int, str]  # the ISSI, and a key of SORTS
    id: int  # of its event
    since: float  # by the daemon's clock
    is_held: bool = False  # one of too many that nobody has acknowledged
    beginnings: int = 1  # it is news again when its site comes back
    next_id: float = math.inf  # of the subject's next alarm
    stands: bool = True

    @property
    def seconds(self):
        """What a mail may give as its time. The event's is rounded, perhaps up."""
        return {math.floor(self.since - _ROUNDING), math.floor(self.since)}

    @property
    def must_be_paged(self):
        """A page about power waits, and is dropped if the alarm ends meanwhile."""
        name = self.subject[1]
        return name in _PAGED_AT_ONCE or (name == "mains_and_battery" and self.stands)


class End(NamedTuple):
    subject: tuple[int, str]
    turn: str
    second: int | None  # of its cause, by the daemon's clock
    by: str | None  # who closed it by hand
    id: int
    at: float  # by the machine's clock


def alarms_and_ends(events):
    alarms, ends, sites = [], [], defaultdict(lambda: _Site(alarms, ends))
    for event in events:
        if "issi" in event and event["event"] not in ("told", "not_told"):
            sites[event["issi"]].take(event)
    return alarms, ends


class _Site:
    def __init__(self, alarms, ends):
        self._alarms, self._ends = alarms, ends
        self._latest = {}
        self._raised, self._flapping, self._is_removed = set(), set(), False
        self._unacknowledged = defaultdict(int)
        self._reported, self._causes = {}, {}

    def take(self, event):
        kind, fault, time = event["event"], event.get("fault"), parse_time(event["time"])
        self._follow_the_list(event)
        if kind == "status" and (name := _STARTS.get(event["code"])) and name not in self._raised:
            self._reported.setdefault(name, time)
        elif kind == "blip":
            self._reported.pop(fault, None)
        elif kind == "raised":
            self._raised.add(fault)
            self._begin(fault, event, self._reported.pop(fault, time))
        elif kind == "missed_opening":
            self._begin(kind, event, time)
        elif kind == "flapping":
            self._flapping.add(fault)
        elif kind == "cleared":
            self._raised.discard(fault)
            self._flapping.discard(fault)
            cause = math.floor(time), event.get("by")
            self._causes |= dict.fromkeys((fault, "mains_and_battery", "flapping"), cause)
        elif kind == "acknowledged":
            self._unacknowledged[fault] = 0
            self._causes["missed_opening"] = math.floor(time), None
        self._conclude(event, time)

    def _follow_the_list(self, event):
        change = event.get("change")
        if change == "removed":
            self._is_removed = True
            for alarm in self._standing():
                self._end(alarm, UNMONITORED, (None, None), event)
        elif change == "listed" or (self._is_removed and event["event"] in _SIGNS_OF_RETURN):
            self._is_removed = False
            for alarm in self._standing():
                alarm.beginnings += 1

    def _conclude(self, event, time):
        holds = self._raised | {name for name, count in self._unacknowledged.items() if count}
        if {"mains", "battery"} <= self._raised:
            holds.add("mains_and_battery")
        if self._flapping:
            holds.add("flapping")
        for name in holds - {alarm.subject[1] for alarm in self._standing()}:
            self._begin(name, event, time)
        for alarm in self._standing():
            if (name := alarm.subject[1]) not in holds:
                alarm.stands = False
                self._end(alarm, ENDED, self._causes[name], event)

    def _standing(self):
        return [alarm for alarm in self._latest.values() if alarm.stands]

    def _begin(self, name, event, since):
        if before := self._latest.get(name):
            before.next_id, before.stands = event["id"], False
        self._unacknowledged[name] += name in _LATCHED
        is_held = self._unacknowledged[name] > _PROMPT_OPENINGS
        self._latest[name] = Alarm((event["issi"], name), event["id"], since, is_held)
        self._alarms.append(self._latest[name])

    def _end(self, alarm, turn, cause, event):
        at = true_time(parse_time(event["time"]))
        self._ends.append(End(alarm.subject, turn, *cause, event["id"], at))
