"""The real watcher beside the real daemon. Only its patience is shortened."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import tomli_w

from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway, fetch
from tests.support.mail import Inbox
from tests.support.servers import free_port
from tests.support.vendors import Pager, Webhook
from tests.support.waiting import eventually

HASTY = """
import sys
from gateway.post import courier
from gateway.watcher import asking, relay, vigil, watch
courier._IDLE_GRACE = 0.5
relay.DOWN_AFTER = relay.BACK_AFTER = 0.5
vigil.DOWN_AFTER = vigil.BOOT_GRACE = 2.0
vigil._SETTLE, asking._TIMEOUT, watch._LOOK_EVERY = 0.5, 1.0, 0.1
from gateway.cli.main import main
sys.exit(main())
"""
DOWN = "Siren monitoring is down: sirens"
BACK = f"Ended: {DOWN}"


class Watcher(Pager):
    def __init__(self, folder, **settings):
        folder.mkdir(exist_ok=True)
        self.config, self.settings = folder / "watcher.toml", {"language": "en", **settings}
        super().__init__(self.config, free_port())
        self.command = [sys.executable, "-c", HASTY, "watch", "--config", str(self.config)]
        table = self.settings.setdefault("pager" if "pager" in settings else "watcher", {})
        table["listen"] = f"127.0.0.1:{self.port}"
        self.write_settings()

    def write_settings(self):
        self.config.write_text(tomli_w.dumps(self.settings))

    def health(self):
        return json.loads(fetch(f"{self.url}/healthz")[1])

    def post(self, **labels):
        alert = {"status": "firing", "labels": {"severity": "critical", **labels}}
        return fetch(f"{self.url}/alerts", {"alerts": [alert]}, {"Authorization": "Bearer t"})[0]


@pytest.fixture
def radio():
    with SimulatedRadio() as simulated:
        yield simulated


@pytest.fixture
def inbox(tmp_path):
    with Inbox(tmp_path) as server:
        yield server


@pytest.fixture
def hook():
    with Webhook() as stand_in:
        yield stand_in


def test_a_killed_and_a_frozen_gateway_are_told_once_each(tmp_path, radio, inbox, hook):
    exposed = {"public_url": "http://board.example.org", "read_token": "x" * 16}
    with Gateway(tmp_path, radio, web=exposed) as gateway:
        watcher = Watcher(
            tmp_path / "far",
            watcher={"gateway_url": gateway.url},
            alerts=inbox.settings,
            pager={"token": "t", "target": [hook.target()]},
        )
        with watcher:
            eventually(lambda: watcher.health()["mail_up"])
            [name] = eventually(lambda: gateway.health()["onlookers"])
            assert gateway.metric("siren_gateway_onlooker_up", name=name) == 1
            assert gateway.cli("watch", "forget", name).status == 0
            assert gateway.cli("watch", "forget", "nobody").status == 2

            inbox.stop()
            gateway.kill()
            eventually(lambda: "pager webhook: told" in watcher.log)
            assert watcher.post(alertname="SirenGatewayDown", gateway="sirens") == 200
            assert "siren_watcher_mail_up 1" in fetch(f"{watcher.url}/metrics")[1]
            watcher.stop()
            inbox.start()
            watcher.start()
            gateway.start()
            eventually(lambda: len(inbox.mails) == len(hook.pages) == 2)

            gateway.freeze()
            eventually(lambda: len(inbox.mails) == len(hook.pages) == 3)
            gateway.thaw()
            eventually(lambda: len(inbox.mails) == len(hook.pages) == 4)
    assert inbox.subjects() == [it["title"] for it in hook.pages] == [DOWN, BACK] * 2
    assert inbox.mails[1].headers["In-Reply-To"] == inbox.mails[0].headers["Message-ID"]
    assert "Call IT support" not in hook.pages[1]["text"]


def test_mail_alone_through_the_control_socket(tmp_path, radio, inbox):
    settings = {"data_dir": str(tmp_path / "data"), "radio": [{"url": radio.url}]}
    watcher = Watcher(tmp_path / "near", alerts=inbox.settings, **settings)
    with watcher:
        eventually(lambda: inbox.mails)
        with Gateway(tmp_path, radio):
            eventually(lambda: inbox.subjects() == [DOWN, BACK])


def test_it_pages_without_the_mail_secrets_and_takes_them_on_sighup(tmp_path, inbox, hook):
    alerts = {key: it for key, it in inbox.settings.items() if key != "smtp_password"}
    pager = {"token": "t", "target": [hook.target()]}
    with Watcher(tmp_path, alerts=alerts, pager=pager) as watcher:
        assert watcher.post(alertname="SirenSabotage", id="1") == 200
        assert "secrets" in watcher.health()["problems"][0]
        watcher.config.write_text("broken")
        watcher.process.send_signal(signal.SIGHUP)
        eventually(lambda: "the former kept" in watcher.log)
        watcher.settings["alerts"] = inbox.settings
        watcher.write_settings()
        watcher.process.send_signal(signal.SIGHUP)
        eventually(lambda: watcher.log.count("paging webhook") == 2)
        eventually(lambda: watcher.health()["status"] == "ok")
        assert [watcher.post(alertname="SirenSabotage", id=it) for it in "12"] == [200, 200]
    assert [it["id"] for it in hook.paged] == ["1", "2"]


def test_the_gateway_says_when_its_watcher_goes_by_old_settings_or_reaches_nobody(
    tmp_path, radio, inbox, hook
):
    def problems():
        return " ".join(gateway.health()["problems"])

    with Gateway(tmp_path, radio) as gateway:
        pager = {"token": "t", "target": [hook.target()]}
        own = {"watcher": {"gateway_url": gateway.url}, "alerts": dict(inbox.settings)}
        with Watcher(tmp_path / "far", pager=pager, **own) as watcher:
            eventually(lambda: gateway.health()["onlookers"])
            assert problems() == ""
            authority = Path(inbox.settings["smtp_ca_file"])
            authority.write_text(authority.read_text() + "\n")
            eventually(lambda: "not in force" in problems())
            watcher.process.send_signal(signal.SIGHUP)
            eventually(lambda: problems() == "")
            watcher.settings["alerts"]["smtp"] = f"127.0.0.1:{free_port()}"
            pager["target"][0]["url"] = f"http://127.0.0.1:{free_port()}/"
            watcher.write_settings()
            eventually(lambda: "are not in force; reload siren-pager" in problems())
            doctor = gateway.cli("doctor")
            assert (doctor.status, "systemctl reload siren-pager" in doctor.out) == (1, True)
            watcher.process.send_signal(signal.SIGHUP)
            eventually(lambda: "reach nobody" in problems() and "in force" not in problems())
            assert watcher.health()["targets"]["webhook"]["up"] is False


def test_a_watcher_that_could_tell_nobody_does_not_start(tmp_path):
    result = subprocess.run(Watcher(tmp_path).command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "there is nobody to tell" in result.stderr


def test_the_daemon_remembers_its_onlookers_and_knows_alertmanagers_way(tmp_path, radio, inbox):
    alerts = {"via": "alertmanager", "alertmanager": f"127.0.0.1:{free_port()}"}
    with Gateway(tmp_path, radio, alerts=inbox.settings | alerts) as gateway:
        fetch(f"{gateway.url}/metrics?part=alerts", headers={"User-Agent": "Prometheus/2.42.0"})
        eventually((gateway.data_dir / "onlookers.json").exists)
        gateway.kill()
        inbox.stop()
        gateway.start()
        assert "prometheus" in gateway.health()["onlookers"]
        eventually(lambda: gateway.health()["telling"]["mail"]["up"] is False)
        assert gateway.health()["status"] == "degraded"


def test_a_dead_prometheus_is_told_once_where_it_relays_the_alarms(tmp_path, radio, inbox, hook):
    alerts = {"via": "alertmanager", "alertmanager": f"127.0.0.1:{free_port()}"}
    (tmp_path / "data").mkdir(mode=0o700)
    (tmp_path / "data/onlookers.json").write_text('{"prometheus": true}')
    down = "Alarms are not being passed on: sirens"
    with Gateway(tmp_path, radio, alerts=inbox.settings | alerts) as gateway:
        watcher = Watcher(
            tmp_path / "far",
            watcher={"gateway_url": gateway.url},
            alerts=inbox.settings,
            pager={"token": "t", "target": [hook.target()]},
        )
        with watcher:
            eventually(lambda: watcher.log.count("told SirenAlertingDown") == 2)
    assert inbox.subjects() == [it["title"] for it in hook.pages] == [down]
    assert "Prometheus or Alertmanager is away" in inbox.mails[0].text
