"""The body of /metrics."""

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest

from gateway.outputs.health import Health
from gateway.outputs.metrics.gateway import GatewayCollector
from gateway.outputs.metrics.sites import SiteMetrics

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Exposition:
    def __init__(self, health: Health) -> None:
        self._sites = SiteMetrics(health.engine.view)
        self._registry = CollectorRegistry()
        self._registry.register(GatewayCollector(health))
        ProcessCollector(registry=self._registry)

    def render(self) -> list[bytes]:
        return [generate_latest(self._registry), *self._sites.render()]
