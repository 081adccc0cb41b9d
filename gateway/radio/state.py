"""How a radio is doing."""

from dataclasses import asdict, dataclass
from typing import Any

from gateway.fleet.reasons import Reason

_STARTING = Reason("radio.starting", "starting")


@dataclass(frozen=True, slots=True)
class RadioState:
    """None stands for "the radio has not said", which alone never makes it down."""

    name: str
    up: bool = False
    reason: str = _STARTING  # why it is not up, free of secrets; empty when up
    link: bool = False  # the port is open
    answering: bool = False
    routed: bool = False
    registered: bool | None = None
    registration: str | None = None  # searching, home, no_network, rejected, unknown, visited
    signal_dbm: int | None = None
    model: str | None = None
    passive: bool = False
    stack_works: bool | None = None  # None unless it is known to have a message stack

    @property
    def problem(self) -> Reason:
        return Reason("radio.problem", "radio {name}: {reason}", name=self.name, reason=self.reason)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
