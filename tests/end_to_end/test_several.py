"""Two radios for one gateway, and two gateways on one set of servers."""

import json
from contextlib import ExitStack

from gateway.simulator.radio import SimulatedRadio
from tests.support.command import siren_gateway
from tests.support.daemon import Gateway
from tests.support.influxdb import InfluxDB
from tests.support.mail import Inbox
from tests.support.mosquitto import Mosquitto
from tests.support.prometheus import Prometheus
from tests.support.servers import free_port
from tests.support.waiting import eventually


def test_two_radios_count_once_and_either_is_enough(tmp_path, radio):
    with SimulatedRadio("sepura") as spare:
        gateway = Gateway(tmp_path, radio)
        gateway.settings["radio"].append({"name": "spare", "url": spare.url})
        gateway.write_settings()
        with gateway:
            eventually(lambda: gateway.health()["status"] == "ok")
            assert all(it.send_status(1001, 0xE007) for it in (radio, spare))
            counted = "siren_gateway_messages_total"
            eventually(
                lambda: any(
                    gateway.metric(counted, radio=it, result="copy") for it in ("main", "spare")
                )
            )
            # A radio counts as deaf from its last proof, which must follow the spare's start.
            gateway.hear(1002, 0xE004)
            gateway.hear(1003, 0xE004)
            radio.unplug()
            eventually(lambda: gateway.metric("siren_gateway_radio_up", radio="main") == 0)
            assert spare.send_status(1001, 0xE00B)
            eventually(lambda: gateway.api("sites/s001")["faults"] == [])
            kinds = [event["event"] for event in gateway.api("events?statuses=false")]
    assert kinds == ["cleared", "raised", "listening"]


def test_two_districts_with_the_same_site_ids_stay_apart(tmp_path):
    with ExitStack() as stack:
        start, manager_port = stack.enter_context, free_port()
        broker, database = start(Mosquitto(tmp_path)), start(InfluxDB(tmp_path / "db"))
        inbox = start(Inbox(tmp_path))
        north, south = (
            Gateway(
                tmp_path / name,
                start(SimulatedRadio()),
                sites=f"issi,id,name\n1001,s001,School {name}\n",
                name=name,
                language=language,
                watcher={"listen": f"127.0.0.1:{free_port()}"},
                mqtt={"url": broker.url, "prefix": f"sirens/{name}"},
                influx={"url": database.url, "database": "sirens"},
                alerts=inbox.settings
                | {
                    "alertmanager": f"127.0.0.1:{manager_port}",
                    "control_room": [f"{name}@example.org"],
                },
            )
            for name, language in (("north", "en"), ("south", "de"))
        )
        out, configs = tmp_path / "out", ("--config", north.config, "--config", south.config)
        assert siren_gateway("setup", *configs, "--out", out).status == 0
        prometheus = start(Prometheus(tmp_path / "prometheus", out / "prometheus/prometheus.yml"))
        start(north).hear(1001, 0xE007)
        start(south).hear(1001, 0xE00A)

        def agree():
            retained = broker.retained()
            states = {
                it: json.loads(retained[f"sirens/{it}/site/s001/state"])
                for it in ("north", "south")
            }
            assert [it["faults"] for it in states.values()] == [["sabotage"], ["overheat"]]
            rows = database.query("SELECT code FROM siren_status GROUP BY gateway")
            assert [(it["gateway"], it["code"]) for it in rows] == [
                ("north", "E007"),
                ("south", "E00A"),
            ]
            active = prometheus.query('siren_fault_active{site="s001"} == 1')
            assert {(it["gateway"], it["fault"]) for it, _ in active} == {
                ("north", "sabotage"),
                ("south", "overheat"),
            }
            return True

        eventually(lambda: len(inbox.mails) >= 2)
        eventually(agree)
        assert inbox.subjects("north@example.org") == ["Sabotage: School north (s001)"]
        assert inbox.subjects("south@example.org") == ["Übertemperatur: School south (s001)"]
