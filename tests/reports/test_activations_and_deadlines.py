"""Activations and deadlines in reports, from journals that the real engine wrote."""

import csv
from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.reports.making import read_report
from gateway.reports.order import ActivationOrder
from tests.reports.test_looking_back import DAY, HOUR, MAINS, OK, act, report, text
from tests.support.rig import Rig
from tests.support.timeline import START

TRIGGERED, NOT_TRIGGERED = 0xE000, 0xE001
SIRENS = [
    Site("a", 1, "Rathaus", Kind.MOTOR, "Nord", "Ahausen"),
    Site("b", 2, "=<b>Schule</b>", Kind.MOTOR, "Nord", "Ahausen"),
    Site("c", 3, "Turm", Kind.MOTOR, "Nord", "Behausen"),
    Site("d", 4, "Mühle", Kind.MOTOR, "Nord", "Behausen"),
    Site("e", None, "Hof", Kind.MOTOR, "Nord", "Behausen"),
]
CLINIC = Site("k", 9, "Klinik", Kind.BUILDING_RADIO, last_service=date(2025, 3, 30))


@pytest.fixture
def rig(tmp_path):
    """An open warning, which a has sounded and b has not."""
    with Rig(tmp_path, sites=[*SIRENS, CLINIC]) as rig:
        act(rig, 5, lambda it, now: it.maintenance.start(["c"], now, "Eva", "roof", START + HOUR))
        act(rig, 10, lambda it, now: it.announcements.expect("warning", "abcde", now, "Eva", None))
        rig.hear(14, 1, TRIGGERED)
        rig.hear(16, 2, NOT_TRIGGERED)
        yield rig


def activation(rig, seconds, format="csv", language="en"):
    rig.at(seconds)
    order = ActivationOrder("test", language, ZoneInfo("Europe/Berlin"), None, format)
    return read_report(rig.journal.path.parent, order, START + seconds)


def columns(report, *names):
    rows = csv.DictReader(text(report).removeprefix("\ufeff").splitlines(), delimiter=";")
    return [tuple(row[name] for name in names) for row in rows]


def test_failed_and_silent_come_first_and_a_late_reply_corrects(rig):
    rig.hear(150, 4, TRIGGERED)
    wanted = ("Name", "Result", "Replied after (s)", "Before correction", "Remark")
    assert columns(activation(rig, 200), *wanted) == [
        ("'=<b>Schule</b>", "Not triggered", "6,00", "", ""),
        ("Turm", "No reply", "", "", "Never heard, In maintenance"),
        ("Hof", "Unknown", "", "", "No radio"),
        ("Rathaus", "Triggered", "4,00", "", ""),
        ("Mühle", "Triggered", "140,00", "No reply", "Late"),
    ]
    page = text(activation(rig, 200, "html"))
    assert "Corrections after closing" in page and "listening throughout" in page
    assert "&lt;b&gt;Schule" in page and "rovisional" not in page


def test_an_open_one_is_provisional_and_has_the_replies_so_far(rig):
    assert columns(activation(rig, 17), "Site", "Result", "Provisional") == [
        ("b", "Not triggered", "yes"),
        *((it, "Waiting", "yes") for it in "cde"),
        ("a", "Triggered", "yes"),
    ]
    assert "(provisional)" in text(activation(rig, 17, "html"))


def test_not_listening_is_shown_and_blames_no_siren(rig):
    rig.at(135)
    rig.radio(140, up=False, deaf_for=40)
    found = activation(rig, 200)
    assert columns(found, "Result", "Before correction", "Not listening (s)")[1:3] == (
        [("Unknown", "No reply", "30,00")] * 2
    )
    assert "radio main: unplugged" in text(activation(rig, 200, "html"))


def test_sites_are_named_after_their_ids_have_changed(rig):
    a, b, *others = SIRENS
    act(rig, 140, lambda it, now: it.set_sites([a, replace(b, id="z"), *others], now))
    newcomer = Site("b", 77, "Neubau")
    act(rig, 141, lambda it, now: it.set_sites([newcomer, replace(b, id="z"), *others], now))
    rows = columns(activation(rig, 200), "Site", "Name", "Remark")
    assert rows[0] == ("z", "'=<b>Schule</b>", "Id at the time: b")
    assert rows[-1] == ("a", "Rathaus", "Removed from the list")
    rig.hear(210, 4, TRIGGERED)
    assert [it.after.called for it in activation(rig, 220).corrections] == ["d"]


def test_a_removed_site_keeps_its_result_when_its_former_id_is_reused(rig):
    a, b, *others = SIRENS
    act(rig, 140, lambda it, now: it.set_sites([a, replace(b, id="z"), *others], now))
    act(rig, 141, lambda it, now: it.set_sites([a, Site("b", 77, "Neubau"), *others], now))
    assert columns(activation(rig, 200), "Site", "Result")[0] == ("z", "Not triggered")


def test_a_period_counts_the_activations_of_its_days_and_area(rig):
    rig.hear(150, 4, TRIGGERED)
    rig.at(DAY)

    def rows(**wishes):
        found = report(rig, DAY, format="csv", table="activations", **wishes)
        return columns(found, "Programm", "Standorte", "Ausgelöst", "Fehlgeschlagen oder stumm")

    assert rows() == [("Warnung", "5", "2", "b, c")]
    assert rows(municipality="Behausen") == [("Warnung", "3", "1", "c")]
    assert rows(first=date(2026, 3, 13)) == []
    assert rows(first=date(2026, 3, 1), last=date(2026, 3, 11)) == []
    assert "2 / 5" in text(report(rig, DAY))


def test_a_period_lists_deadlines_that_passed_and_those_that_press_now(rig):
    def rows(seconds, **wishes):
        found = report(rig, seconds, format="csv", table="deadlines", **wishes)
        return columns(found, "Frist", "Im Zeitraum abgelaufen", "Stand jetzt")

    visits = [("Regelwartung", "nein", "Bald"), ("Prüfung", "nein", "Kein Datum")]
    faults = ("Batterie (geschätzt)", "Reparaturfrist")
    rig.hear(200, 9, MAINS)
    rig.at(300)
    assert rows(300) == visits
    assert [it[2] for it in rows(DAY)[:2]] == ["Abgelaufen"] * 2  # though the daemon stands still
    rig.at(DAY)
    assert rows(DAY) == [*((it, "ja", "Abgelaufen") for it in faults), *visits]
    rig.hear(DAY + 1, 9, OK)
    rig.at(2 * DAY)
    assert rows(2 * DAY) == [*visits, *((it, "ja", "Nicht mehr offen") for it in faults)]
    assert rows(2 * DAY, first=date(2026, 3, 13)) == visits
    assert "Batterie (geschätzt)" in text(report(rig, 2 * DAY))
