"""When each alarm was first shown. After an outage, an old one looks new to Prometheus."""

import threading
import time
from collections.abc import Callable

from gateway.engine.view import View
from gateway.fleet.telling.bulletin import SHOWN_FOR
from gateway.outputs.metrics.text import gauge


class AlarmAges:
    def __init__(self, view: View, steady: Callable[[], float] = time.monotonic) -> None:
        """Make it before the engine runs."""
        self._view = view
        self._steady = steady
        self._lock = threading.Lock()
        self._revision = 0
        self._by_site: dict[str, dict[tuple[str, int], float]] = {}  # by alarm and id
        self._catch_up(is_start=True)

    def render(self) -> list[bytes]:
        with self._lock:
            self._catch_up()
            now = self._steady()
            ages = [
                ({"alarm": alarm, "id": number}, int(now - at))
                for own in self._by_site.values()
                for (alarm, number), at in own.items()
                if now - at < SHOWN_FOR
            ]
        text = "Since an alarm was first shown; for 30 min."
        return [gauge("siren_alarm_age_seconds", text, ages)]

    def _catch_up(self, is_start: bool = False) -> None:
        self._revision, changed, removed = self._view.changes_since(self._revision)
        # An alarm keeps its id when its site gets another.
        known: dict[tuple[str, int], float] = {}
        for site_id in (*removed, *(it.site.id for it in changed)):
            known |= self._by_site.pop(site_id, {})
        now, wall = self._steady(), time.time()
        for state in (it for it in changed if it.notices):
            self._by_site[state.site.id] = {
                (alarm, it.id): known.get(
                    (alarm, it.id), now - abs(wall - it.since) if is_start else now
                )
                for alarm, it in state.notices.items()
            }
