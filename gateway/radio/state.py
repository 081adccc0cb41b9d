"""How a radio is doing."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class RadioState:
    """None stands for "the radio has not said", which alone never makes it down."""

    name: str
    up: bool = False
    reason: str = "starting"  # why it is not up, in English, free of secrets; empty when up
    link: bool = False  # the port is open
    answering: bool = False
    routed: bool = False
    registered: bool | None = None
    registration: str | None = None  # searching, home, no_network, rejected, unknown, visited
    signal_dbm: int | None = None
    model: str | None = None
    passive: bool = False

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
