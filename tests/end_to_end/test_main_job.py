"""Bytes through a pty, and their results at a real Mosquitto, a real InfluxDB and /metrics."""

import json
import subprocess

import pytest

from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway, fetch
from tests.support.influxdb import InfluxDB
from tests.support.mosquitto import Mosquitto
from tests.support.servers import require
from tests.support.waiting import eventually


class Chain:
    def __init__(self, gateway, broker, database):
        self.gateway, self.broker, self.database = gateway, broker, database
        self.subscriber = broker.subscribe(durable=True)

    def at_broker(self):
        once_each = {it["id"]: it for it in self.subscriber.payloads("sirens/site/s001/status")}
        return [status["code"] for status in once_each.values()]

    def in_database(self):
        rows = self.database.query("SELECT code FROM siren_status WHERE site = 's001'")
        return [row["code"] for row in rows]

    def expect(self, codes, state, faults):
        def agrees():
            assert self.at_broker() == codes
            assert self.in_database() == codes
            retained = json.loads(self.broker.retained().get("sirens/site/s001/state", "{}"))
            assert (retained.get("state"), retained.get("faults")) == (state, faults)
            query = "SELECT last(state) FROM siren_state WHERE site = 's001'"
            assert [row["last"] for row in self.database.query(query)] == [state]
            for fault in faults:
                assert self.gateway.metric("siren_fault_active", site="s001", fault=fault) == 1
            return True

        eventually(agrees)

    def backlog(self, output):
        return self.gateway.metric("siren_gateway_output_backlog", output=output)


@pytest.fixture
def chain(tmp_path, radio):
    with Mosquitto(tmp_path, persistence=True) as broker, InfluxDB(tmp_path / "db") as database:
        gateway = Gateway(
            tmp_path,
            radio,
            mqtt={"url": broker.url},
            influx={"url": database.url, "database": "sirens"},
            debounce={"mains": {"raise_after": 2}},
        )
        chain = Chain(gateway, broker, database)
        with gateway:
            yield chain
        assert "Traceback" not in gateway.log


def test_an_opening_reaches_every_output_and_is_acknowledged(chain, radio):
    radio.send_raw(b"\x00\xff+CTSDSR: 13,1001,0,9001,0,16\r\nE007\r\n")
    chain.expect(["E007"], "sabotage", ["sabotage"])
    eventually(lambda: chain.broker.retained()["sirens/site/s001/fault/sabotage"] == "ON")
    chain.gateway.hear(1001, 0xE00B)
    chain.expect(["E007", "E00B"], "sabotage", [])
    assert chain.gateway.metric("siren_fault_unacknowledged", site="s001", fault="sabotage") == 1

    assert chain.gateway.cli("ack", "s001").out == "s001: acknowledged: Sabotage\n"
    chain.expect(["E007", "E00B"], "ok", [])
    eventually(lambda: len(chain.subscriber.payloads("sirens/site/s001/event")) >= 3)
    events = chain.subscriber.payloads("sirens/site/s001/event")
    assert [event["event"] for event in events] == ["raised", "cleared", "acknowledged"]

    chain.gateway.stop()
    assert chain.gateway.process.returncode == 0
    assert chain.broker.retained()["sirens/gateway/status"] == "offline"


def test_a_broker_outage_loses_nothing_and_delays_nothing_else(chain):
    chain.broker.stop()
    chain.gateway.hear(1001, 0xE007, 0xE00B, 0xE005)
    eventually(lambda: chain.in_database() == ["E007", "E00B", "E005"])
    assert chain.backlog("mqtt") >= 6
    eventually(lambda: chain.gateway.health()["status"] == "degraded")
    chain.broker.start()
    chain.expect(["E007", "E00B", "E005"], "sabotage", ["technical"])


