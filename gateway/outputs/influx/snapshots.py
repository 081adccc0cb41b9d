"""Which sites and radios are due to be written as they stand now."""

from typing import NamedTuple

from gateway.engine.view import View
from gateway.fleet.site_state import SiteState
from gateway.radio.state import RadioState


class Snapshot(NamedTuple):
    sites: list[SiteState]
    radios: list[RadioState]
    listening: bool


def _gist(site: SiteState) -> object:
    """What may not wait for the next interval. Doubt can begin, and faults can move to another
    site, with no change of state."""
    return site.state, site.doubt, site.faults, site.unacknowledged, site.maintenance


class Snapshots:
    """All of them once an interval, and when listening begins or ends; between, what has changed.

    A change of state is due although its event is written too. That event may bear an earlier time
    than the last snapshot, which would then stand as the latest word and hide it.
    """

    def __init__(self, view: View, interval: float) -> None:
        self._view = view
        self._interval = interval
        self._revision = 0
        self._states: dict[str, object] = {}
        self._radios: tuple[RadioState, ...] = ()
        self._listening = False
        self.next_full = 0.0

    def take(self, steady: float) -> Snapshot:
        radios = self._view.radios
        listening = any(radio.up for radio in radios)  # not view.listening, which reads them anew
        if steady >= self.next_full or listening != self._listening:
            self.next_full = steady + self._interval
            self._revision, self._states, self._radios = 0, {}, ()
        self._revision, changed, _ = self._view.changes_since(self._revision)
        snapshot = Snapshot(
            [now for now in changed if self._states.get(now.site.id) != _gist(now)],
            [radio for radio in radios if radio not in self._radios],
            listening,
        )
        self._states.update((now.site.id, _gist(now)) for now in snapshot.sites)
        self._radios, self._listening = radios, listening
        return snapshot

    def start_over(self) -> None:
        """Make everything due, because what was taken may not have been written."""
        self.next_full = 0.0
