"""The life of activations: opened, tallied, closed, corrected, and at last forgotten."""

from collections.abc import Mapping, Sequence
from typing import Any

from gateway.fleet.activations import matching
from gateway.fleet.activations.activation import (
    ON_THE_AIR,
    UNANNOUNCED,
    Activation,
    ActivationState,
    Replies,
    Result,
    Slot,
)
from gateway.fleet.activations.scheme import UNKNOWN_PROGRAMME, ActivationRules
from gateway.fleet.doubts import DoubtWatch
from gateway.fleet.events import Event
from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.ledger import Ledger, Memos
from gateway.fleet.listening import ListeningClock
from gateway.fleet.roster import Roster
from gateway.fleet.scope import EVERYWHERE, Scope
from gateway.fleet.vocabulary import Doubt, Fault

_TALLY_EVERY = 2.0
# After its end an activation stays on the board and in the alert this long; then in the journal.
_SHOWN_FOR = 3600.0
_MOST_KEPT = 50


class Tracker:
    def __init__(
        self,
        rules: ActivationRules,
        roster: Roster,
        ledger: Ledger,
        listening: ListeningClock,
        memos: Memos,
        doubts: DoubtWatch,
    ) -> None:
        self._doubts = doubts
        self._rules = rules
        self._roster = roster
        self._ledger = ledger
        self._listening = listening
        activations = (it for it in memos.values() if isinstance(it, Activation))
        self._all = sorted(activations, key=lambda it: it.id)
        self._snapshots: dict[int, ActivationState] = {}
        # A reply must not cost as much as all sites do, so it is stored and shown as a supplement.
        self._replied: dict[int, dict[str, None]] = {
            it.activation.id: dict.fromkeys(it.site_ids)
            for it in memos.values()
            if isinstance(it, Replies)
        }

    def states(self) -> tuple[ActivationState, ...]:
        """Newest first."""
        return tuple(self._snapshot(it) for it in reversed(self._all))

    def announce(
        self,
        programme: str,
        site_ids: Sequence[str],
        source: str,
        now: Instant,
        window: float | None = None,
        scope: Scope = EVERYWHERE,
        **detail: Any,
    ) -> Event | None:
        """None if it told nothing new."""
        deadline = now.steady + (window or self._rules.reply_window)
        same = matching.for_announcement(
            self._all, programme, site_ids, source, now.steady, self._rules
        )
        if same and not self._lies_within(same, scope):
            # Joining it would put off its end, and so the alert about another's sirens.
            site_ids = [it for it in site_ids if it not in same.slots]
            own = [it for it in self._all if self._lies_within(it, scope)]
            same = matching.for_announcement(
                own, programme, site_ids, source, now.steady, self._rules
            )
        if same and same.closed is not None:
            site_ids = [it for it in site_ids if it not in same.slots]
            same = None
        if not site_ids:
            return None
        activation = same or self._create(programme, source, now, deadline)
        added = [it for it in site_ids if it not in activation.slots]
        if same and not added and source in same.sources:
            return None
        if source in ON_THE_AIR and not activation.was_on_the_air:
            # An alarm that was only expected has come now, and its replies get their full time.
            for slot in (activation.slots[it] for it in activation.slots.keys() & site_ids):
                slot.deadline = max(slot.deadline, deadline)
        for site_id in added:
            activation.slots[site_id] = self._new_slot(site_id, deadline)
        activation.programme = programme
        activation.sources = [
            *(it for it in activation.sources if it not in (UNANNOUNCED, source)),
            source,
        ]
        activation.ends = max(slot.deadline for slot in activation.slots.values())
        return self._tell(
            "activation_updated" if same else "activation_opened", activation, now, **detail
        )

    def is_late(self, site_id: str, reply: Result, now: Instant) -> bool:
        """Whether this reply is to an activation that has closed."""
        known = matching.for_reply(self._all, site_id, reply, now.steady, self._rules)
        return known is not None and known.closed is not None

    def take_reply(self, site_id: str, reply: Result, now: Instant) -> None:
        rules = self._rules
        known = matching.for_reply(self._all, site_id, reply, now.steady, rules)
        window_ends = now.steady + rules.reply_window
        activation = known or self._create(UNKNOWN_PROGRAMME, UNANNOUNCED, now, window_ends)
        slot = activation.slots.get(site_id)
        if slot is None:
            slot = self._new_slot(site_id, activation.began + rules.reply_window)
            activation.slots[site_id] = slot
        elif slot.reply in (reply, Result.TRIGGERED) or (
            slot.is_settled and reply is Result.BUSY_STORED
        ):
            return  # nothing new, or overtaken by the reply that followed it
        is_first = activation.closed is not None and not (
            activation.was_on_the_air or activation.was_answered
        )
        slot.reply, slot.replied_at = reply, now.wall
        if activation.closed is not None:
            if is_first:  # so it was held after all
                self._doubt_the_silent(activation, now)
            self._correct(activation, now)
            return
        if reply is Result.BUSY_STORED:
            slot.deadline = max(slot.deadline + rules.lock_out, now.steady)
            activation.ends = max(activation.ends, slot.deadline)
        if known is None:
            self._tell("activation_opened", activation, now)
        else:
            activation.tally_due = activation.tally_due or now.steady + _TALLY_EVERY
            replied = self._replied.setdefault(activation.id, {})
            replied[site_id] = None
            self._ledger.remember(Replies(activation, replied), activation.id)

    def stop_listening(self, since: Instant) -> None:
        for activation in self._all:
            affected = [it for it in activation.slots.values() if it.deadline > since.steady]
            news = [it for it in affected if not it.unheard and it.reply is None]
            for slot in news:
                slot.unheard = True
            if news and activation.closed is not None:
                self._tell("activation_corrected", activation, since.at(activation.ends))
            elif news:
                self._touch(activation)

    def rename(self, new_ids: Mapping[str, str]) -> None:
        for activation in self._all:
            if not new_ids.keys().isdisjoint(activation.slots):
                activation.slots = {
                    new_ids.get(it, it): slot for it, slot in activation.slots.items()
                }
                self._touch(activation)

    def next_due(self) -> float | None:
        return min(map(self._due, self._all)) if self._all else None

    def expire_next(self, now: Instant) -> None:
        activation = min(self._all, key=self._due)
        if activation.closed is not None and activation.tally_due is not None:
            self._correct(activation, now)
        elif activation.closed is not None:
            self._forget(activation)
        elif activation.tally_due is not None and activation.tally_due < activation.ends:
            activation.tally_due = None
            self._touch(activation)
            self._ledger.emit("activation_tally", now.wall, **self._snapshot(activation).summary())
        else:
            activation.closed, activation.tally_due = now.wall, None
            self._tell("activation_closed", activation, now)
            if activation.was_on_the_air or activation.was_answered:
                self._doubt_the_silent(activation, now)

    def _lies_within(self, activation: Activation, scope: Scope) -> bool:
        records = map(self._roster.by_id.get, activation.slots)
        return not scope.is_limited or all(it and scope.covers(it.site) for it in records)

    def _doubt_the_silent(self, activation: Activation, now: Instant) -> None:
        silent = (
            self._roster.by_id.get(site) for site, it in activation.slots.items() if not it.reply
        )
        self._doubts.begin([it for it in silent if it], Doubt.NO_REPLY, now)

    def _correct(self, activation: Activation, now: Instant) -> None:
        """A correction holds every site's result, so a rush of late replies shares them."""
        earliest = now.steady if activation.told_at is None else activation.told_at + _TALLY_EVERY
        if now.steady < earliest - TOLERANCE:
            activation.tally_due = earliest
            self._touch(activation)
        else:
            activation.tally_due, activation.told_at = None, now.steady
            self._tell("activation_corrected", activation, now)

    def _due(self, activation: Activation) -> float:
        if activation.closed is not None:
            return activation.tally_due or activation.ends + max(
                _SHOWN_FOR, self._rules.late_window
            )
        return min(activation.tally_due or activation.ends, activation.ends)

    def _create(self, programme: str, source: str, now: Instant, ends: float) -> Activation:
        closed = [it for it in self._all if it.closed is not None]
        if len(closed) >= _MOST_KEPT:
            self._forget(closed[0])
        self._all.append(
            Activation(self._ledger.next_id, programme, [source], now.wall, now.steady, ends)
        )
        return self._all[-1]

    def _new_slot(self, site_id: str, deadline: float) -> Slot:
        record = self._roster.by_id[site_id]
        unheard = record.site.issi is None or not self._listening.running
        return Slot(deadline, unheard, excused=record.mutes(Fault.NOT_TRIGGERED))

    def _forget(self, activation: Activation) -> None:
        self._all.remove(activation)
        self._touch(activation)
        self._ledger.forget(Activation, activation.id)

    def _touch(self, activation: Activation) -> None:
        self._snapshots.pop(activation.id, None)
        self._ledger.remember(activation, activation.id)
        if self._replied.pop(activation.id, None):
            self._ledger.forget(Replies, activation.id)

    def _snapshot(self, activation: Activation) -> ActivationState:
        if activation.id not in self._snapshots:
            self._snapshots[activation.id] = activation.snapshot()
        whole, replied = self._snapshots[activation.id], self._replied.get(activation.id)
        return activation.snapshot_after(whole, replied) if replied else whole

    def _tell(self, kind: str, activation: Activation, now: Instant, **detail: Any) -> Event:
        self._touch(activation)
        return self._ledger.emit(kind, now.wall, **self._snapshot(activation).as_json(), **detail)
