from datetime import UTC, datetime

import pytest
import urllib3
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.pager import sender
from gateway.pager.alerts import Alert
from gateway.pager.page import Page
from gateway.pager.sender import PageError, Sender
from gateway.pager.settings import TargetSettings
from tests.support.servers import free_port
from tests.support.vendors import Alamos, Divera, GroupAlarm, StandIn, Webhook

SABOTAGE = {
    "summary": 'Sabotage: Schule "Süd"',
    "address": "Weg 1",
    "since": "10:00",
    "description": "Hinfahren.",
    "link": "https://example.org/s1",
}
TEXT = 'Sabotage: Schule "Süd"\nWeg 1\nSeit 10:00\nHinfahren.\nhttps://example.org/s1'


def page_of(*notes):
    alerts = [Alert(status="firing", labels={"id": "1"}, annotations=it) for it in notes]
    return Page(alerts, "de", datetime(2026, 3, 12, 10, tzinfo=UTC))


def send(stand_in, *notes, **changes):
    Sender(TargetSettings(**stand_in.target(**changes))).send(page_of(*notes or [SABOTAGE]))
    return stand_in.pages[-1]


def test_divera():
    with Divera() as divera:
        alarm = send(divera)["Alarm"]
        assert (alarm["text"], alarm["address"], alarm["group"]) == (TEXT, "Weg 1", [12])
        alarm = send(divera, groups=None, users=[5])["Alarm"]
        assert (alarm["notification_type"], alarm["user_cluster_relation"]) == (4, [5])


def test_alamos_also_by_its_whole_address():
    with Alamos() as alamos:
        data = send(alamos, url=f"{alamos.url}/rest/external/http/alarm/v2")["data"]
    assert (data["message"], data["units"]) == (TEXT.split("\n"), [{"address": "sirens"}])


def test_groupalarm():
    with GroupAlarm() as groupalarm:
        body = send(groupalarm)
        assert (body["message"], body["alarmResources"]) == (TEXT, {"scenarios": [12]})
        assert send(groupalarm, scenario=None, users=[5])["alarmResources"] == {"users": [5]}


def test_long_pages_are_shortened_and_count_what_they_leave_out():
    with Divera() as divera:
        assert send(divera, dict.fromkeys(SABOTAGE, "ä" * 3000))["Alarm"]["text"].endswith("…")
        alarm = send(divera, *({"summary": f"Netzausfall {it}"} for it in range(200)))["Alarm"]
    *named, rest = alarm["text"].split("\n")
    assert (alarm["title"], rest) == ("Netzausfall 0 (+199)", f"… und {200 - len(named)} weitere")


@settings(max_examples=40)
@given(st.lists(st.dictionaries(st.sampled_from(list(SABOTAGE)), st.text()), min_size=1))
def test_any_text_fits(notes):
    assert 0 < len(page_of(*notes).title(12)) <= 12
    assert 0 < len(page_of(*notes).text(40)) <= 40


@pytest.mark.parametrize("vendor", [Divera, Alamos, GroupAlarm, Webhook])
def test_a_wrong_token_fails(vendor):
    with vendor() as stand_in, pytest.raises(PageError, match="HTTP"):
        send(stand_in, token="wrong")


@pytest.mark.parametrize("vendor", [Divera, Alamos, GroupAlarm])
@pytest.mark.parametrize("status", [200, 302, 403])
def test_a_refusal_fails_and_names_its_reason_but_no_secret(vendor, status):
    with vendor() as stand_in, pytest.raises(PageError, match=r"bad key \*\*\*") as caught:
        stand_in.refusal = status, {"error": f"bad key {StandIn.token}"}
        send(stand_in)
    assert "s3cret" not in str(caught.value)


def test_network_failures_name_their_cause_but_no_secret(hook, monkeypatch):
    monkeypatch.setattr(sender, "TIMEOUT", urllib3.Timeout(connect=4, read=0.1))
    with pytest.raises(PageError, match=r"^cannot connect: Connection refused$"):
        send(hook, url=f"http://127.0.0.1:{free_port()}/s3cret")
    with pytest.raises(PageError, match=r"^url or token holds characters"):
        send(hook, token="s3cret\nmore")
    hook.answering.clear()
    with pytest.raises(PageError, match=r"^no answer in time$"):
        send(hook)
