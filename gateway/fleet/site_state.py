"""A site at one moment, as every output shows it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.fleet.instant import format_optional_time, format_time
from gateway.fleet.notices import Notice
from gateway.fleet.site import Site
from gateway.fleet.telling.alerts import CRITICAL, OF_SITES
from gateway.fleet.vocabulary import (
    MUTABLE_FAULTS,
    POWER_FAULTS,
    SIREN_KINDS,
    Doubt,
    Fault,
    Kind,
    Readiness,
    Stage,
    State,
)

# A site that has lost both is about to fall silent, so that is a kind of alarm of its own.
_POWER = frozenset(POWER_FAULTS)
_BEHIND = {
    "missed_opening": [Fault.SABOTAGE],
    "mains_and_battery": list(_POWER),
    "battery_running_out": [Fault.MAINS],
}


class Alarm(NamedTuple):
    """A fault that is active, or over but not yet acknowledged."""

    fault: Fault
    id: int  # of the latest `raised` event, so every opening of a cabinet has its own
    since: float
    active: bool
    unacknowledged: bool
    flapping: bool
    acknowledged_by: str | None = None


class Meaning(NamedTuple):
    """What the rules make of an alarm at its site."""

    kind: str  # its fault, or `mains_and_battery`
    state: State  # that it alone gives the site
    critical: bool
    closable: bool  # by hand
    deadlines: tuple[str, ...]  # the names of those that run for it


class MissedOpening(NamedTuple):
    """A closing whose opening nobody heard. It is shown until acknowledged."""

    id: int
    since: float


class Maintenance(NamedTuple):
    id: int  # shared by the sites that it was started for together
    reason: str
    by: str
    since: float
    until: float
    due: float  # `until` on the steady clock
    faults: tuple[Fault, ...] = ()  # those that it is limited to

    def as_json(self) -> dict[str, Any]:
        times = {"since": format_time(self.since), "until": format_time(self.until)}
        return {"id": self.id, "reason": self.reason, "by": self.by, "faults": self.faults, **times}


def mutes(spells: Iterable[Maintenance], alarm: str, faults: Iterable[Fault] = ()) -> bool:
    """Whether nobody is told of an alarm. `faults` are those behind a flapping or a repair."""
    behind = _BEHIND.get(alarm) or ([Fault(alarm)] if alarm in tuple(Fault) else list(faults))
    if not behind:
        return any(not spell.faults for spell in spells)
    return {it for spell in spells for it in spell.faults or MUTABLE_FAULTS}.issuperset(behind)


class InDoubt(NamedTuple):
    reason: Doubt
    since: float

    def as_json(self) -> dict[str, Any]:
        return {"reason": self.reason, "since": format_time(self.since)}


class Deadline(NamedTuple):
    name: str  # battery, repair, service or inspection
    due: float | None
    stage: Stage

    def as_json(self) -> dict[str, Any]:
        return {"deadline": self.name, "due": format_optional_time(self.due), "stage": self.stage}


@dataclass(frozen=True, slots=True)
class SiteState:
    site: Site
    listed: bool
    state: State
    can_sound: bool
    alarms: tuple[Alarm, ...] = ()  # worst first
    missed_opening: MissedOpening | None = None
    last_heard: float | None = None
    maintenance: tuple[Maintenance, ...] = ()
    deadlines: tuple[Deadline, ...] = ()
    visits: Mapping[str, str] = field(default_factory=dict)  # the dates that operators recorded
    notices: Mapping[str, Notice] = field(default_factory=dict)
    history_keys: tuple[int, ...] = ()
    doubt: InDoubt | None = None
    former_ids: tuple[str, ...] = ()

    @property
    def faults(self) -> list[Fault]:
        return [alarm.fault for alarm in self.alarms if alarm.active]

    @property
    def unacknowledged(self) -> list[Fault]:
        return [alarm.fault for alarm in self.alarms if alarm.unacknowledged]

    @property
    def flapping(self) -> list[Fault]:
        return [alarm.fault for alarm in self.alarms if alarm.flapping]

    @property
    def is_siren(self) -> bool:
        return self.listed and self.site.kind in SIREN_KINDS

    @property
    def open_alarms(self) -> tuple[Alarm, ...]:
        """Without the silence of a site that is yet to be heard, which is not out of order."""
        return () if self.last_heard is None and self.state is State.UNKNOWN else self.alarms

    @property
    def readiness(self) -> Readiness | None:
        if not self.is_siren:
            return None
        if self.state is not State.UNKNOWN and self.site.is_stopped_by(self.faults):
            return Readiness.CANNOT_SOUND
        return Readiness.CAN_SOUND if self.can_sound else Readiness.NOT_KNOWN

    def open_since(self) -> dict[str, float]:
        """Every open alarm, also those that a maintenance has kept from people."""
        since = {alarm: it.since for alarm, it in self.notices.items()}
        return since | {it.fault.value: it.since for it in self.open_alarms}

    def meaning_of(self, alarm: Alarm) -> Meaning:
        powerless = alarm.fault in _POWER and _POWER.issubset(self.faults)
        kind = "mains_and_battery" if powerless else alarm.fault.value
        return Meaning(
            kind,
            State.UNAVAILABLE
            if powerless and self.site.is_stopped_by(_POWER)
            else self.site.state_with(alarm.fault),
            critical=OF_SITES[kind] in CRITICAL and not mutes(self.maintenance, kind),
            closable=alarm.active and alarm.fault is not Fault.SILENT,
            deadlines=tuple(it.name for it in self.deadlines if self._runs_for(it, alarm)),
        )

    def is_overestimated(self, deadline: Deadline) -> bool:
        return deadline.name == "battery" and Fault.BATTERY in self.faults

    def _runs_for(self, deadline: Deadline, alarm: Alarm) -> bool:
        if not alarm.active or alarm.fault is Fault.SABOTAGE:
            return False
        if deadline.name == "battery" and alarm.fault is Fault.MAINS:
            # Hours would be a false comfort beside a faulty battery, or a motor that has stopped.
            has_stopped = self.site.kind is Kind.MOTOR and not self.site.battery_hours
            return not (has_stopped or self.is_overestimated(deadline))
        return deadline.name == "repair"

    def as_json(self) -> dict[str, Any]:
        missed = self.missed_opening
        return {
            "site": self.site.id,
            "issi": self.site.issi,
            "name": self.site.name,
            "kind": self.site.kind,
            "listed": self.listed,
            "monitored": self.site.issi is not None,
            "state": self.state,
            "can_sound": self.can_sound,
            "doubt": self.doubt and self.doubt.as_json(),
            "faults": self.faults,
            "unacknowledged": self.unacknowledged,
            "alarms": [
                {**alarm._asdict(), "since": format_time(alarm.since)} for alarm in self.alarms
            ],
            "missed_opening": missed and {"id": missed.id, "since": format_time(missed.since)},
            "maintenance": [spell.as_json() for spell in self.maintenance],
            "deadlines": [deadline.as_json() for deadline in self.deadlines],
            "last_heard": format_optional_time(self.last_heard),
        }
