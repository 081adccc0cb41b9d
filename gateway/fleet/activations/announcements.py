"""The ways in which an alarm becomes known: a Callout, a POCSAG call, an operator, the schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import POCSAG_PROGRAMMES, ActivationRules
from gateway.fleet.activations.tracker import Tracker
from gateway.fleet.events import Event
from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.ledger import Ledger, Memos, recall
from gateway.fleet.messages import Callout, PocsagCall, UndecodableCallout
from gateway.fleet.reasons import Reason
from gateway.fleet.refusals import NotFoundError, RefusedError
from gateway.fleet.roster import Roster
from gateway.fleet.scope import EVERYWHERE, Scope
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import SIREN_KINDS

_INTRUDERS_SHOWN_FOR = 3600.0
_MOST_INTRUDERS = 10
_MOST_RECENT = 1000


class Intruder(NamedTuple):
    """Somebody who sent a Callout and may not."""

    sender: int | None
    id: int
    time: float
    steady: float


class CallKind(Enum):
    CALLOUT = auto()
    REFUSED = auto()
    UNDECODABLE = auto()
    POCSAG = auto()


class Call(NamedTuple):
    """What a call has in common with its repeats."""

    kind: CallKind
    origin: int | None  # a Callout's number, a sender, or a RIC
    # Sub-addresses and any token, why it is undecodable, or a function.
    content: tuple[int | str, ...] | str | int


@dataclass(slots=True)
class RecentCalls:
    times: dict[Call, float] = field(default_factory=dict)  # steady, oldest first
    intruders: tuple[Intruder, ...] = ()


class Announcements:
    def __init__(
        self,
        rules: ActivationRules,
        roster: Roster,
        ledger: Ledger,
        tracker: Tracker,
        memos: Memos,
    ) -> None:
        self._rules = rules
        self._roster = roster
        self._ledger = ledger
        self._tracker = tracker
        self._recent = recall(memos, RecentCalls)

    @property
    def intruders(self) -> tuple[Intruder, ...]:
        return self._recent.intruders

    def hear_callout(self, callout: Callout, now: Instant) -> bool:
        """Says whether it was to a group that counts. Nothing is kept of any other."""
        sender, number, sub_addresses, group, token = callout
        if not self._rules.counts(group):
            return False
        call = Call(CallKind.CALLOUT, number, (*sub_addresses, token) if token else sub_addresses)
        if not self._is_refused(sender, sub_addresses, now) and not self._is_repeat(call, now):
            addressed = self._rules.addressed(sub_addresses, self._sirens(), token)
            for programme, site_ids in addressed.items():
                self._tracker.announce(programme, site_ids, "callout", now, sender=sender)
        return True

    def hear_undecodable(self, callout: UndecodableCallout, now: Instant) -> bool:
        """Says whether it was to a group that counts."""
        sender, reason, group, is_alert = callout
        if not self._rules.counts(group):
            return False
        is_refused = is_alert and self._is_refused(sender, (), now)
        if not is_refused and not self._is_repeat(Call(CallKind.UNDECODABLE, sender, reason), now):
            self._ledger.emit("undecodable_callout", now.wall, sender=sender, reason=reason)
        return True

    def hear_pocsag(self, call: PocsagCall, now: Instant) -> bool:
        """Says whether it was for a listed siren. Nothing is kept of any other call."""
        site_ids = [site.id for site in self._sirens() if call.ric in site.rics]
        if site_ids and not self._is_repeat(Call(CallKind.POCSAG, call.ric, call.function), now):
            self._tracker.announce(POCSAG_PROGRAMMES[call.function], site_ids, "pocsag", now)
        return bool(site_ids)

    def expect(
        self,
        programme: str,
        site_ids: Sequence[str],
        now: Instant,
        by: str,
        window: float | None,
        scope: Scope = EVERYWHERE,
    ) -> list[Event]:
        if programme not in (names := self._rules.programme_names):
            raise RefusedError(
                Reason(
                    "refusal.no_programme",
                    "there is no programme {programme}; use one of {names}",
                    programme=repr(programme),
                    names=", ".join(names),
                )
            )
        sirens = [it for it in site_ids if self._roster.find(it).site.kind in SIREN_KINDS]
        if not sirens:
            raise NotFoundError(Reason("refusal.no_siren", "none of these sites is a siren"))
        event = self._tracker.announce(programme, sirens, "operator", now, window, scope, by=by)
        return [event] if event else []

    def begin_regular_test(self, test: RegularTest, now: Instant) -> None:
        site_ids = [site.id for site in self._sirens() if site.lies_in(test.area)]
        self._tracker.announce(test.programme, site_ids, "schedule", now, test.window)

    def next_due(self) -> float | None:
        return self.intruders[0].steady + _INTRUDERS_SHOWN_FOR if self.intruders else None

    def expire_next(self, _: Instant) -> None:
        self._recent.intruders = self.intruders[1:]
        self._ledger.remember(self._recent)

    def _is_refused(self, sender: int | None, sub_addresses: tuple[int, ...], now: Instant) -> bool:
        if not self._rules.authorised_senders or sender in self._rules.authorised_senders:
            return False
        if not self._is_repeat(Call(CallKind.REFUSED, sender, sub_addresses), now):
            called = [f"{sub_address:04X}" for sub_address in sub_addresses]
            event = self._ledger.emit(
                "unauthorised_callout", now.wall, sender=sender, sub_addresses=called
            )
            is_new = all(it.sender != sender for it in self.intruders)
            if is_new and len(self.intruders) < _MOST_INTRUDERS:
                self._recent.intruders += (Intruder(sender, event.id, event.time, now.steady),)
        return True

    def _is_repeat(self, call: Call, now: Instant) -> bool:
        horizon, times = now.steady - self._rules.repeat_window - TOLERANCE, self._recent.times
        if times.get(call, float("-inf")) >= horizon:
            return True
        kept = [item for item in times.items() if item[1] >= horizon][-_MOST_RECENT:]
        self._recent.times = dict(kept) | {call: now.steady}
        self._ledger.remember(self._recent)
        return False

    def _sirens(self) -> Iterator[Site]:
        records = self._roster.by_id.values()
        return (it.site for it in records if it.listed and it.site.kind in SIREN_KINDS)
