"""How an alarm names its programme and its sirens (NRW concept 4.1 to 4.3, RLP concept 3).

Hessen's scheme is known from one open client only.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import SIREN_KINDS

EVERY_SIREN = 0x000
# By function 0 to 3, which pagers show as A to D.
POCSAG_PROGRAMMES = ("test", "fire", "warning", "all_clear")
UNKNOWN_PROGRAMME = "unknown"
HESSEN_TOKENS = {"$2000": "warning", "$2001": "all_clear", "$2002": "fire", "$2003": "test"}
_TOKEN = re.compile(r"\$[0-9]+")


class Preset(NamedTuple):
    programmes: Mapping[int, str]
    lock_out: float
    by_token: bool = False


_NRW = dict(enumerate(POCSAG_PROGRAMMES, start=1))
_RLP_VOICE = {
    5: "general_warning",
    6: "shelter_indoors",
    7: "leave_area",
    8: "all_clear_spoken",
    9: "test_scenario",
    10: "end_of_test",
}
PRESETS = {
    "nrw": Preset(_NRW, 120),
    "rlp": Preset(_NRW | _RLP_VOICE, 180),
    "hessen": Preset(_NRW, 120, by_token=True),  # its lock-out is not known
}


def programme_token(text: str) -> str | None:
    """The first of HESSEN_TOKENS in a Callout's text. Any other number may be a password."""
    return next((it for it in _TOKEN.findall(text) if it in HESSEN_TOKENS), None)


@dataclass(frozen=True)
class ActivationRules:
    programmes: Mapping[int, str] = field(default_factory=lambda: _NRW)
    # Sub-addresses that do not follow the scheme, each with its programme and siren address.
    exceptions: Mapping[int, tuple[str, int]] = field(default_factory=dict)
    lock_out: float = PRESETS["nrw"].lock_out
    reply_window: float = 120
    late_window: float = 600
    repeat_window: float = 240
    authorised_senders: frozenset[int] = frozenset()
    schedule: tuple[RegularTest, ...] = ()
    pocsag_watch: float | None = None
    pocsag_watch_rics: frozenset[int] = frozenset()
    groups: frozenset[int] = frozenset()  # whose Callouts count; with none, all do
    by_token: bool = False  # the text names the programme, and a sub-address only the sirens

    @property
    def programme_names(self) -> list[str]:
        named = [*self.programmes.values(), *(name for name, _ in self.exceptions.values())]
        return list(dict.fromkeys(named))

    def counts(self, group: int | None) -> bool:
        """An unknown group counts: better an activation too many than an alarm missed."""
        return not self.groups or group is None or group in self.groups

    def addressed(
        self, sub_addresses: Iterable[int], sites: Iterable[Site], token: str | None = None
    ) -> dict[str, list[str]]:
        """Site ids by programme. A siren runs the first sub-address that matches it."""
        orders = [order for it in sub_addresses if (order := self._split(it, token))]
        found: dict[str, list[str]] = {programme: [] for programme, _ in orders}
        for site in sites:
            if site.kind in SIREN_KINDS:
                for programme, address in orders:
                    if address == EVERY_SIREN or address in site.addresses:
                        found[programme].append(site.id)
                        break
        return {programme: site_ids for programme, site_ids in found.items() if site_ids}

    def _split(self, sub_address: int, token: str | None) -> tuple[str, int] | None:
        exception = self.exceptions.get(sub_address)
        if not self.by_token:
            digit, address = divmod(sub_address, 0x1000)
            return exception or (self.programmes.get(digit, f"programme_{digit}"), address)
        if token in HESSEN_TOKENS:
            return HESSEN_TOKENS[token], exception[1] if exception else sub_address
        return exception  # with no token, it is an alarm for pagers
