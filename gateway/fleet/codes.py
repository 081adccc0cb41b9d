"""The sirens' status codes (NRW Nutzungskonzept TETRA-Sirenen-Einheit 4.5, RLP concept 4.2)."""

from typing import NamedTuple

from gateway.fleet.vocabulary import Fault


class Code(NamedTuple):
    name: str
    starts: Fault | None = None
    ends: Fault | None = None


# Says that no fault of any kind is active; what it ends is in `Rules.ok_ends`.
ALL_OK = 0xE004
# These show that a site works as a whole.
PROOFS = (ALL_OK, 0xE000)

STANDARD_CODES: dict[int, Code] = {
    0xE000: Code("triggered", ends=Fault.NOT_TRIGGERED),
    0xE001: Code("not_triggered", starts=Fault.NOT_TRIGGERED),
    0xE002: Code("busy_stored"),
    0xE003: Code("busy_rejected"),
    ALL_OK: Code("ok"),
    0xE005: Code("technical_fault", starts=Fault.TECHNICAL),
    0xE006: Code("switched_off", starts=Fault.SWITCHED_OFF),
    0xE007: Code("sabotage", starts=Fault.SABOTAGE),
    0xE008: Code("mains_fault", starts=Fault.MAINS),
    0xE009: Code("battery_fault", starts=Fault.BATTERY),
    0xE00A: Code("overheat", starts=Fault.OVERHEAT),
    0xE00B: Code("sabotage_cleared", ends=Fault.SABOTAGE),
    0xE00C: Code("mains_ok", ends=Fault.MAINS),
    0xE00D: Code("battery_ok", ends=Fault.BATTERY),
    0xE00E: Code("overheat_cleared", ends=Fault.OVERHEAT),
}

RESERVED_CODES = dict.fromkeys(range(0xE00F, 0xE014), Code("reserved"))
