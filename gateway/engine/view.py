"""The present state, as the engine shows it to other threads."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from gateway.fleet.overall import Overall
from gateway.fleet.refusals import no_such_site
from gateway.fleet.site_state import SiteState
from gateway.fleet.telling.bulletin import Posted
from gateway.fleet.telling.outbox import Owed
from gateway.fleet.telling.waiting_room import HeldBack
from gateway.radio.state import RadioState


class SiteChanges(NamedTuple):
    revision: int
    changed: list[SiteState]
    removed: list[str]


class View:
    """Only the engine writes. Everything handed out is immutable, so readers hold no lock while
    they work and can never delay a status."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._revision = 0
        # In order of change; None marks a site that has left the list.
        self._sites: dict[str, tuple[int, SiteState | None]] = {}
        self._watchers: list[Callable[[], None]] = []
        self.radios: tuple[RadioState, ...] = ()
        self.pocsag_up: bool | None = None  # whether its input is open; None if there is none
        self.overall = Overall()
        self.owed: Owed = {}
        self.held: HeldBack = ()  # news that waits for company before it is owed
        self.bulletin: tuple[Posted, ...] = ()
        self.unconfirmed_pagers: Sequence[str] = ()
        self._outbox_changed: Callable[[], None] = lambda: None

    @property
    def listening(self) -> bool:
        return any(radio.up for radio in self.radios)

    def site(self, site_id: str) -> SiteState | None:
        return self._sites.get(site_id, (0, None))[1]

    def find(self, site_id: str) -> SiteState:
        if state := self.site(site_id):
            return state
        raise no_such_site(site_id)

    def follow(self, site_id: str) -> SiteState:
        """Like `find`, but an old link may name a site by an id that it alone once had."""
        if self.site(site_id) is None:
            heirs = [it for it in self.sites() if site_id in it.former_ids]
            if len(heirs) == 1:
                return heirs[0]
        return self.find(site_id)

    def sites(self) -> list[SiteState]:
        """Every site, in no particular order."""
        return self.changes_since(0).changed

    def changes_since(self, revision: int) -> SiteChanges:
        """The latest state of each site that changed, newest first. Since 0, that is every site,
        and every id that was ever removed."""
        changed, removed = [], []
        with self._lock:
            for site_id, (changed_in, state) in reversed(self._sites.items()):
                if changed_in <= revision:
                    break
                if state is None:
                    removed.append(site_id)
                else:
                    changed.append(state)
            return SiteChanges(self._revision, changed, removed)

    def watch(self, wake: Callable[[], None]) -> None:
        """Call `wake`, which must be quick, on the engine's thread after new events or state."""
        self._watchers.append(wake)

    def watch_outbox(self, wake: Callable[[], None]) -> None:
        self._outbox_changed = wake

    def update_outbox(self, owed: Owed, unconfirmed_pagers: Sequence[str]) -> None:
        self.unconfirmed_pagers = unconfirmed_pagers
        if owed is not self.owed:
            self.owed = owed
            self._outbox_changed()

    def update_sites(self, changed: Iterable[SiteState], removed: Iterable[str] = ()) -> None:
        updates: dict[str, SiteState | None] = dict.fromkeys(removed)
        updates.update((state.site.id, state) for state in changed)
        if not updates:
            return
        with self._lock:
            self._revision += 1
            for site_id, state in updates.items():
                self._sites.pop(site_id, None)
                self._sites[site_id] = (self._revision, state)

    def announce(self) -> None:
        for wake in self._watchers:
            wake()
