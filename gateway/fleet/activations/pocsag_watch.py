"""The POCSAG network keys up every few minutes, so a longer silence is an outage."""

from typing import NamedTuple

from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import Ledger, Memos, recall
from gateway.fleet.messages import PocsagCall


class PocsagSilence(NamedTuple):
    is_silent: bool = False


class PocsagWatch:
    def __init__(self, rules: ActivationRules, ledger: Ledger, memos: Memos) -> None:
        self._rules = rules
        self._ledger = ledger
        self._due: float | None = None
        self.is_silent = bool(recall(memos, PocsagSilence).is_silent and rules.pocsag_watch)

    def begin(self, now: Instant) -> None:
        """Counts from the gateway's start: its own absence is not the network's."""
        if self._rules.pocsag_watch and self._due is None:
            self._due = now.steady + self._rules.pocsag_watch

    def hear(self, call: PocsagCall, now: Instant) -> None:
        rics = self._rules.pocsag_watch_rics
        if self._rules.pocsag_watch and (not rics or call.ric in rics):
            self._due = now.steady + self._rules.pocsag_watch
            if self.is_silent:
                self._turn(False, "pocsag_heard", now)

    def next_due(self) -> float | None:
        return None if self.is_silent else self._due

    def expire_next(self, now: Instant) -> None:
        self._turn(True, "pocsag_silent", now)

    def _turn(self, is_silent: bool, kind: str, now: Instant) -> None:
        self.is_silent = is_silent
        self._ledger.emit(kind, now.wall)
        self._ledger.remember(PocsagSilence(is_silent))
