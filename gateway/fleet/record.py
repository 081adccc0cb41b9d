"""Everything the rules remember about one site."""

from collections.abc import Collection
from dataclasses import dataclass, field

from gateway.fleet.debounce import Debouncer
from gateway.fleet.notices import Cause, Notice
from gateway.fleet.site import Site
from gateway.fleet.site_state import (
    Alarm,
    Deadline,
    InDoubt,
    Maintenance,
    MissedOpening,
    SiteState,
    mutes,
)
from gateway.fleet.vocabulary import SIREN_KINDS, Doubt, Fault, Stage, State

_MOST_MUTED_OPENINGS = 50
_WORST_FIRST = tuple(Fault)
_DEADLINE_ALARMS = {
    ("battery", Stage.SOON): "battery_running_out",
    ("battery", Stage.PASSED): "battery_running_out",
    ("repair", Stage.PASSED): "repair_overdue",
    ("service", Stage.PASSED): "service_due",
    ("inspection", Stage.PASSED): "inspection_due",
}


@dataclass(slots=True, eq=False)
class Record:
    key: int  # stays when id, name or radio change
    site: Site
    listed: bool
    retired: bool = False  # off the list, and kept in case it comes back
    faults: dict[Fault, Debouncer] = field(default_factory=dict)
    last_heard: float | None = None
    heard_by: int | None = None  # the ISSI; a new one proves nothing until it has spoken
    quiet_since: float = 0.0  # on the listening clock
    opened_since_closing: bool = False
    missed_opening: MissedOpening | None = None
    maintenance: tuple[Maintenance, ...] = ()
    deadlines: tuple[Deadline, ...] = ()
    visits: dict[str, str] = field(default_factory=dict)  # replaced, never changed
    notices: dict[str, Notice] = field(default_factory=dict)  # replaced, never changed
    announced_state: State = State.UNKNOWN
    former_ids: list[str] = field(default_factory=list)
    absorbed_keys: list[int] = field(default_factory=list)
    doubts: dict[Doubt, float] = field(default_factory=dict)  # since when; replaced, never changed
    announced_doubt: Doubt | None = None
    deaf_at_proof: float | None = None  # the listening clock's `deaf_for` then
    vouched_at: float | None = None  # its `passed` at the last status or confirmation
    muted_openings: list[float] = field(default_factory=list)  # within the maintenance

    def debouncer(self, fault: Fault) -> Debouncer:
        return self.faults.get(fault) or self.faults.setdefault(fault, Debouncer(fault))

    @property
    def is_known(self) -> bool:
        return self.site.issi is not None and self.heard_by == self.site.issi

    @property
    def doubt(self) -> InDoubt | None:
        first = next((it for it in Doubt if it in self.doubts), None) if self.doubts else None
        return InDoubt(first, self.doubts[first]) if first else None

    def start_doubting(self, reason: Doubt, wall: float) -> None:
        if reason not in self.doubts:
            self.doubts = self.doubts | {reason: round(wall, 3)}

    def stop_doubting(self, reasons: Collection[Doubt]) -> None:
        self.doubts = {reason: it for reason, it in self.doubts.items() if reason not in reasons}

    @property
    def state(self) -> State:
        sabotage = self.faults.get(Fault.SABOTAGE)
        if sabotage and (sabotage.raised or sabotage.unacknowledged):
            return State.SABOTAGE
        raised = self.raised()
        # Never heard is not out of order, though format 1 may have called it so.
        if raised and (self.last_heard is not None or self.announced_state is State.UNAVAILABLE):
            return State.UNAVAILABLE if self.site.is_stopped_by(raised) else State.DEGRADED
        return State.OK if self.is_known and not self.doubts else State.UNKNOWN

    def snapshot(self) -> SiteState:
        alarms = tuple(
            Alarm(
                fault,
                it.alarm_id,
                it.since,
                it.raised,
                it.unacknowledged,
                it.flapping,
                it.acknowledged_by,
            )
            for fault in _WORST_FIRST
            if (it := self.faults.get(fault)) and (it.raised or it.unacknowledged)
        )
        return SiteState(
            site=self.site,
            listed=self.listed,
            state=self.state,
            can_sound=self.site.kind in SIREN_KINDS
            and self.is_known
            and not self.doubts
            and not self.site.is_stopped_by(self.raised()),
            alarms=alarms,
            missed_opening=self.missed_opening,
            last_heard=self.last_heard,
            maintenance=self.maintenance,
            deadlines=self.deadlines,
            visits=self.visits,
            notices=self.notices,
            history_keys=(self.key, *self.absorbed_keys),
            doubt=self.doubt,
            former_ids=tuple(self.former_ids),
        )

    def causes_for_notice(self) -> dict[str, Cause]:
        causes = {} if self.listed else {"unlisted": Cause(0, None)}
        # One that was never heard is silent because it is yet to be put into service.
        for fault, it in self.faults.items() if self.last_heard is not None else ():
            if it.raised or it.unacknowledged:
                causes[fault.value] = Cause(it.alarm_id, it.since)
            if it.flapping:
                causes["flapping"] = Cause(0, None)
        if Fault.MAINS in causes and Fault.BATTERY in causes:
            causes["mains_and_battery"] = Cause(0, None)
        if self.missed_opening:
            causes["missed_opening"] = Cause(*self.missed_opening)
        for deadline in self.deadlines:
            if alarm := _DEADLINE_ALARMS.get((deadline.name, deadline.stage)):
                causes[alarm] = Cause(0, None)
        if self.maintenance:
            # Nothing new is told. What was told stands on, as dropping it would be an all-clear.
            for alarm in [it for it in causes if self.mutes(it)]:
                if told := self.notices.get(alarm):
                    causes[alarm] = Cause(told.occasion, None)
                else:
                    del causes[alarm]
        return causes

    def mutes(self, alarm: str) -> bool:
        if not self.maintenance:
            return False
        behind: dict[str, list[Fault]] = {
            "flapping": [fault for fault, it in self.faults.items() if it.flapping],
            "repair_overdue": [it for it in self.raised() if it is not Fault.SABOTAGE],
        }
        return mutes(self.maintenance, alarm, behind.get(alarm, ()))

    def note_muted_opening(self, wall: float) -> None:
        """Of a contact that chatters, the first ones and the latest are kept."""
        self.muted_openings = [*self.muted_openings[: _MOST_MUTED_OPENINGS - 1], wall]

    def raised(self) -> list[Fault]:
        return [fault for fault, debouncer in self.faults.items() if debouncer.raised]
