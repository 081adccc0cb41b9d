"""The body of /metrics, whole or in two parts.

The small part, `alerts`, can be scraped every second however many sites there are.
"""

from collections.abc import Callable, Collection
from datetime import tzinfo
from functools import partial

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest

from gateway.alerts.phrases import Phrases
from gateway.engine.view import View
from gateway.labels import Language, local_time
from gateway.outputs.health import Health
from gateway.outputs.metrics.activations import ActivationMetrics
from gateway.outputs.metrics.alarms import MAINTENANCE, AreaCounts, alarm_family
from gateway.outputs.metrics.gateway import GatewayCollector
from gateway.outputs.metrics.reserve import ReserveMetrics
from gateway.outputs.metrics.site_lines import SiteLines
from gateway.outputs.metrics.sites import SiteMetrics
from gateway.outputs.metrics.text import gauge

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
PARTS = ("alerts", "sites")


class Exposition:
    def __init__(
        self, health: Health, language: Language, zone: tzinfo, control_room: Collection[str]
    ) -> None:
        view, as_local = health.engine.view, partial(local_time, language=language, zone=zone)
        self._activations = ActivationMetrics(view, language, as_local)
        self._sites = SiteMetrics(view)
        self._view, self._as_local = view, as_local
        self.set_control_room(control_room)
        self._areas = AreaCounts(view)
        self._health, self._language = health, language
        self._reserve: ReserveMetrics | None = None
        self._registry = CollectorRegistry()
        self._registry.register(GatewayCollector(health))
        ProcessCollector(registry=self._registry)

    def follow(self, phrases: Phrases) -> None:
        """Add the series for Alertmanager's mails. Call it before the engine runs."""
        self._reserve = ReserveMetrics(self._health, phrases, lambda: self._control_room)

    def set_control_room(self, addresses: Collection[str]) -> None:
        self._control_room = addresses
        self._alarms = SiteLines(self._view, [alarm_family(self._as_local, addresses), MAINTENANCE])

    def of_view(self, view: View) -> Callable[[Collection[str]], list[bytes]]:
        """A `render` for some of the sites. The gateway's own series count them all, and the
        reserve's name them, so it has neither."""
        sites = SiteMetrics(view)
        alerts: list[SiteLines | AreaCounts | ActivationMetrics] = [
            SiteLines(view, [alarm_family(self._as_local, self._control_room), MAINTENANCE]),
            AreaCounts(view),
            ActivationMetrics(view, self._language, self._as_local),
        ]

        def render(parts: Collection[str]) -> list[bytes]:
            chunks = []
            if "alerts" in parts:
                text = "1 while at least one radio is up."
                chunks += [gauge("siren_gateway_listening", text, [({}, view.listening)])]
                chunks += [chunk for it in alerts for chunk in it.render()]
            return chunks + (sites.render() if "sites" in parts else [])

        return render

    def render(self, parts: Collection[str] = PARTS) -> list[bytes]:
        chunks = []
        if "alerts" in parts:
            chunks += [generate_latest(self._registry), *self._alarms.render()]
            chunks += [*self._areas.render(), *self._activations.render()]
            chunks += self._reserve.render() if self._reserve else []
        if "sites" in parts:
            chunks += self._sites.render()
        return chunks
