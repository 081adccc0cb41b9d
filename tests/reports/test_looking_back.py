"""Reports and timelines of journals that the real engine wrote."""

import csv
import io
from datetime import date
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.errors import InputError
from gateway.fleet.instant import Instant, parse_time
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault, Kind
from gateway.reports import making
from gateway.reports.availability import Times
from gateway.reports.history import History
from gateway.reports.making import read_report, write_report
from gateway.reports.order import Order
from gateway.reports.timeline import timeline
from tests.support.rig import Rig
from tests.support.timeline import START

HOUR, DAY = 3600, 86400
MIDNIGHT = 13 * HOUR  # the next in Berlin, in seconds after START
OK, TECHNICAL, OPENED, MAINS, CLOSED = 0xE004, 0xE005, 0xE007, 0xE008, 0xE00B
MOTOR = Site("m", 1002, "Mühle", Kind.MOTOR, "Nord", "Ahausen")
REPEATER = Site("r", 1001, "Turm", Kind.REPEATER, "Nord", "Behausen")


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path, sites=[MOTOR, REPEATER]) as rig:
        yield rig


def report(rig, seconds, first=date(2026, 3, 12), last=date(2036, 1, 1), **wishes):
    order = Order("test", "de", ZoneInfo("Europe/Berlin"), first, last, **wishes)
    return read_report(rig.journal.path.parent, order, START + seconds)


def times(report, site="m"):
    return next(it.times for it in report.sites if it.record.site.id == site)


def text(report):
    write_report(out := io.StringIO(newline=""), report)
    return out.getvalue()


def act(rig, seconds, action):
    rig.at(seconds)
    rig.engine._submit(lambda now: action(rig.engine._fleet, now))
    rig.engine.turn()


def segments(rig, seconds, site="m", days=1):
    history = History(rig.journal.reader.query, START + seconds)
    found = timeline(history, rig.view.find(site).history_keys, days)
    edges = [found["from"], *(it["until"] for it in found["segments"])]
    assert [it["from"] for it in found["segments"]] == edges[:-1]
    assert edges[-1] == found["until"]
    assert all(before < after for before, after in pairwise(edges))
    return [(parse_time(it["until"]) - START, it["state"]) for it in found["segments"]]


def test_time_not_listened_or_never_heard_is_unknown(rig):
    rig.hear(100, 1002, OK)
    rig.hear(1000, 1002, MAINS)
    rig.radio(2100, up=False, deaf_for=100)
    rig.radio(3000, up=True)
    rig.hear(3470, 1002, OK)
    rig.at(4000)
    found = report(rig, 4000)
    assert times(found) == (930 + 500, 970 + 500, 11 * HOUR + 100 + 1000, 0)
    assert times(found, "r").percent() == (0, 0, 100)
    assert "im ganzen Zeitraum unbekannt war: 1<" in text(found)
    assert [(it.span.seconds, it.reason) for it in found.deafness] == [
        (11 * HOUR, ""),
        (1000, "radio main: unplugged"),
    ]
    assert segments(rig, 4000) == [
        (0, "not_listening"),
        (100, "unknown"),
        (1030, "ok"),
        (2000, "unavailable"),
        (3000, "not_listening"),
        (3500, "unavailable"),
        (4000, "ok"),
    ]


def test_nothing_listens_after_the_last_sign_of_life(rig):
    rig.hear(0, 1002, OK)
    rig.at(500)
    assert times(report(rig, 9000)).available == 500
    assert segments(rig, 9000)[-2:] == [(500, "ok"), (9000, "not_listening")]


def test_sabotage_neither_hides_nor_makes_an_outage(rig):
    rig.hear(0, 1002, OPENED)
    rig.hear(100, 1002, TECHNICAL)
    rig.hear(100, 1001, MAINS)
    rig.at(300)
    found = report(rig, 300)
    assert times(found)[:2] == (100, 200)
    assert times(found, "r")[:2] == (200, 0)
    assert [it.record.site.id for it in found.worst(10)] == ["m", "r"]


