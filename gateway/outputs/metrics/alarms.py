"""The few series that alerts about sites are made from.

They carry all that a mail needs, so that a change to the site list needs no new rules.
"""

import threading
from collections import Counter
from collections.abc import Callable, Collection

from gateway.engine.view import View
from gateway.fleet.site_state import SiteState, mutes
from gateway.fleet.telling.areas import counts_as
from gateway.fleet.telling.news import Place, title_of
from gateway.outputs.metrics.site_lines import Family, Samples
from gateway.outputs.metrics.text import gauge

place = title_of
_AreaKey = tuple[str, str, str]


def alarm_family(local_time: Callable[[float], str], control_room: Collection[str]) -> Family:
    """Alertmanager knows no time zones, so the local time comes as a label."""
    already_mailed = {address.lower() for address in control_room}

    def samples(state: SiteState) -> Samples:
        site = state.site
        for alarm, notice in state.notices.items():
            own = sorted({it for it in site.email if it.lower() not in already_mailed})
            labels: dict[str, object] = {
                "alarm": alarm,
                "id": notice.id,
                "key": state.history_keys[0],  # stays when the site's id changes
                "since": local_time(notice.since),
                "place": place(site),
                "address": Place.of(site, 0).address,
                "municipality": site.municipality,
                "district": site.district,
                "email": ", ".join(own),
            }
            yield labels, notice.since

    text = "Present while people are to be told of an alarm; each id is one telling."
    return Family("siren_alarm_since_timestamp_seconds", text, samples)


def _maintenance(state: SiteState) -> Samples:
    if state.maintenance:
        yield {}, max(spell.until for spell in state.maintenance)


MAINTENANCE = Family(
    "siren_maintenance_until_timestamp_seconds", "Present during a maintenance.", _maintenance
)


def _is_muted(state: SiteState, alarm: str) -> bool:
    behind = {"flapping": state.flapping, "repair_overdue": state.faults}.get(alarm, ())
    return mutes(state.maintenance, alarm, behind)


def _unmuted(state: SiteState) -> Samples:
    for alarm, notice in state.notices.items() if state.maintenance else ():
        if not _is_muted(state, alarm):
            yield {"alarm": alarm, "id": notice.id}, 1


UNMUTED = Family(
    "siren_alarm_despite_maintenance", "An alarm that its site's maintenance leaves out.", _unmuted
)


class AreaCounts:
    """Sites per municipality, kept up to date from the changes alone."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._lock = threading.Lock()
        self._revision = 0
        self._counted: dict[str, list[_AreaKey]] = {}
        self._counts: Counter[_AreaKey] = Counter()

    def render(self) -> list[bytes]:
        with self._lock:
            self._revision, changed, removed = self._view.changes_since(self._revision)
            for site_id in removed:
                self._counts.subtract(self._counted.pop(site_id, ()))
            for state in changed:
                self._counts.subtract(self._counted.get(state.site.id, ()))
                self._counted[state.site.id] = keys = _counts_as(state)
                self._counts.update(keys)
            self._counts = +self._counts
            labels = ("district", "municipality", "which")
            counts = [(dict(zip(labels, key, strict=True)), n) for key, n in self._counts.items()]
        text = "Listed sites with a radio: all, without_mains, sirens, unavailable_sirens."
        return [gauge("siren_area_sites", text, counts)]


def _counts_as(state: SiteState) -> list[_AreaKey]:
    site = state.site
    told = [fault for fault in state.faults if fault in state.notices]
    return [(site.district, site.municipality, it) for it in counts_as(site, state.listed, told)]
