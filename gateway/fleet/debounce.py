"""One fault of one site, between what is reported and what is raised.

    reported  raised
    no        no      quiet      start → starting (or active at once: no delay, or flapping)
    yes       no      starting   due → active, `raised`       end → quiet, `blip`
    yes       yes     active     end → ending (or quiet at once: no delay)
    no        yes     ending     due → quiet, `cleared`       start → active

Each method returns the kinds of event that follow from it.
"""

from dataclasses import dataclass, field

from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.rules import Rules
from gateway.fleet.vocabulary import LATCHED_FAULTS, Fault

_NEVER_FLAPPING = (*LATCHED_FAULTS, Fault.SILENT)


@dataclass(slots=True)
class Debouncer:
    fault: Fault
    reported: bool = False
    raised: bool = False
    flapping: bool = False
    unacknowledged: bool = False
    acknowledged_by: str | None = None
    due: float | None = None
    recent_starts: list[float] = field(default_factory=list)
    last_report: float = 0.0
    since: float = 0.0  # wall time of the report that led to the alarm
    began: float = 0.0  # the same moment on the steady clock
    alarm_id: int = 0

    def start(self, now: Instant, rules: Rules) -> list[str]:
        self.last_report = now.steady
        if self.fault is Fault.SABOTAGE and self.raised:
            # Every report is an opening, even if the closing before it was lost.
            self.reported, self.began, self.since = True, *now
            return self._raise()
        if self.reported:
            return []
        self.reported = True
        begins_flapping = self._count_start(now.steady, rules) and not self.flapping
        self.flapping |= begins_flapping
        flapping = ["flapping"] if begins_flapping else []
        if self.raised:
            self.due = None
            return flapping
        self.began, self.since = now
        # Silence is only reported once its delay has passed.
        delay = 0 if self.fault is Fault.SILENT else rules.delays[self.fault].raise_after
        if self.flapping or delay == 0:
            return self._raise() + flapping
        self.due = now.steady + delay
        return []

    def end(self, now: Instant, rules: Rules) -> list[str]:
        if not self.reported:
            return []
        self.reported = False
        if not self.raised:
            self.due = None
            return ["blip"]
        delay = rules.flap_clear_after if self.flapping else rules.delays[self.fault].clear_after
        if delay == 0:
            return self.clear()
        self.due = now.steady + delay
        return []

    def expire(self) -> list[str]:
        return self._raise() if self.reported else self.clear()

    def clear(self) -> list[str]:
        self.reported = self.raised = self.flapping = False
        self.due = None
        return ["cleared"]

    def latch(self) -> None:
        self.unacknowledged, self.acknowledged_by = True, None

    def _raise(self) -> list[str]:
        self.raised = True
        self.due = None
        return ["raised"]

    def _count_start(self, steady: float, rules: Rules) -> bool:
        """Whether this start is one too many for the flapping window."""
        if self.fault in _NEVER_FLAPPING:
            return False
        self.recent_starts = [*self.recent_starts, steady][-rules.flap_starts :]
        return (
            len(self.recent_starts) == rules.flap_starts
            and steady - self.recent_starts[0] <= rules.flap_window + TOLERANCE
        )
