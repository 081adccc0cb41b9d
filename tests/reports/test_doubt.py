"""Doubt, limited maintenance, moved radios and tests that were not held, in reports."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, time

import pytest

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import POWER_FAULTS, Fault, Kind
from gateway.journal.settings import RetentionSettings
from gateway.reports.history import History
from gateway.reports.timeline import timeline
from tests.reports.test_activations_and_deadlines import activation, columns
from tests.reports.test_looking_back import (
    CLOSED,
    DAY,
    HOUR,
    MAINS,
    OK,
    OPENED,
    TECHNICAL,
    act,
    report,
    text,
    times,
)
from tests.support.rig import Rig
from tests.support.timeline import START

BUSY_STORED, BATTERY, OVERHEAT = 0xE002, 0xE009, 0xE00A
MILL = Site("m", 1, "Mühle", Kind.MOTOR)
TOWER = Site("t", 2, "Turm", Kind.ELECTRONIC, heartbeat_hours=1000)
SWAPPED = [replace(MILL, issi=2), replace(TOWER, issi=1)]


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path, sites=[MILL, TOWER]) as rig:
        yield rig


def test_an_old_doubt_beside_a_fault_outlasts_pruning_and_maintenance(tmp_path):
    retention = RetentionSettings(events_days=5, statuses_days=5)
    with Rig(tmp_path, sites=[MILL], retention=retention) as rig:
        rig.hear(0, 1, OK, BATTERY)
        act(rig, HOUR, lambda it, now: it.distrust(now))
        for day in range(1, 60):
            rig.hear(day * DAY, 1, OPENED, CLOSED)
            act(rig, day * DAY + 1, lambda it, now: it.desk.acknowledge("m", now, "Eva"))
        act(rig, 99 * DAY, lambda it, now: it.maintenance.start("m", now, "a", "x", now.wall + DAY))
        rig.at(101 * DAY)
        days = (date(2026, 6, 19), date(2026, 6, 20))
        found = report(rig, 101 * DAY, *days, format="csv")
        assert times(found) == (0, 0, 2 * DAY, DAY)
        assert columns(found, "Ungewiss (h)", "Ungewiss seit") == [("48,00", "12.03.2026 12:00:00")]
        assert "100 d 23 h" in text(report(rig, 101 * DAY, *days))
        bar = timeline(History(rig.journal.reader.query, START + 101 * DAY), [1], 1)
    assert [it["state"] for it in bar["segments"]] == ["degraded"]
    since = "2026-03-12T11:00:00.000Z"
    assert bar["doubt"] == [
        {"from": bar["from"], "until": bar["until"], "reason": "restored", "since": since}
    ]


def test_never_heard_is_progress_and_no_fault(tmp_path):
    with Rig(tmp_path, sites=[MILL, replace(TOWER, heartbeat_hours=1)]) as rig:
        rig.hear(0, 1, OK)
        rig.at(DAY)
        assert rig.stored("raised")
        assert "Bisher gehört: 1 von 2" in text(report(rig, DAY))
        rig.hear(DAY + 1, 2, OK)
        found = report(rig, DAY + 1)
    assert (found.incidents, found.worst(10), times(found, "t").unavailable) == ([], [], 0)


def test_an_electronic_siren_needs_mains_or_battery(rig):
    rig.hear(0, 2, MAINS, BATTERY)
    rig.at(1000)
    both = rig.stored("raised")[-1][0]
    assert times(report(rig, 1000), "t")[:2] == (both, 1000 - both)


def test_a_maintenance_excuses_only_its_faults(rig):
    def maintain(seconds, until, faults):
        act(rig, seconds, lambda it, now: it.maintenance.start("m", now, "a", "x", until, faults))

    maintain(0, START + 500, POWER_FAULTS)
    rig.hear(10, 1, OPENED, MAINS)
    maintain(100, START + 600, ())
    maintain(100, START + 700, [Fault.SABOTAGE])
    rig.hear(110, 1, OVERHEAT, OPENED)
    rig.at(800)
    found = report(rig, 800).incidents
    assert sorted((it.fault, it.in_maintenance, it.waiting_since) for it in found) == [
        ("mains", True, None),
        ("overheat", False, None),
        ("sabotage", False, START + 10),
        ("sabotage", True, START + 700),
    ]


def test_a_fault_follows_its_issi(rig):
    rig.hear(0, 1, OPENED, TECHNICAL)
    rig.hear(0, 2, OPENED, CLOSED)
    act(rig, 100, lambda it, now: it.set_sites(SWAPPED, now))
    act(rig, 150, lambda it, now: it.desk.acknowledge("t", now, "Eva"))
    act(rig, 160, lambda it, now: it.desk.acknowledge("m", now, "Eva"))
    rig.at(300)
    found = report(rig, 300)
    assert [times(found, it)[:2] for it in "mt"] == [(0, 100), (100, 200)]
    assert [
        (it.site.id, it.fault, found.span_of(it).seconds, it.moved_from, it.moved_to)
        for it in found.incidents
    ] == [
        ("m", "sabotage", 100, "", "t"),
        ("m", "technical", 100, "", "t"),
        ("t", "sabotage", 0, "", ""),
        ("t", "sabotage", 200, "m", ""),
        ("t", "technical", 200, "m", ""),
    ]
    assert [it.time_to_acknowledge for it in found.incidents] == [None, None, 160, 50, None]
    assert not any(it.unacknowledged for it in found.incidents)


def test_a_fault_whose_beginning_the_journal_lost_still_counts(rig):
    rig.hear(0, 1, TECHNICAL)
    with closing(sqlite3.connect(rig.journal.path)) as journal, journal:
        journal.execute("DELETE FROM events WHERE site_key IS NOT NULL")
    act(rig, 100, lambda it, now: it.distrust(now))
    act(rig, 200, lambda it, now: it.doubts.confirm("m", now, "Eva", "seen"))
    rig.at(300)
    assert times(report(rig, 300))[:2] == (0, 200)


def test_a_period_names_the_siren_that_only_stored_the_alarm(rig):
    act(rig, 10, lambda it, now: it.announcements.expect("warning", "mt", now, "Eva", None))
    rig.hear(12, 1, BUSY_STORED)
    rig.at(HOUR)
    found = report(rig, HOUR, format="csv", table="activations")
    assert columns(found, "Nicht bestätigt", "Fehlgeschlagen oder stumm") == [("m", "t")]


@pytest.mark.parametrize("as_released", [False, True])
def test_a_test_that_was_not_held_blames_no_siren(tmp_path, as_released):
    rules = ActivationRules(schedule=(RegularTest(UTC, time(11), 3),))
    with Rig(tmp_path, sites=[MILL, TOWER], activations=rules) as rig:
        rig.at(2 * HOUR)
        if as_released:
            with closing(sqlite3.connect(rig.journal.path)) as journal, journal:
                journal.execute("UPDATE events SET payload = json_remove(payload, '$.not_held')")
        found = report(rig, 2 * HOUR, format="csv", table="activations")
        wanted = ("Keine Rückmeldung", "Fehlgeschlagen oder stumm", "Bemerkung")
        assert columns(found, *wanted) == [("", "", "Probe offenbar nicht durchgeführt")]
        assert "Probe offenbar nicht durchgeführt" in text(report(rig, 2 * HOUR))
        page = text(activation(rig, 2 * HOUR, "html"))
        assert "apparently not held" in page and "No reply" not in page
        assert set(columns(activation(rig, 2 * HOUR), "Result")) == {("Test apparently not held",)}
