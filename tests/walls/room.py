"""A district, its databases, and a screen that shows the dashboards which `setup` wrote for it."""

import signal
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import yaml

from gateway.settings.model import Settings
from gateway.setup.alerting import alerting_files
from gateway.setup.grafana import grafana_files
from gateway.simulator.district import as_csv
from tests.support.browser import WALL
from tests.support.influxdb import InfluxDB
from tests.support.prometheus import Prometheus
from tests.support.servers import free_port
from tests.support.waiting import eventually
from tests.walls.backend import Backend
from tests.walls.district import NAME, District
from tests.walls.screen import Screen


class Room(NamedTuple):
    district: District
    prometheus: Prometheus
    backend: Backend
    scrape_file: Path
    browser: object

    @contextmanager
    def screen(self, address, height=1080):
        with self.browser.new_context(
            viewport=WALL | {"height": height}, locale="de-DE"
        ) as context:
            yield Screen(context.new_page(), self.backend.url).open(address)

    def wait_for_scrape(self):
        worst = max(it.state.number for it in self.district.states())
        query = f"max(siren_site_state) == {worst} and on () min(up) == 1"
        eventually(lambda: self.prometheus.query(query), timeout=40)

    def scrape_by(self, text):
        self.scrape_file.write_text(text)
        self.prometheus.process.send_signal(signal.SIGHUP)


@contextmanager
def room_of(count, folder, browser, page_folder):
    with InfluxDB(folder / "influxdb") as influxdb:
        influxdb.query("CREATE DATABASE sirens")
        district, port = District(count, influxdb), free_port()
        (folder / "sites.csv").write_text(as_csv(district.sites), encoding="utf-8")
        settings = Settings(
            name=NAME,
            language="de",
            sites=folder / "sites.csv",
            web={"listen": f"127.0.0.1:{district.port}"},
            alerts={"prometheus": f"127.0.0.1:{port}"},
            influx={"url": influxdb.url, "database": "sirens"},
        )
        scrape_file = folder / "prometheus.yml"
        scrape_file.write_text(_scrapes(settings, folder))
        with (
            district,
            Prometheus(folder, scrape_file, port) as prometheus,
            Backend(page_folder, grafana_files([settings], folder)) as backend,
        ):
            room = Room(district, prometheus, backend, scrape_file, browser)
            room.wait_for_scrape()
            yield room


def _scrapes(settings, folder):
    """The gateway's two jobs as `setup` writes them. There is no Alertmanager here."""
    files = {it.path: it.text for it in alerting_files([settings], folder)}
    jobs = yaml.safe_load(files["prometheus/prometheus.yml"])["scrape_configs"]
    return yaml.safe_dump({"scrape_configs": [it for it in jobs if "params" in it]})
