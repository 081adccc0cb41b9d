"""What a release stored opens, whole, in every later one. Each new format adds a dump here."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from gateway.journal.schema import FORMAT_VERSION
from tests.support.control_room import ROOM, RULES
from tests.support.rig import Rig

SITES = [
    Site("a", 1001),
    Site("m", 1002, kind=Kind.MOTOR),
    Site("b", 1003, kind=Kind.BUILDING_RADIO),
]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_journal_opens_whole(tmp_path, version):
    with closing(sqlite3.connect(tmp_path / "journal.sqlite3")) as connection:
        connection.executescript((Path(__file__).parent / f"formats/{version}.sql").read_text())
        events = connection.execute("SELECT payload FROM events ORDER BY id").fetchall()
    with Rig(tmp_path, seconds=10, sites=SITES) as rig:
        rig.at(40)
        site = rig.view.site
        assert site("a").unacknowledged == ["sabotage"]
        assert site("m").faults == ["mains"]  # its delay was running
        assert (site("b").faults, site("b").maintenance[0].by) == (["technical"], "yard")
        assert site("b").visits == {"service": "2026-03-12"}
        assert site("7777").missed_opening
        assert rig.view.overall.activations[0].results == {"a": "triggered", "m": "waiting"}
        assert rig.journal.cursor("mqtt").position == 2
        assert [(it.payload,) for it in rig.journal.tail.read(0, len(events))] == events
        assert rig.engine.recorder.corrupt_journals == []


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_what_was_owed_still_is_and_what_was_told_is_not_told_again(tmp_path, version):
    with closing(sqlite3.connect(tmp_path / "journal.sqlite3")) as connection:
        connection.executescript((Path(__file__).parent / f"formats/{version}.sql").read_text())
    with Rig(tmp_path, seconds=10, sites=SITES, telling=RULES) as rig:
        rig.at(25)
        owed = [news.alert for it in rig.view.owed.get(("mail", ROOM), ()) for news in it.news]
    assert owed == ([] if version == 1 else ["SirenOverheat", "SirenTechnicalFault"])
