"""How mail and paging stand."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gateway.fleet.reasons import Reason, coded
from gateway.fleet.telling.news import MAIL


class Channel(NamedTuple):
    name: str  # mail or pager
    up: bool | None  # None until it has been tried
    is_mute: bool  # it reaches nobody, so the reserve should speak
    troubles: tuple[str, ...] = ()
    owed: int = 0
    delivered: int = 0
    failures: int = 0
    # What is told over the other channel, by pager target, or by "" if it is of the whole channel.
    # Both are None while that cannot be known.
    alarming: Mapping[str, str | None] = {}
    refused: Mapping[str, str | None] = {}  # why, by address
    is_relay_down: bool = False  # it goes through Prometheus and Alertmanager, and one is away

    @property
    def problems(self) -> list[str]:
        if self.name == MAIL:
            return [Reason("health.mail", "mail: {why}", why=it) for it in self.troubles]
        return [Reason("health.pager", "pager: {why}", why=it) for it in self.troubles]

    def as_json(self) -> dict[str, Any]:
        return {
            "up": self.up,
            "mute": self.is_mute,
            "owed": self.owed,
            "problems": self.troubles,
            "coded_problems": [coded(it) for it in self.troubles],
        }
