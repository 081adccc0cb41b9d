"""The routes and templates, given alerts by hand at a real Alertmanager."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from gateway.fleet.instant import format_time
from tests.support.mail import Alertmanager, Inbox
from tests.support.vendors import Webhook
from tests.support.waiting import eventually


def alert(site, began, ended=None, title="Netzausfall", **labels):
    return {
        "labels": {"alertname": "SirenMainsFailure", "gateway": "sirens", "severity": "warning"}
        | {"site": site, "storm": "power", **labels},
        "annotations": {"summary": f"{title}: {site}", "description": "Nachfragen.", "link": "L"},
        "startsAt": format_time(time.time() - began),
        **({} if ended is None else {"endsAt": format_time(time.time() - ended)}),
    }


def end(site):
    return alert(site, 0, alertname="SirenEnded", severity="none", turn="ended")


@pytest.fixture
def chain(set_up, tmp_path):
    with Inbox(tmp_path) as inbox, Webhook() as watcher:
        watcher.check = lambda *_: (200, {})  # it asks for no token
        alerts = inbox.settings | {"via": "alertmanager", "group_wait": 1, "group_interval": 1}
        out = set_up(language="de", alerts=alerts | {"heartbeat_url": watcher.url})
        config = out / "alertmanager/alertmanager.yml"
        assert config.stat().st_mode & 0o007 == 0
        with Alertmanager(tmp_path, config) as manager:
            yield manager, inbox, watcher


def test_the_subject_is_the_news_and_the_body_is_everything(chain):
    manager, inbox, _ = chain
    manager.post([alert("Alt", 3600), alert("Vorbei", 3600)])
    eventually(lambda: "Vorbei" in inbox.to()[-1].text if inbox.mails else None)
    manager.post([alert("Vorbei", 3600, ended=0), end("Vorbei"), alert("Neu", 0)])
    mail = eventually(lambda: inbox.to(about="Neu"))[0]
    assert mail.subject == "Netzausfall: Neu; Beendet: Netzausfall: Vorbei"
    heads = [line for line in mail.text.splitlines() if line.startswith(("==", "Netz"))]
    assert heads == [
        *("== Neu ==", "Netzausfall: Neu", "== Beendet ==", "Netzausfall: Vorbei"),
        *("== Weiterhin offen ==", "Netzausfall: Alt"),
        *("== Was ist zu tun ==", "Netzausfall: Nachfragen."),
    ]


def test_what_may_have_been_in_the_last_mail_is_not_called_new_again(chain):
    manager, inbox, _ = chain
    earlier = alert("Vorbei", 600, alertname="SirenEnded", severity="none", turn="ended")
    manager.post([earlier, alert("Eben", 2), alert("Neu", 0)])
    mail = eventually(
        lambda: inbox.to(about="Netzausfall: Neu; Zuletzt gemeldet: Netzausfall: Eben")
    )[0]
    assert [line for line in mail.text.splitlines() if line.startswith(("==", "Netz"))][:6] == [
        *("== Neu ==", "Netzausfall: Neu", "== Zuletzt gemeldet ==", "Netzausfall: Eben"),
        *("== Zuvor beendet ==", "Netzausfall: Vorbei"),
    ]


def test_many_sites_are_counted_and_times_are_local(chain):
    manager, inbox, _ = chain
    alerts = [alert(site, 0) for site in "ABCDE"]
    manager.post(alerts)
    (mail,) = eventually(inbox.to)
    assert mail.subject == "Netzausfall: A; Netzausfall: B (+3 weitere)"
    local = datetime.fromisoformat(alerts[0]["startsAt"]).astimezone(ZoneInfo("Europe/Berlin"))
    assert f"Seit: {local:%d.%m.%Y %H:%M:%S}" in mail.text


def test_a_fault_that_is_back_is_not_called_ended(chain):
    manager, inbox, _ = chain
    manager.post([alert("A", 3600, id="1")])
    eventually(inbox.to)
    manager.post([alert("A", 0, id="2"), alert("A", 3600, ended=0, id="1")])
    eventually(lambda: len(inbox.to()) > 1)
    assert not any("Beendet" in mail.subject + mail.text + mail.html for mail in inbox.mails)


def test_a_reminder_is_not_called_new(chain):
    manager, inbox, _ = chain
    standing = alert("A", 0)
    standing["annotations"]["standing"] = "true"
    manager.post([standing])
    (mail,) = eventually(inbox.to)
    assert mail.subject == "Weiterhin offen: Netzausfall: A"
    assert "Neu" not in mail.text + mail.html


def test_a_site_s_addresses_hear_of_their_sites_alone(chain):
    manager, inbox, _ = chain
    manager.post([alert("A", 0, email="a@example.org, b@example.org"), alert("B", 0)])
    eventually(lambda: inbox.to() and inbox.to("a@example.org"))
    (mail,) = inbox.to("b@example.org")
    assert mail.subject == "Netzausfall: A"
    assert "Netzausfall: B" not in mail.text + mail.html


def test_the_heartbeat_goes_to_the_dead_man_s_switch_and_to_no_inbox(chain):
    manager, inbox, watcher = chain
    manager.post([alert("", 60, alertname="SirenHeartbeat", severity="none"), alert("A", 0)])
    eventually(lambda: watcher.pages and inbox.mails)
    assert inbox.subjects() == ["Netzausfall: A"]
