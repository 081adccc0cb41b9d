import tomllib
from dataclasses import replace
from datetime import UTC, time
from pathlib import Path

import pytest

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.messages import Callout
from gateway.fleet.rules import HOUR
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from tests.support.timeline import Timeline

CASES = tomllib.loads((Path(__file__).parent.parent / "cases/doubt.toml").read_text())["case"]
SITES = [Site("1001", 1001, battery_hours=4), Site("1002", 1002, kind=Kind.MOTOR)]
DAY = 24 * HOUR


def shown(timeline, site):
    state = timeline.site(site)
    return " ".join(filter(None, (state.state, state.doubt and state.doubt.reason)))


def deaf(timeline, since, until):
    timeline.fleet.stop_listening(timeline.at(since), "unplugged")
    timeline.fleet.start_listening(timeline.at(until))
    return timeline


def heard():
    return Timeline(SITES).play("1 1001 E004", "1 1002 E004")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    timeline = Timeline(SITES)
    for row in case["hear"]:
        seconds, _, note = row.partition(" # ")
        if note.startswith("radio down"):
            timeline.fleet.stop_listening(timeline.at(float(seconds)), "unplugged")
        elif note == "radio up":
            timeline.fleet.start_listening(timeline.at(float(seconds)))
        elif note:
            _, number, _, sender, called = note.replace(":", "").split()
            callout = Callout(int(sender), int(number), (int(called, 16),))
            timeline.fleet.hear(callout, timeline.at(float(seconds)))
        else:
            timeline.play(row)
    timeline.until(case["until"])
    for site, expected in case["expect"].items():
        assert shown(timeline, site) == expected
        assert timeline.site(site).can_sound == (expected in ("ok", "degraded"))


def test_spells_add_up_across_restarts_until_a_proof():
    timeline = deaf(heard(), 100, 1900).restart(2000).play("2100 1001 E000")
    assert shown(deaf(timeline, 3000, 4800), 1002) == "ok"
    assert [shown(deaf(timeline, 5000, 5001), it) for it in (1002, 1001)] == [
        "unknown not_listening",
        "ok",
    ]
    (event,) = timeline.of_kind("doubted")
    assert (event.detail["reason"], event.detail["state"]) == ("not_listening", "unknown")
    assert timeline.site(1002).doubt.since == event.time == pytest.approx(timeline.at(5000).wall)


@pytest.mark.parametrize(
    ("wall", "expected"),
    [(600, "ok"), (2 * HOUR, "unknown not_listening"), (-60, "unknown not_listening")],
)
def test_a_server_that_was_off_counts_by_the_wall_clock(wall, expected):
    timeline = heard()
    ended = timeline.at(100)
    timeline.fleet.stop_listening(ended, "stopped")
    timeline.wall_offset += wall - 20
    timeline.fleet.resume(ended, timeline.at(120))
    assert shown(timeline.restart(120), 1001) == expected


def test_a_confirmation_ends_all_but_never_heard_and_a_spent_battery():
    timeline = Timeline([*SITES, Site("new", 3)]).play("1 1001 E008", "1 1002 E004")
    deaf(timeline, 100, 5 * HOUR).fleet.distrust(timeline.at(5 * HOUR))
    events = timeline.fleet.doubts.confirm(
        ["1001", "1002", "new"], timeline.at(5 * HOUR), "Desk", "Tested"
    )
    assert [it.detail["doubt"] for it in events] == ["battery_estimate", None, "never_heard"]
    assert events[1].detail == {"doubt": None, "by": "Desk", "reason": "Tested", "state": "ok"}
    assert shown(timeline.until(200 * DAY + 4 * HOUR), 1002) == "ok"
    assert shown(timeline.until(200 * DAY + 5 * HOUR), 1002) == "unknown long_quiet"
    assert shown(timeline.play(f"{201 * DAY} 1002 E00C"), 1002) == "ok"


def test_a_spent_battery_ends_with_the_return_of_mains():
    timeline = heard().play("10 1001 E008", "20000 1001 E000", "20010 1001 E00C")
    assert shown(timeline, 1001) == "degraded battery_estimate"
    assert shown(timeline.until(20040), 1001) == "ok"


def test_a_late_reply_ends_no_reply_and_a_report_about_the_mains_does_not():
    timeline = heard()
    timeline.fleet.hear(Callout(9000, 1, (0x3000,)), timeline.at(100))
    timeline.play("300 1001 E003", "300 1002 E00C")
    assert [shown(timeline, it) for it in (1001, 1002)] == ["ok", "unknown no_reply"]


def test_a_scheduled_test_that_nobody_answered_casts_no_doubt():
    rules = ActivationRules(schedule=(RegularTest(UTC, time(11), 3),))
    timeline = (
        Timeline(SITES, activations=rules).play("1 1001 E004", "1 1002 E004").until(HOUR + 130)
    )
    assert timeline.of_kind("activation_closed")[0].detail["not_held"]
    assert [shown(timeline, it) for it in (1001, 1002)] == ["ok", "ok"]
    timeline.play(f"{HOUR + 140} 1001 E000")
    assert [shown(timeline, it) for it in (1001, 1002)] == ["ok", "unknown no_reply"]


def test_a_site_never_heard_is_not_out_of_order():
    state = Timeline(SITES).until(3 * DAY).site(1001)
    assert (state.state, state.readiness, state.open_alarms, state.notices) == (
        "unknown",
        "not_known",
        (),
        {},
    )


@pytest.mark.parametrize("ids", [("a", "b"), None], ids=["own ids", "the ISSI as id"])
def test_faults_follow_their_issi_when_two_sites_swap(ids):
    def listed(first, second):
        names = ids or (str(first), str(second))
        return [Site(names[0], first, "School"), Site(names[1], second, "Mill")]

    timeline = Timeline(listed(1, 2)).play("1 1 E005", "1 1 E007", "1 2 E004", "2 1 E008")
    timeline.fleet.desk.acknowledge(timeline.sites[0].id, timeline.at(3), "Desk")
    school, mill = (it.id for it in timeline.relist(5, listed(2, 1)).restart(6).until(40).sites)
    assert shown(timeline, school) == "unknown restored"
    assert timeline.site(mill).faults == ["sabotage", "technical", "mains"]
    assert timeline.site(mill).unacknowledged == ["sabotage"]
    assert timeline.of_kind("cleared") == []


def test_a_removed_sites_fault_goes_to_whoever_gets_its_issi():
    school, mill = Site("a", 1, "School"), Site("b", 2, "Mill")
    for steps in ([[replace(mill, issi=1)]], [[mill], [replace(mill, issi=1)]]):
        timeline = Timeline([school, mill]).play("1 1 E005", "1 2 E004")
        for sites in steps:
            timeline.relist(5, sites).restart(5)
        assert shown(timeline, "b") == "unavailable restored"