def test_a_fault_from_long_before_the_period_counts(rig):
    rig.hear(0, 1002, TECHNICAL)
    for day in range(1, 60):
        rig.hear(day * DAY, 1002, OPENED, CLOSED)
        act(rig, day * DAY + 1, lambda fleet, now: fleet.desk.acknowledge("m", now, "desk"))
    rig.at(200 * DAY)
    found = report(rig, 200 * DAY, date(2026, 9, 1), date(2026, 9, 2))
    assert times(found) == (0, 2 * DAY, 0, 0)
    assert [(it.fault, it.end) for it in found.incidents] == [("technical", None)]
    assert segments(rig, 200 * DAY) == [(200 * DAY, "unavailable")]


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_days_are_local(rig, day, hours):
    rig.hear(0, 1002, OK)
    rig.hear(100 * DAY, 1002, OK)
    rig.at(250 * DAY)
    assert times(report(rig, 250 * DAY, day, day)) == (hours * HOUR, 0, 0, 0)


def test_a_fault_at_midnight_belongs_to_the_new_day(rig):
    rig.hear(MIDNIGHT, 1002, TECHNICAL)
    rig.at(DAY)
    assert not report(rig, DAY, last=date(2026, 3, 12)).incidents
    assert len(report(rig, DAY, first=date(2026, 3, 13)).incidents) == 1


def test_why_it_was_not_listening_is_german_unless_it_was_stored_without_a_code(rig):
    act(rig, 100, lambda fleet, now: fleet.stop_listening(now, "the gateway was stopped"))
    rig.radio(200, up=True)
    rig.radio(300, up=False)
    rig.at(400)
    page = text(report(rig, 400))
    assert "the gateway was stopped" in page
    assert "Funkgerät main: unplugged" in page


def test_each_opening_waits_for_the_acknowledgement(rig):
    rig.hear(100, 1002, OPENED)
    rig.hear(200, 1002, OPENED)
    act(rig, 260, lambda fleet, now: fleet.desk.acknowledge("m", now, "desk", "police sent"))
    act(rig, 500, lambda fleet, now: fleet.desk.close_fault("m", now, "b", "shut", Fault.SABOTAGE))
    rig.hear(600, 1002, CLOSED)
    found = report(rig, 600)
    assert [
        (it.fault, found.span_of(it).seconds, it.time_to_acknowledge, it.closing_reason)
        for it in found.incidents
    ] == [
        ("sabotage", 100, 160, ""),
        ("sabotage", 300, 60, "shut"),
        ("missed_opening", 0, None, ""),
    ]
    assert [it.unacknowledged for it in found.incidents] == [False, False, True]


def test_only_what_outlasts_a_maintenance_needs_acknowledging(rig):
    for start in (100, 500):
        act(rig, start, lambda it, now: it.maintenance.start(["m"], now, "a", "x", now.wall + 600))
    rig.hear(510, 1002, OPENED, CLOSED)
    rig.hear(600, 1002, OPENED)
    act(rig, 1000, lambda fleet, now: fleet.maintenance.end(now, "a", site_id="m"))
    act(rig, 1045, lambda fleet, now: fleet.desk.acknowledge("m", now, "desk"))
    found = report(rig, 1045)
    assert times(found).maintenance == 900
    waits = [(it.unacknowledged, it.time_to_acknowledge) for it in found.incidents]
    assert waits == [(False, None), (False, 45)]


def test_a_new_radio_brings_its_faults_and_hides_none(rig):
    rig.hear(0, 1002, OPENED)
    rig.hear(100, 7777, TECHNICAL)
    assert [it.record.listed for it in report(rig, 100).sites] == [True, True, False]
    refitted = Site("m", 7777, "Mühle", Kind.MOTOR)
    act(rig, 200, lambda fleet, now: fleet.set_sites([refitted, REPEATER], now))
    rig.hear(270, 7777, OK)
    rig.at(400)
    found = report(rig, 400)
    assert len(found.sites) == 2
    assert times(found)[:2] == (200, 200)
    assert segments(rig, 400)[1:] == [(400, "sabotage")]


def test_a_removed_site_stays_in_the_reports_of_its_time(rig):
    rig.hear(0, 1002, TECHNICAL)
    act(rig, 200, lambda fleet, now: fleet.set_sites([REPEATER], now))
    rig.at(DAY)
    assert times(report(rig, DAY))[:2] == (0, 200)
    assert [it.record.site.id for it in report(rig, DAY, date(2026, 3, 13)).sites] == ["r"]


