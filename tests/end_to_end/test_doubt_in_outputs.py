"""A mistake in the list, and the mails about it, at a real Mosquitto, InfluxDB and /metrics."""

import json
import signal

from tests.support.daemon import Gateway
from tests.support.influxdb import InfluxDB
from tests.support.mail import CONTROL_ROOM, Inbox
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import eventually

SITES = "issi,id,name,email\n{},a,Schule,{}\n{},b,Turm,\n"


def test_tellings_arrive_and_a_fault_follows_its_issi_into_doubt(tmp_path, radio):
    with (
        Mosquitto(tmp_path) as broker,
        InfluxDB(tmp_path / "db") as database,
        Inbox(tmp_path) as inbox,
    ):
        inbox.refusals = {"typo@example.org": "550 no such user"}
        subscriber = broker.subscribe()
        settings = {
            "mqtt": {"url": broker.url},
            "influx": {"url": database.url, "database": "sirens", "snapshot_interval": 3600},
            "alerts": inbox.settings | {"group_wait": 1},
        }

        def relist(*cells):
            gateway.set_sites(SITES.format(*cells))
            gateway.process.send_signal(signal.SIGHUP)

        def tellings(events):
            return {(it["event"], it["to"]) for it in events if "told" in it["event"]}

        def is_shown(site, faults):
            retained = broker.retained(f"sirens/site/{site}/#")
            state = json.loads(retained[f"sirens/site/{site}/state"])
            assert ",".join(state["faults"]) == faults
            assert (state["doubt"] or {}).get("reason") == "restored"
            assert retained[f"sirens/site/{site}/fault/overheat"] == ("ON" if faults else "OFF")
            newest = f"SELECT * FROM siren_state WHERE site = '{site}' ORDER BY time DESC LIMIT 1"
            (row,) = database.query(newest)
            assert (row.get("faults"), row.get("doubt")) == (faults, "restored")
            assert gateway.metric("siren_fault_active", site=site, fault="overheat") == bool(faults)
            return gateway.metric("siren_site_doubt", site=site, reason="restored")

        with Gateway(
            tmp_path, radio, SITES.format(1001, "typo@example.org", 1002), **settings
        ) as gateway:
            gateway.hear(1002, 0xE004)
            gateway.hear(1001, 0xE00A)
            eventually(lambda: inbox.to(about="typo@example.org"))
            relist(1001, "", 1002)  # a refused mail is given up once its address has left the list
            both = {("told", CONTROL_ROOM), ("not_told", "typo@example.org")}
            eventually(lambda: tellings(subscriber.payloads("sirens/site/a/event")) == both)
            stored = "SELECT * FROM siren_event WHERE site = 'a'"
            eventually(lambda: tellings(database.query(stored)) == both)

            relist(1002, "", 1001)
            eventually(lambda: is_shown("a", "") and is_shown("b", "overheat"))
            assert gateway.metric("siren_gateway_output_rejected_total", output="influx") == 0
        assert "Traceback" not in gateway.log
