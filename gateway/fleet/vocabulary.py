"""The fixed names of the machine interfaces."""

from enum import StrEnum


class Fault(StrEnum):
    """Worst first."""

    SABOTAGE = "sabotage"
    OVERHEAT = "overheat"
    NOT_TRIGGERED = "not_triggered"
    TECHNICAL = "technical"
    SWITCHED_OFF = "switched_off"
    SILENT = "silent"
    MAINS = "mains"
    BATTERY = "battery"


# These stay an alarm until somebody acknowledges them.
LATCHED_FAULTS = (Fault.SABOTAGE, Fault.NOT_TRIGGERED)
# An overheated cabinet may be on fire, so no maintenance covers that.
MUTABLE_FAULTS = tuple(fault for fault in Fault if fault is not Fault.OVERHEAT)
POWER_FAULTS = (Fault.MAINS, Fault.BATTERY)


class State(StrEnum):
    """Worst first."""

    SABOTAGE = "sabotage"
    UNAVAILABLE = "unavailable"
    DEGRADED = "degraded"
    UNKNOWN = "unknown"
    OK = "ok"

    @property
    def number(self) -> int:
        """The state where only a number fits: 0 is ok, and higher is worse."""
        return _STATE_NUMBERS[self]


_STATE_NUMBERS = {state: number for number, state in enumerate(reversed(State))}


class Doubt(StrEnum):
    """Why the gateway cannot vouch for a site. If several fit, the first is given."""

    NEVER_HEARD = "never_heard"
    RESTORED = "restored"
    NOT_LISTENING = "not_listening"
    NO_REPLY = "no_reply"
    BATTERY_ESTIMATE = "battery_estimate"
    LONG_QUIET = "long_quiet"


class Readiness(StrEnum):
    """The three numbers of the headline. Each listed siren counts for one."""

    CAN_SOUND = "can_sound"
    CANNOT_SOUND = "cannot_sound"
    NOT_KNOWN = "not_known"


class Kind(StrEnum):
    ELECTRONIC = "electronic"
    MOTOR = "motor"
    BUILDING_RADIO = "building_radio"
    REPEATER = "repeater"


SIREN_KINDS = (Kind.ELECTRONIC, Kind.MOTOR)


class Stage(StrEnum):
    """How near a deadline is."""

    PASSED = "passed"
    SOON = "soon"
    UNKNOWN = "unknown"  # no date of the last service or inspection is known
    RUNNING = "running"
