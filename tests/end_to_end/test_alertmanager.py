"""What Alertmanager sends in either mode, with real servers on the generated files."""

import json
import signal

import pytest

from tests.support.alert_chain import alert_chain
from tests.support.daemon import fetch
from tests.support.mail import CONTROL_ROOM, Inbox
from tests.support.waiting import eventually

HEAD = "issi,id,name,email\n1001,s1,Schule,yard@example.org\n"
SITES = HEAD + "1002,s2,Mühle,\n1003,s3,Turm,\n"
CHIEF = "chief@example.org"
OPEN, CLOSED, HOT = 0xE007, 0xE00B, 0xE00A

pytestmark = pytest.mark.timeout(180)


def shorten(out, before, after):
    rules = out / "prometheus/rules/sirens.yml"
    assert before in rules.read_text()
    rules.write_text(rules.read_text().replace(before, after))


def chain_via_alertmanager(folder, **more):
    return alert_chain(folder, {"via": "alertmanager"}, sites=SITES, **more)


def let_seconds_pass(chain, seconds):
    """By Prometheus's evaluations, which are what could send a wrong mail."""
    since = chain.prometheus.query("time()")[0][1]
    heartbeat = 'timestamp(ALERTS{alertname="SirenHeartbeat"})'
    eventually(lambda: chain.prometheus.query(f"{heartbeat} > {since + seconds}"))


def test_each_opening_and_each_real_end_is_mailed_once(tmp_path):
    with chain_via_alertmanager(tmp_path, resend=4) as chain:
        gateway, inbox = chain.gateway, chain.inbox
        for mails in (1, 3):
            gateway.hear(1001, OPEN, CLOSED)
            eventually(lambda n=mails: len(inbox.mails) >= 2 * n)
            gateway.api("sites/s1/ack", {"comment": "It was us"})
            eventually(lambda n=mails: len(inbox.mails) >= 2 * n + 2)
        gateway.hear(1001, OPEN)
        gateway.hear(1002, CLOSED)
        eventually(lambda: inbox.to(about="Missed") and len(chain.pages.pages) == 4)
        let_seconds_pass(chain, 6)  # in which both ended alerts are sent again

        opening, end = "Sabotage: Schule (s1)", "Ended: Sabotage: Schule (s1)"
        for address in (CONTROL_ROOM, "yard@example.org"):
            assert inbox.subjects(address, "Schule") == [opening, end, opening, end, opening]
        for body in (inbox.to()[1].text, inbox.to()[1].html):
            assert "Reported over by the site at" in body
            assert "It was us" in body
            assert "What to do" not in body
        assert len(inbox.to(about="Missed")) == 1
        assert sorted(it["title"] for it in chain.pages.pages) == [
            "Missed opening: Mühle (s2)",
            *[opening] * 3,
        ]


def test_no_outage_restore_or_shortened_list_ends_an_alarm_or_makes_it_new(tmp_path):
    def soon_old(out):
        shorten(out, ")) < 180", ")) < 4")

    with chain_via_alertmanager(tmp_path, resend=1, change_files=soon_old) as chain:
        gateway, inbox = chain.gateway, chain.inbox
        gateway.hear(1001, OPEN)
        gateway.hear(1002, HOT)
        assert gateway.cli("backup", tmp_path / "old.sqlite3").status == 0
        gateway.hear(1003, OPEN)
        eventually(lambda: len(inbox.to()) == len(chain.pages.pages) == 3)

        chain.prometheus.kill()
        eventually(lambda: json.loads(fetch(f"{chain.manager.url}/api/v2/alerts")[1]) == [])
        chain.prometheus.start()
        eventually(lambda: len(inbox.to()) >= 6)
        assert all(it.startswith("Still open: ") for it in inbox.subjects()[3:])

        gateway.stop()
        assert gateway.cli("restore", tmp_path / "old.sqlite3").status == 0
        gateway.start()
        eventually(lambda: ("SirenSabotage", "s3") not in chain.firing())
        gateway.set_sites(HEAD)
        gateway.process.send_signal(signal.SIGHUP)
        eventually(lambda: inbox.to(about="No longer monitored: Overheat: Mühle"))
        eventually(lambda: inbox.to(about="Journal replaced"))
        assert "Sabotage: Turm (s3)" in inbox.to(about="Journal replaced")[0].text
        assert not any("Ended" in it.subject + it.text for it in inbox.mails)
        assert len(chain.pages.pages) == 3


