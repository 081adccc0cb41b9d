import re
import signal

import pytest
from aiosmtpd.smtp import AuthResult

from gateway.alerts.settings import AlertSettings
from gateway.doctor import trial
from gateway.doctor.broker import check_broker
from gateway.doctor.database import check_database
from gateway.doctor.smtp import check_smtp
from gateway.outputs.influx.settings import InfluxSettings
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.simulator.radio import SimulatedRadio
from tests.doctor.running_it import doctor, said, verdicts
from tests.support.alert_chain import alert_chain
from tests.support.daemon import Gateway, fetch
from tests.support.influxdb import ADMIN, InfluxDB
from tests.support.mail import CONTROL_ROOM, Inbox
from tests.support.mosquitto import Mosquitto
from tests.support.servers import free_port
from tests.support.waiting import eventually


def test_broker(tmp_path):
    with Mosquitto(tmp_path, users={"gw": "right"}, tls=True) as broker:

        def check(**changes):
            given = {"username": "gw", "password": "right", "ca_file": broker.ca_file} | changes
            return check_broker(MqttSettings(url=broker.url, **given))

        subscriber = broker.subscribe()
        assert verdicts(check()) == ["ok", "ok"]
        assert verdicts(check(protocol="3.1.1")) == ["ok", "warn"]
        assert "refuses the log-in" in check(password="wrong")[0].text
        assert "not trusted" in check(ca_file=None)[0].text
        broker.set_acl("topic read #")
        assert verdicts(check()) == ["ok", "FAIL"]
        subscriber.sync()
        assert {it.topic for it in subscriber.messages} == {"sirens/gateway/doctor"}
        assert broker.retained() == {}


def test_database(tmp_path):
    with InfluxDB(tmp_path, auth=True) as influx:

        def check(password):
            given = {"database": "sirens", "username": ADMIN[0], "password": password}
            return verdicts(check_database(InfluxSettings(url=influx.url, **given), "nord"))

        assert check("wrong") == ["FAIL"]
        assert check(ADMIN[1]) == ["ok"]
        assert [it["gateway"] for it in influx.query("SELECT * FROM siren_probe")] == ["nord"]


class OutspokenInbox(Inbox):
    def _authenticate(self, *arguments):
        return AuthResult(success=super()._authenticate(*arguments).success, handled=False)


@pytest.mark.parametrize(
    ("changes", "verdict", "text"),
    [
        ({}, "ok", "none was sent"),
        ({"smtp_password": "falsch-ä"}, "FAIL", "refuses the log-in"),
        ({"smtp_ca_file": None}, "FAIL", "not trusted"),
        ({"smtp_username": None, "smtp_password": None}, "FAIL", "530"),
    ],
)
def test_smtp(tmp_path, changes, verdict, text):
    with OutspokenInbox(tmp_path) as inbox:
        alerts = AlertSettings(**inbox.settings | changes)
        *_, last = check_smtp(alerts.smtp, alerts)
    assert (last.verdict, inbox.mails) == (verdict, [])
    assert text in last.text


def test_every_server_is_down(tmp_path):
    nobody, secret = f"127.0.0.1:{free_port()}", "s3cret-word"
    mail = {"smtp": nobody, "sender": CONTROL_ROOM, "control_room": [CONTROL_ROOM]}
    result = doctor(
        tmp_path,
        {"url": f"socket://{nobody}"},
        "--test-alert",
        mqtt={"url": f"mqtt://gw:{secret}@{nobody}"},
        influx={"url": f"http://{nobody}", "org": "o", "bucket": "b", "token": secret},
        alerts={"prometheus": nobody, "alertmanager": nobody, **mail},
        pager={"listen": nobody, "token": secret},
    )
    assert result.status == 1
    for subject in [
        "radio main",
        "broker",
        "database",
        "Prometheus",
        "Alertmanager",
        "SMTP",
        "pager",
    ]:
        assert "refused\n" in said(result, "FAIL", subject), result.out
        assert "->" in said(result, "FAIL", subject)
    assert "no gateway is running" in said(result, "FAIL", "trial")
    assert secret not in result.out + result.err


def test_the_daemons_own_trouble_counts(tmp_path, monkeypatch):
    monkeypatch.setattr(trial, "PATIENCE", 1)
    with Mosquitto(tmp_path, users={"gw": "right"}) as broker, SimulatedRadio() as radio:
        mqtt = {"url": broker.url, "username": "gw", "password": "right"}
        with Gateway(tmp_path, radio, env={"SIREN_MQTT__PASSWORD": "stale"}, mqtt=mqtt) as gateway:
            result = gateway.cli("doctor", "--test-alert")
    assert "may publish" in said(result, "ok", "broker")
    assert "daemon is not connected" in said(result, "FAIL", "broker")
    assert "not delivered" in said(result, "FAIL", "trial: broker")
    assert "reaches nobody" in said(result, "FAIL", "trial: alert")


def test_a_trial_through_the_whole_chain(tmp_path, monkeypatch):
    with (
        Mosquitto(tmp_path) as broker,
        InfluxDB(tmp_path / "influx") as influx,
        alert_chain(
            tmp_path,
            alerts={"via": "alertmanager"},
            mqtt={"url": broker.url},
            influx={"url": influx.url, "database": "sirens"},
        ) as chain,
    ):
        gateway, subscriber = chain.gateway, broker.subscribe()
        gateway.settings["alerts"]["prometheus"] = f"127.0.0.1:{chain.prometheus.port}"
        gateway.write_settings()
        gateway.process.send_signal(signal.SIGHUP)
        eventually(lambda: all(it["connected"] for it in gateway.health()["outputs"].values()))

        result = gateway.cli("doctor", "--test-alert")
        print(result.out)
        assert result.status == 0
        built = fetch(f"{chain.manager.url}/api/v2/status")[1]
        is_old = bool(re.search(r'"version":"0\.2[0-7]\.', built))
        assert ("use 0.28 or newer" in result.out) == is_old
        assert f"ask {CONTROL_ROOM}" in said(result, "ok", "trial: alert")
        assert [it[:4] for it in chain.inbox.subjects()] == ["TEST"]
        assert len(chain.pages.pages) == 1
        subscriber.sync()
        assert "trial" in [it["event"] for it in subscriber.payloads("sirens/gateway/event")]
        assert subscriber.texts("sirens/gateway/status") == ["online"]

        monkeypatch.setattr(trial, "PATIENCE", 1)
        chain.prometheus.kill()
        result = gateway.cli("doctor", "--test-alert")
        assert "as far as the daemon" in said(result, "FAIL", "trial: alert")
