"""From one site's events to the spells in which the gateway could not vouch for it."""

from collections.abc import Sequence
from typing import NamedTuple

from gateway.fleet.events import Event
from gateway.fleet.vocabulary import Doubt, Fault, State
from gateway.reports.history import is_new_radio, is_removal


class DoubtSpell(NamedTuple):
    reason: Doubt
    start: float
    end: float | None = None  # None: it lasts


class Knowledge:
    """What the gateway knew of a site, event by event. `never_heard` often begins and ends without
    an event of its own, and in format 1 always does."""

    def __init__(self, key: int) -> None:
        self.doubt: Doubt | None = Doubt.NEVER_HEARD
        self._was_heard = False
        self._state: str | None = None
        self._key = key
        self._heard_by: int | None = None
        self._senders: set[int | None] = set()  # unlisted, and later this site's radio

    @property
    def faults_count(self) -> bool:
        """Never heard is not out of order, though format 1 called a silent one `unavailable`."""
        return bool(self._senders) or (self._was_heard and self._state != State.UNKNOWN)

    def take(self, event: Event) -> None:
        if event.site_key != self._key:
            self._senders.add(event.issi)
            return
        detail = event.detail
        self._state = detail.get("state", self._state)
        if "moved_to" in detail or "moved_from" in detail:
            self.doubt = self.doubt or Doubt.NEVER_HEARD
            self._was_heard, self._heard_by = True, None
            self._state = self._state or State.UNKNOWN
        elif is_new_radio(event):
            is_known = event.issi is not None and event.issi in (self._heard_by, *self._senders)
            self._set_known(is_known)
            self._senders.discard(event.issi)
        elif "doubt" in detail:
            self.doubt = detail["doubt"] and Doubt(detail["doubt"])
        elif self._shows_a_status(event):
            self._set_known(True)
        if detail.get("state") == State.OK:
            self.doubt = None
        elif detail.get("state") == State.UNKNOWN:
            self._set_known(False)
        if self.doubt is not Doubt.NEVER_HEARD:
            self._was_heard, self._heard_by = True, event.issi

    def _set_known(self, is_known: bool) -> None:
        """Any other reason ends with an event."""
        if self.doubt in (None, Doubt.NEVER_HEARD):
            self.doubt = None if is_known else Doubt.NEVER_HEARD

    def _shows_a_status(self, event: Event) -> bool:
        if event.kind == "status":
            return True
        # Later on, a fault may be a former radio's, raised after its delay.
        return not self._was_heard and (
            event.detail.get("state") in (State.DEGRADED, State.SABOTAGE)
            or (event.kind == "raised" and event.detail["fault"] != Fault.SILENT)
        )


def doubt_spells(events: Sequence[Event], key: int) -> list[DoubtSpell]:
    """Oldest first. The wait for a site's first status is none, as no event begins it."""
    knowledge = Knowledge(key)
    spells: list[DoubtSpell] = []
    before = knowledge.doubt
    for event in events:
        knowledge.take(event)
        doubt = None if is_removal(event) else knowledge.doubt
        if doubt is not before:
            if spells and spells[-1].end is None:
                spells[-1] = spells[-1]._replace(end=event.time)
            if doubt:
                spells.append(DoubtSpell(doubt, event.time))
        before = doubt
    return [it for it in spells if it.end != it.start]