def test_what_ends_or_is_back_while_prometheus_restarts_does_not_linger(tmp_path):
    with chain_via_alertmanager(tmp_path) as chain:
        gateway, inbox = chain.gateway, chain.inbox
        gateway.hear(1002, OPEN, CLOSED)
        gateway.hear(1003, OPEN, CLOSED)
        eventually(lambda: len(inbox.to()) == 2)
        gateway.api("sites/s3/ack", {})
        eventually(lambda: len(inbox.to()) == 3)
        chain.prometheus.kill()
        gateway.api("sites/s2/ack", {})
        gateway.hear(1003, OPEN)
        chain.prometheus.start()
        (end,) = eventually(lambda: inbox.to(about="Ended: Sabotage: Mühle"))
        assert "police" not in end.text
        evaluated = 'timestamp(ALERTS{site=~"s2|s3", alertstate="firing"}) > time() - 1.5'
        let_seconds_pass(chain, 2)
        assert sorted(
            (it["alertname"], it["site"]) for it, _ in chain.prometheus.query(evaluated)
        ) == [
            ("SirenEnded", "s2"),
            ("SirenSabotage", "s3"),
        ]
        assert inbox.subjects(about="Turm")[-1] == "Sabotage: Turm (s3)"


def test_an_unacknowledged_sabotage_is_escalated_and_its_end_follows(tmp_path):
    alerts = {"via": "alertmanager", "escalate_after": 0.05, "escalation": [CHIEF]}
    with alert_chain(tmp_path, alerts, sites=SITES) as chain:
        gateway, inbox = chain.gateway, chain.inbox
        gateway.hear(1001, OPEN, CLOSED)
        eventually(lambda: inbox.to(CHIEF) and len(chain.pages.pages) == 2)
        gateway.api("sites/s1/ack", {"comment": "It was us"})
        gateway.kill()
        gateway.start()
        eventually(lambda: len(inbox.mails) >= 6)
    opening = "Sabotage: Schule (s1)"
    escalation, end = f"Still unacknowledged: {opening}", f"Ended: {opening}"
    assert inbox.subjects(CHIEF) == [escalation, end]
    assert inbox.subjects() == inbox.subjects("yard@example.org") == [opening, end]
    assert [it["title"] for it in chain.pages.pages] == [opening, escalation]
    for body in (inbox.to(CHIEF)[0].text, inbox.to(CHIEF)[0].html):
        assert "Nobody has acknowledged it." in body
        assert "/site?id=s1" in body
    assert "<a href=" in inbox.to(CHIEF)[0].html


def test_a_mail_server_that_takes_a_mail_and_stays_silent_is_paged_and_shown(tmp_path):
    def sooner(out):
        shorten(out, "for: 1m", "for: 3s")

    with chain_via_alertmanager(tmp_path, change_files=sooner) as chain:
        let_seconds_pass(chain, 2)
        chain.inbox.withheld = set(range(100))
        chain.gateway.hear(1002, OPEN)
        eventually(lambda: any("not being delivered" in it["title"] for it in chain.pages.pages))
        shown = ["mail: Alertmanager's mails do not get through; see its log"]
        eventually(lambda: chain.gateway.health()["problems"] == shown)
        chain.inbox.withheld = set()
        eventually(lambda: chain.inbox.to(about="Ended: Alert mails are not being delivered"))
        eventually(lambda: chain.gateway.health()["status"] == "ok")


def test_the_reserve_tells_only_what_a_mute_or_dead_gateway_cannot(tmp_path):
    (tmp_path / "reserve").mkdir()
    with Inbox(tmp_path / "reserve") as reserve:

        def use_another_server(out):
            shorten(out, "for: 15s", "for: 1s")
            (out / "alertmanager/sirens-smtp-ca.pem").write_bytes(
                (tmp_path / "reserve/smtp-ca.pem").read_bytes()
            )
            config = out / "alertmanager/alertmanager.yml"
            server = next(it for it in config.read_text().splitlines() if "smarthost" in it)
            config.write_text(
                config.read_text().replace(server.split()[1], reserve.settings["smtp"])
            )

        alerts = {"smtp_hello": "sirens.example.org"}
        with alert_chain(tmp_path, alerts, change_files=use_another_server, sites=SITES) as chain:
            gateway, inbox = chain.gateway, chain.inbox
            gateway.hear(1002, OPEN)
            eventually(lambda: inbox.mails and ("SirenSabotage", "s2") in chain.firing())
            inbox.stop()
            gateway.hear(1001, OPEN)
            gateway.hear(1003, 0xE005)
            eventually(lambda: reserve.to(about="Schule") and reserve.to("yard@example.org"))
            inbox.start()
            eventually(lambda: inbox.to(about="Schule"))
            eventually(lambda: chain.prometheus.query('siren:mute{channel="mail"} == 0'))

            chain.watcher.kill()
            gateway.kill()
            eventually(lambda: reserve.to(about="monitoring is down"), timeout=60)
            gateway.start()
            eventually(lambda: reserve.to(about="Ended"), timeout=60)
    assert sorted(reserve.subjects()) == [
        "Alert mails are not being delivered: sirens",
        "Ended: Siren monitoring is down: sirens",
        "Sabotage: Schule (s1)",
        "Siren monitoring is down: sirens",
    ]
    assert {it.hello for it in reserve.mails} == {"sirens.example.org"}
    assert sum("Sabotage" in it["title"] for it in chain.pages.pages) == 2
