"""Prometheus, Alertmanager and a mail server around a gateway, on the files that `setup` writes."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.bench import BenchError
from benchmarks.sides import Daemon
from tests.support.mail import Alertmanager, Inbox
from tests.support.prometheus import Prometheus
from tests.support.servers import free_port
from tests.support.waiting import eventually

# The files also name Alertmanager, and a watcher that does not run here.
_UP, _SCRAPE_JOBS = 'up{job=~"siren-gateway|siren-sites"}', 2

logging.getLogger("mail.log").setLevel(logging.ERROR)  # aiosmtpd warns at every login


@contextmanager
def monitoring(daemon: Daemon) -> Iterator[Prometheus]:
    folder, out, port = daemon.folder, daemon.folder / "monitoring", free_port()
    with Inbox(folder) as inbox:
        daemon.settings["alerts"] = {"alertmanager": f"127.0.0.1:{port}", **inbox.settings}
        daemon.write_settings()
        if (setup := daemon.cli("setup", "--out", out)).status:
            raise BenchError(f"setup failed: {setup.err}")
        with (
            Alertmanager(folder, out / "alertmanager/alertmanager.yml", port),
            Prometheus(folder / "prometheus", out / "prometheus/prometheus.yml") as prometheus,
        ):
            eventually(lambda: len(prometheus.query(f"{_UP} == 1")) == _SCRAPE_JOBS, what="scrapes")
            eventually(lambda: prometheus.api("alertmanagers")["activeAlertmanagers"])
            yield prometheus


def failed_scrapes(prometheus: Prometheus) -> float:
    [(_, failed)] = prometheus.query(f"sum(count_over_time({_UP}[1h]) - sum_over_time({_UP}[1h]))")
    return failed
