"""The activation panels on a database that may keep any write to one series and time."""

import re
from datetime import UTC, time

import pytest

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.outputs.influx.activations import Corrections
from gateway.outputs.influx.points import Points
from tests.grafana.day import at
from tests.grafana.viewer import Viewer, load
from tests.support.influxdb import InfluxDB
from tests.support.timeline import Timeline

SITES = {f"s{it}": Site(f"s{it}", 1000 + it, f"Site {it}") for it in range(1, 8)}
CORRECTIONS = "siren_activation_correction"


def after(seconds):
    return Instant(seconds, at("10:00") + seconds)


def events():
    """A test that closes at 120 s and is corrected in every way, while a fire alarm comes too."""
    fleet = Fleet(Rules())
    fleet.set_sites(list(SITES.values()), after(0))
    fleet.start_listening(after(0))
    fleet.announcements.expect("test", [*SITES][:6], after(0), "Eva", None)

    def hear(seconds, number, code):
        fleet.hear(Status(1000 + number, code, "main", 9001), after(seconds))

    hear(4, 1, 0xE000)
    hear(8, 2, 0xE001)
    fleet.advance(after(125))
    hear(126, 3, 0xE000)
    hear(126.5, 4, 0xE000)  # these two share a correction
    hear(127, 5, 0xE002)
    fleet.advance(after(129))
    fleet.stop_listening(after(110), "unplugged")  # a correction that is dated before the others
    fleet.start_listening(after(130))
    fleet.announcements.expect("fire", ["s7"], after(180), "Eva", None)
    hear(181, 7, 0xE000)
    fleet.advance(after(185))
    hear(190, 5, 0xE001)
    return fleet.take_changes().events


def lines_of(gateway, restart=False, story=None):
    points, corrections, lines = Points(gateway), Corrections(), []
    for event in story or events():
        changed = (Corrections() if restart else corrections).sites_changed_by(event)
        lines += points.of_event(event, SITES.get(event.site))
        lines += points.of_activation(event, SITES.get)
        lines += points.of_correction(event, changed, SITES.get)
    return lines


def kept(lines, winner):
    """One line for each series and time, so that the real server has nothing to decide."""
    ordered = lines if winner == "last" else reversed(lines)
    return {(re.split(r"(?<!\\) ", it)[0], it.rpartition(" ")[2]): it for it in ordered}.values()


@pytest.fixture(scope="module")
def influxdb(tmp_path_factory):
    with InfluxDB(tmp_path_factory.mktemp("overwrites")) as server:
        server.query("CREATE DATABASE sirens")
        yield server


@pytest.fixture
def gateway(request):
    return re.sub(r"\W", "_", request.node.name)


@pytest.fixture
def show(influxdb, gateway):
    return Viewer(None, influxdb, load("history"), chosen={"gateway": gateway}).show


def assert_tallies(show):
    # Sites, triggered, not triggered, rejected, no reply, stored, unknown, waiting.
    fire, test = (1, 1, 0, 0, 0, 0, 0, 0), (6, 3, 2, 0, 0, 0, 1, 0)
    assert show("Latest activation") == [fire]
    assert [(row[0], row[3], row[5], row[7:]) for row in show("Activations")] == [
        ("10:03", "fire", "activation_tally", fire),
        ("10:00", "test", "activation_corrected", test),
    ]


def assert_results(show):
    assert sorted((row[0], row[3], row[5]) for row in show("Sirens not known to have sounded")) == [
        ("10:00", "Site 2", "not_triggered"),
        ("10:00", "Site 5", "not_triggered"),
        ("10:00", "Site 6", "unknown"),
    ]


@pytest.mark.parametrize("winner", ["first", "last"])
@pytest.mark.parametrize("restart", [False, True], ids=["steady", "restarting"])
def test_the_panels_are_right_whichever_write_wins(influxdb, gateway, show, winner, restart):
    influxdb.write("\n".join(kept(lines_of(gateway, restart), winner)))
    (test, _) = influxdb.query(f"SELECT phase FROM siren_activation WHERE gateway = '{gateway}'")
    assert test["phase"] == {"first": "open", "last": "corrected"}[winner]
    assert_tallies(show)
    assert_results(show)


def test_history_from_before_there_were_corrections_stays_visible(influxdb, gateway, show):
    influxdb.write("\n".join(it for it in lines_of(gateway) if not it.startswith(CORRECTIONS)))
    assert_tallies(show)
    assert_results(show)


@pytest.mark.parametrize("restart", [False, True], ids=["steady", "restarting"])
def test_a_test_that_was_not_held_is_no_failure_until_a_siren_answers(
    influxdb, gateway, show, restart
):
    rules = ActivationRules(schedule=(RegularTest(UTC, time(11), 3),))
    timeline = Timeline([*SITES.values()], activations=rules).until(3730)

    def write():
        influxdb.write("\n".join(kept(lines_of(gateway, restart, timeline.all_events()), "first")))

    write()
    assert show("Latest activation") == show("Sirens not known to have sounded") == []
    assert [row[6] for row in show("Activations")] == ["true"]
    timeline.play("3740 1001 E000")
    write()
    assert show("Latest activation") == [(7, 1, 0, 0, 6, 0, 0, 0)]
    assert len(show("Sirens not known to have sounded")) == 6


def test_history_from_before_tests_could_be_not_held_stays_visible(influxdb, gateway, show):
    newer_fields = r',(not_held|in_maintenance)="?false"?'
    influxdb.write(re.sub(newer_fields, "", "\n".join(lines_of(gateway))))
    assert_tallies(show)
    assert_results(show)


def test_only_a_site_that_was_heard_counts_as_fallen_silent(influxdb, gateway, show):
    timeline = Timeline([SITES["s1"], SITES["s2"]])
    timeline.wall_offset -= 86400
    timeline.play("1 1001 E004").until(86400 + 13 * 3600)
    assert len(timeline.of_kind("raised")) == 2
    influxdb.write("\n".join(lines_of(gateway, story=timeline.all_events())))
    assert [row[0] for row in show("Faults by site")] == ["Site 1"]


def test_only_the_two_summaries_overwrite():
    lines = lines_of("north")
    lost = set(lines) - set(kept(lines, "first"))
    assert {it.partition(",")[0] for it in lost} == {"siren_activation", "siren_activation_result"}


def test_a_correction_names_only_what_it_changed_and_no_less_when_sent_again():
    corrections = Corrections()
    first = [(it, corrections.sites_changed_by(it)) for it in events()]
    changes = [(event, sites) for event, sites in first if sites]
    assert [sites for _, sites in changes] == [["s3"], ["s4", "s5"], ["s6"], ["s5"]]
    for event, sites in reversed(changes):
        assert set(sites) <= set(corrections.sites_changed_by(event))
