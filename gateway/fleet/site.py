"""What the site list says about a site."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

from gateway.fleet.vocabulary import POWER_FAULTS, Fault, Kind, State

MAX_ISSI = 2**24 - 1
MAX_RIC = 2**21 - 1
AREA_LEVELS = ("district", "municipality", "locality")

_DATES = ("last_service", "last_inspection")
_STOPPING = frozenset({Fault.TECHNICAL, Fault.SWITCHED_OFF, Fault.NOT_TRIGGERED, Fault.SILENT})
# A motor siren runs on mains; an electronic one sounds from its batteries.
_STOPPING_A_MOTOR = _STOPPING | {Fault.MAINS}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def spelled_out(text: str) -> str:
    """In lower case, with "ae" for "ä" and "ss" for "ß"."""
    return unicodedata.normalize("NFC", text).casefold().translate(_UMLAUTS)


@lru_cache(maxsize=4096)
def area_key(name: str) -> str:
    """The same for names that differ only in letter case, umlauts, spaces or punctuation."""
    parts = re.findall(r"\d+|[^\W\d_]+", spelled_out(name))
    return "".join(f"{it}." if it.isdecimal() else it for it in parts) or name


@dataclass(frozen=True, slots=True)
class Site:
    id: str
    issi: int | None  # None: no radio yet, so the site is not monitored
    name: str = ""
    kind: Kind = Kind.ELECTRONIC
    district: str = ""
    municipality: str = ""
    locality: str = ""
    address: str = ""
    lat: float | None = None
    lon: float | None = None
    email: tuple[str, ...] = ()
    addresses: tuple[int, ...] = ()
    rics: tuple[int, ...] = ()
    heartbeat_hours: float | None = None
    battery_hours: float | None = None
    last_service: date | None = None
    last_inspection: date | None = None
    # Not in the repr: generated ids are made from it, and must outlast a new telephone number.
    postcode: str = field(default="", repr=False)
    contact: str = field(default="", repr=False)
    phone: str = field(default="", repr=False)
    note: str = field(default="", repr=False)

    @property
    def title(self) -> str:
        return self.name or self.id

    def lies_in(self, area: Mapping[str, str]) -> bool:
        """`area` names any of the AREA_LEVELS; with none it is everywhere."""
        return all(area_key(getattr(self, level)) == area_key(name) for level, name in area.items())

    def is_stopped_by(self, faults: Iterable[Fault]) -> bool:
        raised = frozenset(faults)
        if self.kind is Kind.ELECTRONIC and raised.issuperset(POWER_FAULTS):
            return True
        return not (_STOPPING_A_MOTOR if self.kind is Kind.MOTOR else _STOPPING).isdisjoint(raised)

    def state_with(self, fault: Fault) -> State:
        """The state that this fault alone gives the site."""
        if fault is Fault.SABOTAGE:
            return State.SABOTAGE
        return State.UNAVAILABLE if self.is_stopped_by([fault]) else State.DEGRADED

    def as_json(self) -> dict[str, Any]:
        facts: dict[str, Any] = {column: getattr(self, column) for column in self.__slots__}
        facts["addresses"] = [f"{address:03X}" for address in self.addresses]
        for column in _DATES:
            facts[column] = facts[column] and facts[column].isoformat()
        return facts

    @classmethod
    def from_json(cls, facts: dict[str, Any]) -> "Site":
        typed: dict[str, Any] = {
            "kind": Kind(facts["kind"]),
            "email": tuple(facts["email"]),
            "rics": tuple(facts["rics"]),
            "addresses": tuple(int(address, 16) for address in facts["addresses"]),
            **{it: facts[it] and date.fromisoformat(facts[it]) for it in _DATES},
        }
        return cls(**facts | typed)
