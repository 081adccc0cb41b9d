"""The real daemon and a real mail server, with no Prometheus."""

import signal

import pytest

from tests.support.daemon import Gateway
from tests.support.mail import CONTROL_ROOM, Inbox
from tests.support.vendors import Webhook
from tests.support.waiting import eventually

SITES = (
    "issi,id,name,email\n1001,s1,Schule,yard@example.org\n1002,s2,Mühle,typo@example.org\n"
    "1003,s3,Turm,slow@example.org\n"
)


@pytest.fixture
def chain(tmp_path, radio):
    with Inbox(tmp_path) as inbox, Webhook() as hook:
        settings = {
            "alerts": inbox.settings | {"group_wait": 1},
            "pager": {"token": "secret", "target": [hook.target()]},
            "debounce": {"overheat": {"clear_after": 0}},
        }
        with Gateway(tmp_path, radio, SITES, **settings) as gateway:
            yield gateway, inbox, hook
        assert "Traceback" not in gateway.log


def test_what_ended_during_a_mail_outage_survives_a_crash_and_the_outage_is_paged(chain):
    gateway, inbox, hook = chain
    eventually(lambda: gateway.health()["telling"]["mail"]["up"])
    inbox.stop()
    gateway.hear(1001, 0xE007, 0xE00B, 0xE00A, 0xE00E)
    gateway.api("sites/s1/ack", {})
    eventually(lambda: gateway.health()["status"] == "degraded")
    assert gateway.health()["problems"][0].startswith("mail: cannot use 127.0.0.1")
    assert gateway.metric("siren_gateway_telling_up", channel="mail") == 0
    eventually(
        lambda: gateway.metric("siren_gateway_telling_delivered_total", channel="pager") == 3
    )
    eventually(lambda: gateway.health()["telling"]["pager"]["owed"] == 0)
    gateway.kill()
    inbox.start()
    gateway.start()
    eventually(lambda: len(inbox.mails) == 8)
    for address in (CONTROL_ROOM, "yard@example.org"):
        assert [it.partition(": Schule")[0] for it in inbox.subjects(address)] == [
            *("Sabotage", "Overheat", "Ended: Overheat", "Ended: Sabotage")
        ]
    assert [it["alertname"] for it in hook.paged] == [
        "SirenSabotage",
        "SirenOverheat",
        "SirenMailTrouble",
    ]
    eventually(lambda: gateway.health()["status"] == "ok")
    told = {it["to"] for it in gateway.api("events?site=s1") if it["event"] == "told"}
    assert told == {CONTROL_ROOM, "yard@example.org", "webhook"}


def test_one_recipients_trouble_delays_nobody_and_a_refused_address_is_named_once(chain):
    gateway, inbox, hook = chain
    inbox.refusals, inbox.stalled = {"typo@example.org": "550 no such user"}, {"slow@example.org"}
    hook.answering.clear()
    gateway.hear(1003, 0xE007)
    gateway.hear(1002, 0xE007, 0xE00A)
    gateway.hear(1001, 0xE007)
    eventually(lambda: inbox.to("yard@example.org") and inbox.to(about="typo@example.org"))
    assert not inbox.to("slow@example.org")
    inbox.stalled = set()
    hook.answering.set()
    eventually(lambda: inbox.to("slow@example.org") and len(hook.paged) >= 4)
    gateway.stop()
    gateway.start()
    eventually(lambda: any("typo@example.org: 550" in it for it in gateway.health()["problems"]))
    assert gateway.health()["telling"]["mail"]["mute"] is False
    gateway.set_sites(SITES.replace("typo@", "mill@"))
    gateway.process.send_signal(signal.SIGHUP)
    eventually(lambda: gateway.health()["status"] == "ok")
    eventually(lambda: sum(it["event"] == "not_told" for it in gateway.api("events?site=s2")) == 2)
    assert len(inbox.to(about="Mail address refused")) == 1


def test_a_restore_ends_nothing_and_names_what_it_lost(chain, tmp_path):
    gateway, inbox, _ = chain
    assert gateway.cli("backup", tmp_path / "old.sqlite3").status == 0
    gateway.hear(1001, 0xE007)
    eventually(inbox.to)
    gateway.stop()
    assert gateway.cli("restore", tmp_path / "old.sqlite3").status == 0
    gateway.start()
    gateway.api("trial", {})
    eventually(lambda: inbox.to(about="TEST"))
    assert not any("Ended" in it.subject + it.text for it in inbox.mails)
    (mail,) = inbox.to(about="Journal replaced")
    assert "Open in the journal that was replaced (1)" in mail.text
    assert "Sabotage: Schule (s1)" in mail.text
    gateway.hear(1002, 0xE00C)
    assert gateway.api("sites/s2")["doubt"]["reason"] == "restored"