def test_a_mail_about_a_removed_site_does_not_prolong_its_time(rig):
    rig.hear(0, 1002, TECHNICAL)
    key = next(it.site_key for it in rig.journal.reader.events("kind = 'raised'"))
    act(rig, 200, lambda fleet, now: fleet.set_sites([REPEATER], now))
    act(rig, 210, lambda fleet, now: fleet.note("told", now, key, channel="mail", to="a", about=[]))
    rig.at(DAY)
    assert times(report(rig, DAY))[:2] == (0, 200)


def test_a_boot_with_the_clock_at_1970_does_not_turn_downtime_into_listening(rig):
    rig.hear(0, 1002, OK)
    rig.radio(100, up=False)
    rig.clock.now = lambda: Instant(rig.clock.seconds, rig.clock.seconds)
    rig.radio(200, up=True)
    rig.clock.now = lambda: Instant(rig.clock.seconds, START + HOUR + rig.clock.seconds)
    rig.at(500)
    assert times(report(rig, HOUR + 500)).available == 100 + 300


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0, 0, -HOUR, HOUR, -START, 1e9]),
            st.sampled_from([OK, TECHNICAL, OPENED, CLOSED, True, False]),
        ),
        min_size=5,
        max_size=15,
    )
)
def test_no_jump_of_the_clock_gives_impossible_figures(tmp_path_factory, steps):
    with Rig(tmp_path_factory.mktemp("jumps"), sites=[MOTOR]) as rig:
        for number, (error, step) in enumerate(steps, start=1):
            moment = Instant(number * 100, START + number * 100 + error)
            rig.clock.now = lambda moment=moment: moment
            rig.radio(0, up=step) if isinstance(step, bool) else rig.hear(0, 1002, step)
        found = report(rig, 2000)
        assert min(times(found)) >= 0
        assert sum(times(found)[:3]) == pytest.approx(found.period.seconds)
        assert all(it.end is None or it.end >= it.start for it in found.incidents)
        assert segments(rig, 2000)


def test_rounding_never_makes_a_perfect_score():
    assert Times(365 * DAY, 1, 0).percent() == (99.99, 0.01, 0)
    assert Times(365 * DAY, 0, 1).percent() == (99.99, 0, 0.01)
    assert Times(365 * DAY, 0, 0).percent() == (100, 0, 0)


def test_an_area_selects_its_sites(rig):
    found = report(rig, 10, district="Nord", municipality="Ahausen")
    assert [it.record.site.id for it in found.sites] == ["m"]
    with pytest.raises(InputError, match="municipality 'Cehausen'"):
        report(rig, 10, municipality="Cehausen")


def test_text_stays_text(tmp_path):
    name = '=1+1;"<b>Süd</b>"'
    with Rig(tmp_path, sites=[Site("m", 1002, name)]) as rig:
        rig.hear(0, 1002, OPENED)
        act(rig, 90, lambda fleet, now: fleet.desk.acknowledge("m", now, "@desk", " -2\n<i>"))
        sheet = text(report(rig, 90, format="csv", table="faults"))
        page = text(report(rig, 90))
    assert sheet.startswith("\ufeffStandort;Name;") and sheet.endswith("\r\n")
    (row,) = csv.DictReader(io.StringIO(sheet, newline=""), delimiter=";")
    assert None not in (*row, *row.values())
    assert row["Name"] == f"'{name}"
    assert (row["Quittiert von"], row["Kommentar"]) == ("'@desk", "' -2\n<i>")
    assert (row["Beginn"], row["Zeit bis Quittierung (min)"]) == ("12.03.2026 11:00:00", "1,50")
    assert "&lt;b&gt;Süd" in page and "<b>" not in page and "<i>" not in page


def test_a_page_that_leaves_faults_out_says_so_and_keeps_the_unacknowledged(rig, monkeypatch):
    monkeypatch.setattr(making, "_PRINTED_FAULTS", 1)
    rig.hear(0, 1002, TECHNICAL)
    rig.hear(100, 1002, OPENED, CLOSED)
    page = text(report(rig, 100))
    assert "Gezeigt sind 1 von 2" in page
    assert "Sabotage" in page and "Technischer Fehler" not in page
