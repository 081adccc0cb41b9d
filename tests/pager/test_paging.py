"""What pages and what does not, through the HTTP routes and with an injected clock."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from gateway.alerts.composing import compose
from gateway.fleet.telling.news import Recipient
from gateway.pager import memory
from gateway.pager.app import create_app
from gateway.pager.sender import make_senders
from gateway.pager.settings import PagerSettings
from gateway.pager.target import Target
from gateway.watcher.outbox import Outbox
from gateway.watcher.watch import Watch
from tests.support.control_room import ENGLISH
from tests.support.waiting import eventually

LATER = "2026-03-12T11:00:00Z"


class Rig:
    watch = None

    def __init__(self, folder, *stand_ins, **settings):
        tables = [it.target(name=f"t{index}") for index, it in enumerate(stand_ins)]
        self.settings = PagerSettings(token="right", target=tables, **settings)
        self.folder, self.now = folder, datetime(2026, 3, 12, 10, tzinfo=UTC)
        self.restart()

    def restart(self):
        quiet = self.settings.storm_quiet
        self.targets = [
            Target(
                it, memory.Memory(self.folder / it.name), "en", quiet, lambda: self.now, self.watch
            )
            for it in make_senders(self.settings)
        ]
        self.client = create_app(self.settings, self.targets).test_client

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)

    def idle(self, seconds):
        for _ in range(seconds):
            self.wait(1)
            for target in self.targets:
                target.catch_up()

    def post(self, *alerts, authorization="Bearer right"):
        headers = {"Authorization": authorization}
        return self.client().post("/alerts", json={"alerts": alerts}, headers=headers).status_code

    def metric(self, name, target="t0"):
        lines = self.client().get("/metrics").text.splitlines()
        samples = dict(line.split() for line in lines if not line.startswith("#"))
        return float(samples[f'siren_pager_{name}{{target="{target}"}}'])


@pytest.fixture
def rig(tmp_path, hook):
    return Rig(tmp_path, hook)


@pytest.mark.parametrize("authorization", ["", "Bearer", "Bearer wröng", "Basic right", "right"])
def test_only_the_token_pages(rig, hook, alert, authorization):
    assert rig.post(alert(), authorization=authorization) == 401
    assert not hook.attempts


def test_a_foreign_body_is_refused(rig):
    assert rig.post({"labels": 3}) == 400


def test_only_firing_alerts_of_the_chosen_severities_page(rig, hook, other, alert, tmp_path):
    alerts = alert("resolved", site="a"), alert(site="b", severity="warning")
    assert rig.post(*alerts) == 200
    assert not hook.attempts
    Rig(tmp_path, other, severities=["critical", "warning"]).post(*alerts)
    assert [it["site"] for it in other.paged] == ["b"]


def test_each_opening_pages_once(rig, hook, alert):
    rig.post(alert(id="1"))
    rig.post(alert(id="1"), alert(id="2"), alert(id="3"))
    rig.post(alert("resolved", id="1"))
    rig.restart()
    rig.post(*(alert(id=it, start=LATER) for it in "123"))
    assert [it["id"] for it in hook.paged] == ["1", "2", "3"]
    assert len(hook.pages) == 2


def test_a_second_outage_pages_though_the_end_of_the_first_was_missed(rig, hook, alert):
    for start in ("2026-03-12T09:00:00Z", "2026-03-12T09:00:00Z", LATER, LATER):
        rig.post(alert(start=start))
    assert len({page["id"] for page in hook.pages}) == len(hook.pages) == 2


def test_since_tells_a_restart_from_a_second_outage(rig, hook, alert):
    notes = {"since": "10:00"}
    rig.post(alert(notes=notes))
    rig.post(alert(notes=notes, start=LATER))
    assert len(hook.pages) == 1
    rig.post(alert("resolved", notes=notes, start=LATER))
    rig.post(alert(notes=notes, start="2026-03-12T12:00:00Z"))
    assert len(hook.pages) == 2


def test_a_retry_pages_only_the_target_that_failed(tmp_path, hook, other, alert, caplog):
    rig = Rig(tmp_path, hook, other)
    names = ("target_up", "failures_total", "pages_total")
    assert [rig.metric(it, "t1") for it in names] == [1, 0, 0]
    other.refusal = 400, {}
    for pause in (5, 10, 20):
        assert [rig.post(alert(id="1")) for _ in range(3)] == [503] * 3
        rig.wait(pause)
    assert [rig.metric(it, "t1") for it in names] == [0, 3, 0]
    assert rig.client().get("/healthz").json["status"] == "degraded"
    assert caplog.text.count("cannot page") == 1
    other.refusal = None
    assert rig.post(alert(id="1")) == 200
    assert [rig.metric(it, "t1") for it in names] == [1, 3, 1]
    assert (hook.attempts, len(other.pages)) == (1, 1)


def test_concurrent_calls_page_once_and_a_hung_target_delays_no_other(tmp_path, hook, other, alert):
    rig = Rig(tmp_path, hook, other)
    hook.answering.clear()
    with ThreadPoolExecutor(6) as pool:
        calls = [pool.submit(rig.post, alert(id="1")) for _ in range(6)]
        eventually(lambda: other.pages and sum(call.done() for call in calls) == 5)
        hook.answering.set()
    assert sorted(call.result() for call in calls) == [200] + [503] * 5
    assert rig.post(alert(id="1")) == 200
    assert (hook.attempts, other.attempts) == (1, 1)


def test_a_storm_pages_once_and_hides_nothing_else(rig, hook, alert):
    storm = [alert(site=f"s{it}", id=str(it), storm="power") for it in range(200)]
    for count in range(10, 201, 10):
        rig.post(*storm[:count])
        rig.wait(3)
        rig.restart()
    assert len(hook.pages) == 1
    rig.post(*storm, alert(site="cabinet", id="900"))
    rig.post(alert(site="elsewhere", gateway="h", storm="power"))
    rig.wait(840)
    rig.post(*storm, alert(site="late", storm="power"))
    assert [it["site"] for it in hook.paged[10:12]] == ["cabinet", "elsewhere"]
    assert len({it["site"] for it in hook.paged}) == len(hook.paged) == 203


def test_the_quiet_is_a_municipalitys_and_no_site_hushes_its_power_cut(rig, hook, alert):
    rig.post(alert(site="a", storm="power", municipality="A"))
    rig.post(alert(site="b", storm="power", municipality="B"))
    for municipality in "ABC":
        rig.post(alert(alertname="SirenWidePowerCut", storm="power", municipality=municipality))
    rig.post(alert(site="c", storm="power", municipality="C"))
    assert [it["municipality"] for it in hook.paged] == list("ABABC")


def test_what_was_held_back_is_paged_afterwards_if_it_still_stands(rig, hook, alert):
    for site in "abc":
        rig.post(alert(site=site, storm="repair"))
    rig.post(alert("resolved", site="b", storm="repair"))
    rig.restart()
    rig.idle(899)
    assert len(hook.pages) == 1
    rig.idle(1000)
    assert [it["site"] for it in hook.paged] == ["a", "c"]


def test_a_failed_page_starts_no_quiet(rig, hook, alert):
    hook.refusal = 503, {}
    rig.post(alert(site="a", storm="power"))
    hook.refusal = None
    rig.post(alert(site="b", storm="power"), alert(site="cabinet"))
    rig.idle(6)
    assert [it["site"] for it in hook.paged] == ["cabinet", "b", "a"]


def test_three_calls_of_unknown_outcome_and_then_a_mail(rig, hook, alert, tmp_path):
    outbox, room = Outbox(tmp_path / "watch.json"), Recipient("mail", "room@example.org")
    outbox.address_to([room])
    rig.watch = Watch(outbox)
    rig.restart()
    hook.refusal = 504, {}
    opening = alert(alertname="SirenSabotage", site="a", id="1", notes={"summary": "S: Schule"})
    called_at = {}
    for second in range(60):
        rig.post(opening, alert(site="own rule"))
        called_at.setdefault(hook.attempts, second)
        rig.wait(1)
    rig.restart()
    assert rig.post(opening) == 200
    assert called_at == {1: 0, 2: 5, 3: 15}
    assert hook.attempts == 3
    assert len({it["id"] for it in hook.seen}) == 1
    (mail,) = outbox.owed(room)
    letter = compose(mail, ENGLISH)
    assert letter.subject == "Page not confirmed: sirens, t0"
    assert "Sabotage: Schule" in letter.text
    assert "Alarm own rule" in letter.text


def test_retry_after_is_honoured_and_an_alarm_that_ends_meanwhile_still_pages(rig, hook, alert):
    hook.refusal = 429, {}, ("Retry-After", "100")
    rig.post(alert(id="1"))
    hook.refusal = None
    assert rig.post(alert("resolved", id="1"), alert(id="2")) == 503
    rig.restart()
    rig.idle(99)
    assert hook.attempts == 1
    rig.idle(2)
    assert sorted(it["id"] for it in hook.paged) == ["1", "2"]


def test_a_clock_set_back_ends_the_quiet(rig, hook, alert):
    rig.post(alert(site="a", storm="power"))
    rig.wait(-86400)
    rig.post(alert(site="b", storm="power"))
    assert len(hook.pages) == 2


def test_an_unwritable_state_stops_no_page(tmp_path, hook, alert, caplog):
    (tmp_path / "file").touch()
    rig = Rig(tmp_path / "file" / "state", hook)
    assert [rig.post(alert(id="1")) for _ in range(2)] == [200, 200]
    assert len(hook.pages) == 1
    assert rig.metric("state_saved") == 0
    assert caplog.text.count("cannot write") == 1


def test_a_damaged_state_stops_no_page(tmp_path, hook, alert):
    (tmp_path / "t0").write_bytes(b'{"alarms": \xff')
    assert Rig(tmp_path, hook).post(alert()) == 200
    assert len(hook.pages) == 1


def test_the_state_is_bounded_but_keeps_what_still_fires(rig, hook, alert, monkeypatch):
    monkeypatch.setattr(memory, "MAX_ALARMS", 5)
    for number in range(20):
        rig.post(alert(id="open"), alert(id=str(number)))
        rig.wait(86400)
    assert len(json.loads((rig.folder / "t0").read_text())["alarms"]) <= 6
    for _ in range(2):
        rig.post(alert(id="open"))
        rig.wait(memory.KEEP_SECONDS - 2 * 86400)
    rig.post(alert(id="open"))
    assert len(json.loads((rig.folder / "t0").read_text())["alarms"]) == 1
    assert len(hook.paged) == 21
