"""One alarm, and the result of each site that it addressed."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from gateway.fleet.instant import format_optional_time, format_time


class Result(StrEnum):
    TRIGGERED = "triggered"
    NOT_TRIGGERED = "not_triggered"
    BUSY_STORED = "busy_stored"
    BUSY_REJECTED = "busy_rejected"
    NO_REPLY = "no_reply"
    UNKNOWN = "unknown"  # no reply was heard, but none could have been
    WAITING = "waiting"


REPLIES = {
    0xE000: Result.TRIGGERED,
    0xE001: Result.NOT_TRIGGERED,
    0xE002: Result.BUSY_STORED,
    0xE003: Result.BUSY_REJECTED,
}
FAILURES = (Result.NOT_TRIGGERED, Result.BUSY_REJECTED)
TEST_PROGRAMMES = ("test", "test_scenario", "end_of_test")
UNANNOUNCED = "replies"
ON_THE_AIR = frozenset({"callout", "pocsag"})


@dataclass(slots=True)
class Slot:
    """One site's part in an activation."""

    deadline: float  # steady time
    unheard: bool = False  # it has no radio, or ours was not listening at some time
    excused: bool = False  # in maintenance
    reply: Result | None = None
    replied_at: float | None = None

    @property
    def is_settled(self) -> bool:
        return self.reply not in (None, Result.BUSY_STORED)


class ActivationState(NamedTuple):
    """An activation at one moment, as every output shows it."""

    id: int  # of its `activation_opened` event
    programme: str
    sources: tuple[str, ...]
    opened: float
    closes: float
    closed: float | None
    results: Mapping[str, Result]
    replied: Mapping[str, float]
    alerting: tuple[str, ...]  # sites that people are to be told about
    in_maintenance: tuple[str, ...] = ()
    not_held: bool = False  # a scheduled test that nobody answered

    @property
    def tally(self) -> dict[str, int]:
        counts = Counter(self.results.values())
        return {"addressed": len(self.results)} | {it.value: counts[it] for it in Result}

    def among(self, site_ids: Collection[str]) -> "ActivationState":
        """As if it had addressed no other sites."""
        return self._replace(
            results={site: it for site, it in self.results.items() if site in site_ids},
            replied={site: it for site, it in self.replied.items() if site in site_ids},
            alerting=tuple(it for it in self.alerting if it in site_ids),
            in_maintenance=tuple(it for it in self.in_maintenance if it in site_ids),
        )

    def summary(self) -> dict[str, Any]:
        return {
            "activation": self.id,
            "programme": self.programme,
            "sources": list(self.sources),
            "opened": format_time(self.opened),
            "closes": format_time(self.closes),
            "closed": format_optional_time(self.closed),
            "tally": self.tally,
            "not_held": self.not_held,
        }

    def as_json(self) -> dict[str, Any]:
        return self.summary() | {
            "results": {site: result.value for site, result in self.results.items()},
            "replied": {site: format_time(wall) for site, wall in self.replied.items()},
            "in_maintenance": list(self.in_maintenance),
        }


@dataclass(slots=True, eq=False)
class Activation:
    id: int
    programme: str
    sources: list[str]
    opened: float  # wall time
    began: float  # steady time, as are `ends`, `tally_due` and `told_at`
    ends: float
    slots: dict[str, Slot] = field(default_factory=dict)
    closed: float | None = None
    tally_due: float | None = None
    told_at: float | None = None  # of the last correction

    @property
    def is_announced(self) -> bool:
        return self.sources != [UNANNOUNCED]

    @property
    def was_on_the_air(self) -> bool:
        return not ON_THE_AIR.isdisjoint(self.sources)

    @property
    def was_answered(self) -> bool:
        return any(slot.reply for slot in self.slots.values())

    def snapshot(self) -> ActivationState:
        results = {site: self._result(slot) for site, slot in self.slots.items()}
        not_held = (
            self.closed is not None and self.sources == ["schedule"] and not self.was_answered
        )
        return ActivationState(
            self.id,
            self.programme,
            tuple(self.sources),
            self.opened,
            self.opened + (self.ends - self.began),
            self.closed,
            results,
            {site: it.replied_at for site, it in self.slots.items() if it.replied_at is not None},
            () if self.closed is None or not_held else self._unconfirmed(results),
            tuple(site for site, it in self.slots.items() if it.excused),
            not_held,
        )

    def _unconfirmed(self, results: Mapping[str, Result]) -> tuple[str, ...]:
        """After a real alarm, somebody has to warn their streets another way. After a test, a site
        in maintenance is no news."""
        is_test = self.programme in TEST_PROGRAMMES
        return tuple(
            site
            for site, result in results.items()
            if result is not Result.TRIGGERED and not (is_test and self.slots[site].excused)
        )

    def _result(self, slot: Slot) -> Result:
        if slot.reply:
            return slot.reply
        if self.closed is None:
            return Result.WAITING
        return Result.UNKNOWN if slot.unheard else Result.NO_REPLY

    def snapshot_after(self, before: ActivationState, site_ids: Iterable[str]) -> ActivationState:
        """A quicker `snapshot` of an open activation in which only these sites have replied."""
        slots = {site: self.slots[site] for site in site_ids}
        return before._replace(
            closes=self.opened + (self.ends - self.began),
            results={**before.results, **{site: self._result(it) for site, it in slots.items()}},
            replied={**before.replied, **{site: it.replied_at or 0 for site, it in slots.items()}},
        )


class Replies(NamedTuple):
    """The sites that have replied since the activation was last remembered as a whole."""

    activation: Activation
    site_ids: Collection[str]
