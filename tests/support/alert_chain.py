"""pty → daemon → Prometheus → Alertmanager → SMTP and the pager service, on generated files."""

from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import COMMAND, Gateway
from tests.support.mail import Alertmanager, Inbox
from tests.support.prometheus import Prometheus
from tests.support.servers import Server, free_port
from tests.support.vendors import Webhook
from tests.support.waiting import eventually


class AlertChain(NamedTuple):
    gateway: Gateway
    prometheus: Prometheus
    inbox: Inbox
    pages: Webhook

    def firing(self):
        alerts = self.prometheus.query('ALERTS{alertstate="firing", severity!="none"}')
        return {(labels["alertname"], labels.get("site")) for labels, _ in alerts}


@contextmanager
def alert_chain(folder, alerts=None, **settings):
    with ExitStack() as stack:
        start = stack.enter_context
        radio, inbox, pages = start(SimulatedRadio()), start(Inbox(folder)), start(Webhook())
        manager_port, pager_port = free_port(), free_port()
        gateway = Gateway(
            folder,
            radio,
            alerts={
                "alertmanager": f"127.0.0.1:{manager_port}",
                **inbox.settings,
                **(alerts or {}),
            },
            pager={
                "listen": f"127.0.0.1:{pager_port}",
                "token": "pager-token",
                "target": [pages.target()],
            },
            **settings,
        )
        out = folder / "monitoring"
        assert gateway.cli("setup", "--out", out).status == 0
        prometheus = start(Prometheus(folder / "prometheus", out / "prometheus/prometheus.yml"))
        start(gateway)
        pager = [*COMMAND, "pager", "--config", gateway.config]
        start(Server(pager, pager_port, folder / "pager.log"))
        start(Alertmanager(folder, out / "alertmanager/alertmanager.yml", manager_port))
        eventually(lambda: prometheus.query("siren:listening == 1"))
        eventually(lambda: prometheus.api("alertmanagers")["activeAlertmanagers"])
        yield AlertChain(gateway, prometheus, inbox, pages)
