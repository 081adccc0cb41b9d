"""The daemon with a mail server and a pager vendor; and with Prometheus and Alertmanager too."""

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
    prometheus: Prometheus | None
    inbox: Inbox
    pages: Webhook
    manager: Alertmanager | None = None
    watcher: Server | None = None

    def firing(self):
        alerts = self.prometheus.query('ALERTS{alertstate="firing", severity!="none"}')
        return {(labels["alertname"], labels.get("site")) for labels, _ in alerts}


@contextmanager
def _unstarted(folder, alerts, settings):
    with SimulatedRadio() as radio, Inbox(folder) as inbox, Webhook() as pages:
        servers = {it: f"127.0.0.1:{free_port()}" for it in ("alertmanager", "prometheus")}
        pager = {
            "listen": f"127.0.0.1:{free_port()}",
            "token": "pager-token",
            "target": [pages.target()],
        }
        alerts = servers | inbox.settings | (alerts or {})
        gateway = Gateway(folder, radio, alerts=alerts, pager=pager, **settings)
        yield AlertChain(gateway, None, inbox, pages)


@contextmanager
def own_chain(folder, alerts=None, **settings):
    """The gateway alone tells people."""
    with _unstarted(folder, alerts, settings) as chain, chain.gateway:
        yield chain


@contextmanager
def alert_chain(folder, alerts=None, resend=60, change_files=lambda out: None, **settings):
    """On generated files. Prometheus repeats its alerts every `resend` seconds, and
    Alertmanager forgets one after four times that."""
    with ExitStack() as stack:
        start = stack.enter_context
        chain, out = start(_unstarted(folder, alerts, settings)), folder / "monitoring"
        gateway = chain.gateway

        def port(table, key):
            return int(gateway.settings[table][key].rpartition(":")[2])

        assert gateway.cli("setup", "--out", out).status == 0
        change_files(out)
        config = out / "prometheus/prometheus.yml"
        prometheus = Prometheus(folder / "prometheus", config, port("alerts", "prometheus"))
        prometheus.command.append(f"--rules.alert.resend-delay={resend}s")
        start(prometheus)
        start(gateway)
        command = [*COMMAND, "pager", "--config", gateway.config]
        watcher = start(Server(command, port("pager", "listen"), folder / "pager.log"))
        config = out / "alertmanager/alertmanager.yml"
        manager = start(Alertmanager(folder, config, port("alerts", "alertmanager")))
        eventually(lambda: prometheus.query("siren:listening == 1"))
        eventually(lambda: prometheus.api("alertmanagers")["activeAlertmanagers"])
        yield chain._replace(prometheus=prometheus, manager=manager, watcher=watcher)
