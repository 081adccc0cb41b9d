"""How long each kind of site may wait: on its battery, for a repair, for its next service."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from typing import NamedTuple

from gateway.fleet.vocabulary import Kind


class Limits(NamedTuple):
    battery_hours: float | None = None
    repair_hours: float | None = None
    service_months: int | None = None
    inspection_months: int | None = None


# Sirens and repeaters: TR BOS Geräte für die digitale Funkalarmierung, and the NRW concept.
# In-building radio: the rules of the Neuss fire service.
DEFAULT_LIMITS = {
    Kind.ELECTRONIC: Limits(battery_hours=24),
    Kind.MOTOR: Limits(battery_hours=10 / 60),
    Kind.REPEATER: Limits(battery_hours=12),
    Kind.BUILDING_RADIO: Limits(12, repair_hours=12, service_months=12, inspection_months=36),
}


@dataclass(frozen=True)
class DeadlineRules:
    limits: Mapping[Kind, Limits] = field(default_factory=lambda: DEFAULT_LIMITS)
    warning_share: float = 0.25  # of the battery or repair time that is left at the warning
    warning_days: float = 30
    zone: tzinfo = UTC
