from datetime import date

import pytest

from gateway.fleet.instant import format_time
from gateway.fleet.refusals import RefusedError
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from tests.support.timeline import START, Timeline

HOUR, DAY = 3600, 86400


def building(**facts):
    return Timeline([Site("b", 1, kind=Kind.BUILDING_RADIO, **facts)])


def told(timeline):
    return [
        (
            round((it.time - START) / HOUR, 2),
            it.kind.removeprefix("deadline_"),
            it.detail["deadline"],
        )
        for it in timeline.all_events()
        if it.kind.startswith("deadline_")
    ]


def deadlines(timeline):
    return {
        it.name: (it.due and format_time(it.due), it.stage) for it in timeline.site("b").deadlines
    }


def test_the_battery_warns_before_it_runs_out_and_ends_with_the_power_cut():
    timeline = Timeline([Site("b", 1, kind=Kind.REPEATER, battery_hours=4)]).play("0 1 E008")
    assert deadlines(timeline.until(60)) == {"battery": ("2026-03-12T14:00:00.000Z", "running")}
    assert "battery_running_out" in timeline.restart(HOUR).until(3 * HOUR).site("b").notices
    timeline.play(f"{5 * HOUR} 1 E00C").until(6 * HOUR)
    assert told(timeline) == [(3, "soon", "battery"), (4, "passed", "battery")]
    assert (deadlines(timeline), timeline.site("b").notices) == ({}, {})


def test_a_motor_siren_s_few_minutes_are_shown_but_warn_nobody():
    timeline = Timeline([Site("b", 1, kind=Kind.MOTOR)]).play("0 1 E008").until(HOUR)
    assert (deadlines(timeline)["battery"][0], told(timeline)) == ("2026-03-12T10:10:00.000Z", [])


def test_a_repair_runs_from_the_oldest_open_fault_whatever_the_wall_clock_does():
    timeline = building().play("0 1 E007", f"{HOUR} 1 E005", f"{5 * HOUR} 1 E009")
    timeline.wall_offset += 100 * DAY
    assert "repair_overdue" not in timeline.until(13 * HOUR - 1).site("b").notices
    assert deadlines(timeline)["repair"][0] == format_time(timeline.at(13 * HOUR).wall)
    assert "repair_overdue" in timeline.until(13 * HOUR).site("b").notices


def test_service_and_inspection_come_due_from_the_list_s_dates():
    timeline = building(last_service=date(2025, 4, 20), last_inspection=date(2020, 2, 29))
    assert deadlines(timeline) == {
        "service": ("2026-04-20T23:59:59.000Z", "running"),
        "inspection": ("2023-02-28T23:59:59.000Z", "passed"),
    }
    first = timeline.site("b").notices["inspection_due"]
    timeline.until(20 * DAY).restart(20 * DAY).until(41 * DAY)
    assert [it[1:] for it in told(timeline)] == [
        ("passed", "inspection"),
        ("soon", "service"),
        ("passed", "service"),
    ]
    assert timeline.site("b").notices["inspection_due"] == first


def test_a_recorded_visit_moves_the_date_and_outlasts_the_old_list():
    timeline = building(last_service=date(2024, 1, 1))
    assert deadlines(timeline)["inspection"] == (None, "unknown")
    record = timeline.fleet.deadlines.record_visit
    with pytest.raises(RefusedError):
        record("b", timeline.at(0), "yard", "service", date(2026, 3, 13), "")
    record("b", timeline.at(0), "yard", "service", None, "")
    assert deadlines(timeline.restart(9))["service"] == ("2027-03-12T23:59:59.000Z", "running")
    assert timeline.site("b").notices == {}
