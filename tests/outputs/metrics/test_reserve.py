from dataclasses import replace
from datetime import time

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gateway.fleet.site import Site
from gateway.fleet.telling.alerts import ALARM_OF
from gateway.fleet.telling.bulletin import SHOWN_FOR
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.vocabulary import Fault
from gateway.outputs.channels import Channel
from gateway.outputs.health import Health
from gateway.outputs.metrics.ages import AlarmAges
from gateway.outputs.metrics.alarms import UNMUTED
from gateway.outputs.metrics.bulletin import BulletinMetrics
from gateway.outputs.metrics.reserve import ReserveMetrics
from gateway.outputs.metrics.site_lines import SiteLines
from tests.support.control_room import ENGLISH, MILL, ROOM, RULES, SCHOOL, YARD, district
from tests.support.rig import Rig

OPEN, HOT, BROKEN, FINE = 0xE007, 0xE00A, 0xE005, 0xE004


def samples(metrics, name):
    families = text_string_to_metric_families(b"".join(metrics.render()).decode())
    return [sample for it in families if name in it.name for sample in it.samples]


class Scraped(Rig):
    def __init__(self, folder, sites=(SCHOOL, MILL), report=None, **more):
        rules = TellingRules(has_bulletin=True, escalate_after=600, daily_report=report)
        super().__init__(folder, sites=sites, telling=rules, **more)
        self.age_metrics = AlarmAges(self.view, lambda: self.clock.seconds)
        self.metrics = BulletinMetrics(
            self.view, ENGLISH, lambda news: {"alarm": ALARM_OF.get(news.alert, news.alert)}
        )

    def act(self, action):
        self.engine._submit(lambda now: action(self.engine._fleet, now))
        self.engine.turn()

    def relay(self, since, until, works=True):
        for seconds in (since, until):
            self.at(seconds)
            self.engine.observe({}, is_relaying=works)
            self.engine.turn()

    def ends(self):
        found = (it.labels for it in samples(self.metrics, "_end_"))
        return [(it["alarm"], it["turn"], it["cause"].partition(" at ")[0]) for it in found]

    def news(self):
        return [it.labels for it in samples(self.metrics, "_news_")]

    def ages(self):
        return [it.value for it in samples(self.age_metrics, "_age_")]


@pytest.fixture
def rig(tmp_path):
    with Scraped(tmp_path) as rig:
        rig.hear(1, 1001, BROKEN)
        assert rig.ends() == []
        yield rig


def test_a_reported_end_is_shown_for_a_while(rig):
    rig.hear(2, 1001, FINE)
    rig.relay(100, 1000)
    assert rig.ends() == [("technical", "ended", "Reported over by the site")]
    rig.at(100 + SHOWN_FOR)
    assert rig.ends() == []


def test_an_end_stays_through_an_outage_of_any_length_and_a_short_recovery(rig):
    rig.hear(2, 1001, FINE)
    rig.relay(100, 86400, works=False)
    rig.relay(86401, 86700)
    rig.relay(86701, 86702, works=False)
    rig.relay(86703, 87000)
    assert len(rig.ends()) == 1
    rig.relay(87001, 87100)
    assert rig.ends() == []


def test_after_a_long_stop_only_what_was_not_relayed_is_shown(tmp_path):
    with Scraped(tmp_path) as rig:
        rig.hear(1, 1001, BROKEN)
        rig.hear(2, 1001, FINE)
        rig.relay(100, 500)
        rig.hear(501, 1002, HOT)
        rig.hear(502, 1002, FINE)
        rig.relay(600, 700)
        assert len(rig.ends()) == 2
    with Scraped(tmp_path, seconds=3000) as rig:
        rig.relay(3001, 3002)
        assert [it[0] for it in rig.ends()] == ["overheat"]


def test_an_end_outlasts_a_crash_unless_the_journal_is_then_restored(tmp_path):
    with Scraped(tmp_path) as rig:
        rig.hear(1, 1001, HOT)
        rig.hear(2, 1001, FINE)
        rig.at(100)
    with Scraped(tmp_path, seconds=110) as rig:
        assert rig.ends() == [("overheat", "ended", "Reported over by the site")]
        rig.journal.replaced_because = "restored"
        rig.at(111)
        assert rig.ends() == []
        assert [it["summary"] for it in rig.news()] == ["Journal replaced: sirens"]


def test_a_power_cut_ends_with_its_sites_reports_and_not_with_the_list(tmp_path):
    sites = district(6, 2)
    with Scraped(tmp_path, sites) as rig:
        for site in sites:
            rig.hear(1, site.issi, 0xE008)
        rig.at(50)
        rig.hear(51, sites[0].issi, 0xE00C)
        rig.at(200)
        rig.act(lambda fleet, now: fleet.set_sites(sites[:-1], now))
        areas = [it[1] for it in rig.ends() if it[0] == "SirenWidePowerCut"]
        assert areas == ["ended", "unmonitored"]


