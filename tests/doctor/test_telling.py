"""The doctor while the gateway tells people itself."""

import os
import signal

import pytest

from gateway.doctor import trial
from gateway.doctor.alerting import uses_prometheus
from gateway.doctor.running import Running
from gateway.settings.fingerprint import alerting_fingerprint
from gateway.settings.load import load_settings
from gateway.settings.model import Settings
from tests.doctor.running_it import said
from tests.support.alert_chain import own_chain
from tests.support.daemon import fetch
from tests.support.mail import CONTROL_ROOM
from tests.support.servers import free_port
from tests.support.waiting import eventually

NEW = "new@example.org"


@pytest.fixture
def chain(tmp_path):
    with own_chain(tmp_path) as it:
        yield it


def test_prometheus_counts_once_it_is_needed_or_has_asked():
    settings = Settings(alerts={"prometheus": f"127.0.0.1:{free_port()}"})
    assert uses_prometheus(settings, None)
    settings.alerts.model_fields_set.clear()  # as if that were the default
    assert not uses_prometheus(settings, Running({"onlookers": {}}))
    assert uses_prometheus(settings, Running({"onlookers": {"prometheus": False}}))


def test_the_trial_is_followed_by_its_receipts(chain, monkeypatch):
    result = chain.gateway.cli("doctor", "--test-alert")
    assert f"ask {CONTROL_ROOM}" in said(result, "ok", "trial: alert")
    assert "webhook confirmed" in said(result, "ok", "trial: alert")
    assert "no watcher runs" in said(result, "warn", "watcher")
    assert (len(chain.inbox.subjects(about="TEST")), len(chain.pages.pages)) == (1, 1)

    monkeypatch.setattr(trial, "PATIENCE", 1)
    chain.inbox.verdict = "451 later"
    result = chain.gateway.cli("doctor", "--test-alert")
    assert f"{CONTROL_ROOM} has not been told" in said(result, "FAIL", "trial: alert")


def test_the_old_address_fails_until_a_reload(chain):
    gateway = chain.gateway
    written_for = alerting_fingerprint(load_settings(gateway.config))
    gateway.settings["alerts"]["control_room"] = [NEW]
    gateway.write_settings()
    eventually(lambda: gateway.health()["problems"])
    assert "alerts.control_room; reload" in said(gateway.cli("doctor"), "FAIL", "daemon")

    os.kill(gateway.process.pid, signal.SIGHUP)
    eventually(lambda: not gateway.health()["problems"])
    gateway.hear(1001, 0xE007)
    eventually(lambda: chain.inbox.to(NEW, "Sabotage"))
    assert chain.inbox.to(CONTROL_ROOM) == []

    scrape = f"{gateway.url}/metrics?part=alerts&files={written_for}"
    fetch(scrape, headers={"User-Agent": "Prometheus/2.42.0"})
    assert "settings.files_outdated" in [it["code"] for it in gateway.health()["coded_problems"]]
