"""What operators do, through the real daemon."""

import json
import socket
from contextlib import ExitStack

import pytest

from tests.support.alert_chain import own_chain
from tests.support.daemon import Gateway, fetch
from tests.support.influxdb import InfluxDB
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import eventually


@pytest.fixture
def gateway(tmp_path, radio):
    with Gateway(tmp_path, radio) as gateway:
        yield gateway


def test_actions_survive_a_crash_and_reach_every_output(tmp_path, radio):
    with ExitStack() as stack:
        broker = stack.enter_context(Mosquitto(tmp_path))
        database = stack.enter_context(InfluxDB(tmp_path / "db"))
        outputs = {
            "mqtt": {"url": broker.url},
            "influx": {"url": database.url, "database": "sirens"},
        }
        gateway = stack.enter_context(Gateway(tmp_path, radio, **outputs))
        gateway.hear(1001, 0xE007)
        assert gateway.cli("close", "s001", "sabotage", "--reason", "Seen shut").status == 0
        assert gateway.cli("ack", "s001", "--comment", 'It was "us"\n').status == 0
        area = ("--municipality", "Ahausen", "--for", "2h", "--reason", "Grid work")
        assert gateway.cli("maintenance", "start", *area).out.endswith(": s001, s002\n")
        gateway.kill()
        gateway.start()

        assert "Grid work" in gateway.cli("maintenance").out
        assert gateway.metric("siren_maintenance_until_timestamp_seconds", site="s002")
        topic = "sirens/site/s001/state"
        eventually(lambda: "Grid work" in broker.retained().get(topic, ""))
        state = json.loads(broker.retained()[topic])
        assert (state["state"], state["maintenance"][0]["reason"]) == ("ok", "Grid work")
        query = "SELECT \"event\", id, comment, reason FROM siren_event WHERE site = 's001'"
        eventually(lambda: len(database.query(query)) == 4)
        assert [(it["event"], it["comment"] or it["reason"]) for it in database.query(query)] == [
            ("raised", None),
            ("cleared", "Seen shut"),
            ("acknowledged", 'It was "us"'),
            ("maintenance_started", "Grid work"),
        ]


def test_maintenance_tells_nobody_until_it_ends(tmp_path):
    web = {"public_url": "http://sirens.example.org", "read_token": "r" * 16}
    with own_chain(tmp_path, web=web) as chain:
        gateway, inbox = chain.gateway, chain.inbox
        gateway.hear(1002, 0xE00A)
        eventually(lambda: inbox.mails and chain.pages.pages)
        spell = {"municipality": "Ahausen", "hours": 1, "reason": "Work"}
        started = gateway.api("maintenance", spell)["events"]
        gateway.hear(1001, 0xE007, 0xE00B, 0xE007)
        gateway.hear(1003, 0xE007)  # not in maintenance: its mail shows that the others had time
        eventually(lambda: inbox.to(about="Rathaus"))
        assert len(inbox.mails) == 2

        gateway.api("maintenance/end", {"id": started[0]["spell"]})
        eventually(lambda: (len(inbox.mails), len(chain.pages.pages)) == (4, 3))
        assert sorted(it.partition(":")[0] for it in inbox.subjects()[2:]) == [
            "Cabinets opened during maintenance",
            "Sabotage",
        ]
        assert inbox.to(about="Sabotage: Schule")


def test_status_shows_the_worst_first_and_says_when_it_is_deaf(gateway):
    gateway.hear(1002, 0xE005)
    gateway.hear(1001, 0xE007)
    lines = gateway.cli("status").out.splitlines()
    assert lines[0] == "1 of 3 sirens can sound."
    assert [line.split()[0] for line in lines[-2:]] == ["Sabotage", "Technical"]
    assert json.loads(gateway.cli("status", "--json").out)["counts"]["sabotage"] == 1
    gateway.radio.unplug()
    gateway.wait_until_listening(False)
    deaf = gateway.cli("status")
    assert (deaf.status, deaf.out[:8]) == (1, "NO RADIO")


def test_the_overview_gives_changes_and_the_history_pages(gateway):
    first = gateway.api("overview")
    gateway.hear(1003, 0xE007)
    changes = gateway.api(f"overview?since={first['cursor']}")
    assert (first["complete"], len(first["sites"])) == (True, 3)
    assert (changes["complete"], [it["site"] for it in changes["sites"]]) == (False, ["a/b"])
    assert gateway.api("overview?since=another-1")["complete"]
    assert gateway.api("sites/a%2Fb")["state"] == "sabotage"
    (newest,) = gateway.api("events?site=a%2Fb&limit=1")
    older = gateway.api(f"events?site=a%2Fb&before={newest['id']}")
    assert [it["event"] for it in (newest, *older)] == ["raised", "status", "listening"]
    assert [it["event"] for it in gateway.api("events?statuses=false")] == ["raised", "listening"]


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("maintenance", {"sites": ["s001"], "reason": "x"}, 400, "needs an end"),
        ("maintenance", {"hours": 1, "reason": "x"}, 400, "name sites"),
        ("maintenance", {"sites": ["s001"], "hours": 1, "reason": " "}, 400, "reason"),
        ("maintenance", {"locality": "Typo", "hours": 1, "reason": "x"}, 404, "spelling"),
        ("sites/s001/ack", {"alarm": 5}, 409, "newer"),
        ("sites/s001/ack", {"comment": "\ud800"}, 400, "JSON"),
        ("sites/s001/ack", {"comment": "x" * 66_000}, 413, ""),
    ],
)
def test_a_wrong_request_is_told_why(gateway, path, body, status, cause):
    answer = fetch(f"{gateway.url}/api/v1/{path}", body, gateway.authorization)
    assert (answer[0], cause in answer[1]) == (status, True)


def test_clients_that_stall_hold_up_nothing(gateway):
    with ExitStack() as stack:
        for _ in range(100):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", gateway.port)))
            client.sendall(b"GET /api/v1/overview HTTP/1.1\r\nHost: localhost\r\n")
        gateway.hear(1001, 0xE007)
        assert gateway.api("sites/s001")["state"] == "sabotage"