def test_an_escalation_is_shown_until_the_end(tmp_path):
    with Scraped(tmp_path) as rig:
        rig.hear(1, 1001, OPEN)
        rig.at(600)
        assert rig.news() == []
        rig.at(601)
        assert "Nobody has acknowledged it." in rig.news()[0]["text"]
        rig.act(lambda fleet, now: fleet.desk.close_fault("s1", now, "Desk", "Us", Fault.SABOTAGE))
        rig.act(lambda fleet, now: fleet.desk.acknowledge("s1", now, "Desk", ""))
        assert rig.news() == []
        assert [it.labels["escalated"] for it in samples(rig.metrics, "_end_")] == ["true"]


def test_a_bad_days_report_is_shortened_list_by_list_and_vouches_for_no_delivery(tmp_path):
    sites = district(80)
    with Scraped(tmp_path, sites, report=time(11)) as rig:
        for site in sites[:60]:
            rig.hear(1, site.issi, BROKEN)
        rig.at(3700)
        (text,) = (it["text"] for it in rig.news())
    assert "… and 11 more" in text  # too few sirens is open too
    assert "(m79)" in text
    assert "deliver" not in text


def test_an_end_by_hand_names_the_person_and_goes_when_the_fault_is_back(rig):
    rig.act(lambda fleet, now: fleet.desk.close_fault("s1", now, "Desk", "Seen", Fault.TECHNICAL))
    assert rig.ends() == [("technical", "ended", "Closed by hand by Desk")]
    rig.hear(100, 1001, BROKEN)
    assert rig.ends() == []


def test_another_id_ends_nothing_and_leaving_the_list_is_no_all_clear(rig):
    rig.act(lambda fleet, now: fleet.set_sites([replace(SCHOOL, id="other"), MILL], now))
    assert rig.ends() == []
    rig.act(lambda fleet, now: fleet.set_sites([MILL], now))
    assert [it[:2] for it in rig.ends()] == [("technical", "unmonitored")]


def test_a_fault_that_moves_with_its_radio_has_not_ended(rig):
    swapped = [replace(SCHOOL, issi=MILL.issi), replace(MILL, issi=SCHOOL.issi)]
    rig.act(lambda fleet, now: fleet.set_sites(swapped, now))
    assert [it[:2] for it in rig.ends()] == [("technical", "unmonitored")]


def test_an_overheat_is_shown_as_left_out_of_a_maintenance(rig):
    rig.act(lambda fleet, now: fleet.maintenance.start(["s1"], now, "Desk", "Work", now.wall + 200))
    rig.hear(2, 1001, HOT)
    unmuted = samples(SiteLines(rig.view, [UNMUTED]), "despite")
    assert [it.labels["alarm"] for it in unmuted] == ["overheat"]


def test_silence_that_is_no_longer_looked_for_has_not_ended(tmp_path):
    site = Site("a", 1, heartbeat_hours=1)
    with Scraped(tmp_path, [site]) as rig:
        rig.hear(1, 1, FINE)
        rig.at(86400)
        rig.act(lambda fleet, now: fleet.set_sites([replace(site, heartbeat_hours=None)], now))
        rig.at(86500)
        assert [it[:2] for it in rig.ends()] == [("silent", "unmonitored")]


def test_an_end_waits_for_the_maintenance(rig):
    rig.act(lambda fleet, now: fleet.maintenance.start(["s1"], now, "Desk", "Work", now.wall + 200))
    rig.hear(2, 1001, FINE)
    rig.at(100)
    assert rig.ends() == []
    rig.at(300)
    assert [it[:2] for it in rig.ends()] == [("technical", "ended")]


def test_an_alarm_is_as_old_as_its_first_showing_and_a_restart_does_not_renew_it(tmp_path):
    with Scraped(tmp_path) as rig:
        rig.hear(1, 1001, OPEN)
        rig.at(500)
        assert rig.ages() == [0]
        rig.at(560)
        assert rig.ages() == [60]
    with Scraped(tmp_path, seconds=600) as rig:
        assert rig.view.find("s1").notices
        assert rig.ages() == []


def test_the_reserve_gets_the_critical_alarms_that_a_mute_channel_owes_the_control_room(tmp_path):
    with Rig(tmp_path, sites=(SCHOOL, MILL), telling=RULES) as rig:
        channels = [Channel("mail", True, False, owed=1), Channel("pager", True, False, owed=1)]
        health = Health(rig.engine, [], [], channels=lambda: channels)
        metrics = ReserveMetrics(health, ENGLISH, lambda: [ROOM])
        rig.hear(1, 1001, OPEN)
        told = [it.number for it in rig.view.owed["mail", ROOM]]
        rig.engine._submit(lambda now: rig.engine._teller.told(told, now))
        rig.hear(2, 1002, HOT, BROKEN)
        rig.at(60)
        assert rig.view.owed["mail", YARD]
        assert samples(metrics, "untold") == []
        channels[0] = Channel("mail", False, True, owed=1)
        untold = [it.labels for it in samples(metrics, "untold")]
        assert [(it["channel"], it["about"], it["site"]) for it in untold] == [
            ("mail", "SirenOverheat", "s2")
        ]
