"""A fictional district of any size, through the gateway's own rules, metrics and points."""

import threading
import time
from collections import Counter
from dataclasses import replace
from itertools import cycle
from random import Random
from types import SimpleNamespace

from prometheus_client import CollectorRegistry, generate_latest

from gateway.engine.view import View
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.fleet.rules import Rules
from gateway.fleet.vocabulary import SIREN_KINDS
from gateway.outputs.channels import Channel
from gateway.outputs.influx.points import Points
from gateway.outputs.metrics.gateway import GatewayCollector
from gateway.outputs.metrics.sites import SiteMetrics
from gateway.radio.state import RadioState
from gateway.simulator.district import fictional_district
from tests.grafana.day import health_of
from tests.support.web_server import WebServer

NAME = "leitstelle"
TRIGGERED, OK, SABOTAGE, MAINS, BATTERY = 0xE000, 0xE004, 0xE007, 0xE008, 0xE009
SABOTAGES = 7
LONG_NAME = "Freiwillige Feuerwehr Großfabelau-Oberwunderwäldchen, Schlauchturm am Mühlgraben"


def sites_of(count):
    random = Random(count)
    models = [it for it in fictional_district() if it.kind in SIREN_KINDS]
    random.shuffle(models)
    sites = [
        replace(
            model,
            id=f"s{number}",
            issi=10_000 + number,
            name=f"{model.name} {number // len(models) or ''}".strip(),
            lat=round(model.lat + random.gauss(0, 0.015), 5),
            lon=round(model.lon + random.gauss(0, 0.025), 5),
            addresses=(),
            rics=(),
        )
        for number, model in zip(range(count), cycle(models))
    ]
    sites[3] = replace(sites[3], name=LONG_NAME)
    return sites


class District(WebServer):
    """Answers Prometheus as the daemon would. Radio, journal and channels are as they are set."""

    def __init__(self, count, influxdb):
        super().__init__()
        self.sites, self._influxdb = sites_of(count), influxdb
        self.channels = [Channel("mail", True, False), Channel("pager", True, False)]
        self.awake = threading.Event()
        self.awake.set()
        self._fleet, self._view, self._points = Fleet(Rules()), View(), Points(NAME)
        self._site_metrics = SiteMetrics(self._view)
        self._time = time.time() - 3 * 3600
        self._fleet.set_sites(self.sites, self._soon())
        self._fleet.start_listening(self._soon())
        self.set_radio(up=True)
        self.hear(self.sites, OK)
        self._fleet.announcements.expect(
            "test", [it.id for it in self.sites], self._soon(), "Platz 1", None
        )
        self.hear(self.sites, TRIGGERED)

    def black_out(self):
        """Four in five lose their mains, and then seven cabinets are opened."""
        self.hear([it for number, it in enumerate(self.sites) if number % 5], MAINS)
        self.hear(self.sites[-1:], BATTERY)
        self.hear(self.sites[:SABOTAGES], SABOTAGE)

    def hear(self, sites, code):
        for site in sites:
            self._fleet.hear(Status(site.issi, code, "main", 9001), self._soon(0.001))
        self._fleet.advance(self._soon(900))
        self._view.update_sites(self.states())
        by_id, lines = {it.id: it for it in self.sites}, []
        for event in self._fleet.take_changes().events:
            lines += self._points.of_event(event, by_id.get(event.site))
            lines += self._points.of_activation(event, by_id.get)
        self._influxdb.write("\n".join(lines))

    def states(self):
        return self._fleet.states()

    def set_radio(self, up):
        self._view.radios = (RadioState("main", up, signal_dbm=-71 if up else None),)

    def _soon(self, seconds=1):
        self._time += seconds
        return Instant(self._time, self._time)

    def answer(self, request, _):
        self.awake.wait()
        if "part=sites" in request.path:
            content = b"".join(self._site_metrics.render())
        else:
            registry = CollectorRegistry()
            registry.register(GatewayCollector(self._health()))
            content = generate_latest(registry)
        return 200, "text/plain; version=0.0.4", content

    def _health(self):
        recorder = SimpleNamespace(
            problem=None, errors=0, waiting=0, dropped=0, corrupt_journals=[]
        )
        engine = SimpleNamespace(view=self._view, recorder=recorder, heard_counts=Counter())
        return health_of(engine, [], [], self.channels)