def test_a_database_outage_loses_nothing_and_delays_nothing_else(chain):
    chain.database.stop()
    chain.gateway.hear(1001, 0xE004, 0xE00A)
    eventually(lambda: chain.at_broker() == ["E004", "E00A"])
    assert chain.backlog("influx") >= 3
    chain.database.start()
    chain.expect(["E004", "E00A"], "degraded", ["overheat"])


def test_an_unplug_and_a_reboot_are_survived_and_recorded(chain, radio):
    radio.unplug()
    chain.gateway.wait_until_listening(False)
    assert chain.gateway.metric("siren_gateway_radio_up", radio="main") == 0
    assert fetch(f"{chain.gateway.url}/healthz")[0] == 503
    radio.plug()
    chain.gateway.wait_until_listening()
    chain.gateway.hear(1001, 0xE005)

    radio.reboot()
    eventually(lambda: radio.routed)
    chain.gateway.hear(1001, 0xE007)
    chain.expect(["E005", "E007"], "sabotage", ["sabotage", "technical"])
    spells = ["listening", "not_listening"] * 2 + ["listening"]
    told = chain.subscriber.payloads
    eventually(lambda: [event["event"] for event in told("sirens/gateway/event")] == spells)


def test_after_kill_9_it_goes_on_where_it_was(chain):
    chain.gateway.hear(1001, 0xE004)
    chain.expect(["E004"], "ok", [])
    chain.database.stop()
    chain.gateway.hear(1001, 0xE007, 0xE00B, 0xE008)
    eventually(lambda: "E008" in chain.at_broker())
    chain.gateway.kill()
    eventually(lambda: chain.broker.retained()["sirens/gateway/status"] == "offline")
    chain.database.start()
    chain.gateway.set_sites("issi,id\n1001,s001\n")
    chain.gateway.start()
    chain.expect(["E004", "E007", "E00B", "E008"], "sabotage", ["mains"])
    eventually(lambda: not chain.broker.retained("sirens/site/s002/#"))
    assert chain.gateway.metric("siren_site_state", site="s002") is None


def test_the_metrics_pass_promtool(chain):
    chain.gateway.hear(1003, 0xE007)
    text = fetch(f"{chain.gateway.url}/metrics")[1]
    check = [require("promtool"), "check", "metrics"]
    result = subprocess.run(check, input=text, text=True, capture_output=True)
    assert (result.returncode, result.stdout + result.stderr) == (0, "")
    assert chain.gateway.metric("siren_site_info", name='Schule "Am Bach" Süd') == 1


def test_a_second_instance_is_refused(tmp_path, radio):
    with Gateway(tmp_path, radio, data_dir="first") as gateway:
        same_data = gateway.run_another("--config", gateway.config)
        same_port = gateway.run_another("--radio", radio.url)
        gateway.hear(1001, 0xE004)
    assert (same_data.returncode, same_port.returncode) == (1, 1)
    assert "already running on the data folder" in same_data.stderr
    assert radio.url in same_port.stderr.splitlines()[-1]


def test_a_capture_replays_to_the_same_states_and_holds_no_text(tmp_path):
    capture = tmp_path / "capture.log"
    with (
        SimulatedRadio("sepura") as radio,
        Gateway(tmp_path, radio, arguments=["--capture", capture]) as gateway,
    ):
        radio.send_raw(b"\r\n+CTSDSR: 12,1001,0,9001,0,80\r\n82000101536563726574\r\n")
        gateway.hear(1001, 0xE007)
        gateway.hear(1002, 0xE005)
        gateway.stop()
    states = gateway.cli("replay", capture, "--states", "--json").json_lines
    assert [state["state"] for state in states] == ["sabotage", "unavailable", "unknown"]
    assert "536563" not in capture.read_text()


def test_ack_says_what_is_wrong(tmp_path, radio):
    gateway = Gateway(tmp_path / ("long" * 30), radio)
    assert "no gateway is running" in gateway.cli("ack", "s001").err
    with gateway:
        assert gateway.cli("ack", "nowhere").status == 2
        assert gateway.cli("ack", "a/b").out == "a/b: nothing to acknowledge\n"
