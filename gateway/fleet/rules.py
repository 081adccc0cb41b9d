"""Every number the rules go by, with its default. Times are in seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.codes import RESERVED_CODES, STANDARD_CODES, Code
from gateway.fleet.deadline_rules import DeadlineRules
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault, Kind

HOUR = 3600.0


class Delays(NamedTuple):
    raise_after: float
    clear_after: float


DEFAULT_DELAYS = {
    Fault.SABOTAGE: Delays(0, 0),
    Fault.NOT_TRIGGERED: Delays(0, 0),
    Fault.OVERHEAT: Delays(0, 30),
    Fault.TECHNICAL: Delays(0, 30),
    Fault.SWITCHED_OFF: Delays(0, 30),
    Fault.MAINS: Delays(30, 30),
    Fault.BATTERY: Delays(30, 30),
    # The daily self-test, with two hours to spare.
    Fault.SILENT: Delays(26 * HOUR, 0),
}

REPORTED_FAULTS = tuple(fault for fault in Fault if fault is not Fault.SILENT)


@dataclass(frozen=True)
class Rules:
    codes: Mapping[int, Code] = field(default_factory=lambda: STANDARD_CODES | RESERVED_CODES)
    delays: Mapping[Fault, Delays] = field(default_factory=lambda: DEFAULT_DELAYS)
    copy_window: float = 10
    flap_starts: int = 3
    flap_window: float = 600
    flap_clear_after: float = 600
    ok_ends: tuple[Fault, ...] = REPORTED_FAULTS
    # Sabotage is sent at once while E004 waits up to a minute, so the older E004 can come last.
    overtaking_window: float = 90
    # Bounds what stray or forged senders can make us keep.
    max_unlisted: int = 1000
    deaf_tolerance: float = HOUR
    trust_days: float = 200  # there are two warning days a year
    activations: ActivationRules = field(default_factory=ActivationRules)
    deadlines: DeadlineRules = field(default_factory=DeadlineRules)

    def allowed_silence(self, site: Site) -> float | None:
        """How long the site may stay unheard, or None if it need not report."""
        if site.issi is None:
            return None
        if site.heartbeat_hours is not None:
            return site.heartbeat_hours * HOUR
        return self.delays[Fault.SILENT].raise_after if site.kind is Kind.ELECTRONIC else None
