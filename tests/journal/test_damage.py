"""A journal that is corrupt, gone or unwritable never stops the monitoring."""

import sqlite3
from contextlib import closing

import pytest

from gateway.engine import recorder
from gateway.journal import stored
from gateway.journal.files import corrupt_journals
from tests.support.rig import Rig

PAGE = 4096


@pytest.fixture
def path(tmp_path):
    """A closed journal with an open sabotage and a long history."""
    with Rig(tmp_path) as rig:
        rig.hear(1, 1001, 0xE007)
        rig.hear(2, 1002, *[0xE00C, 0xE00D] * 1000)
    return rig.journal.path


def spoil_old_events(path):
    data = bytearray(path.read_bytes())
    start = data.index(b'{"id":1000,') // PAGE * PAGE
    data[start : start + PAGE] = b"\xff" * PAGE
    path.write_bytes(data)


def spoil_a_record(path):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE sites SET record = '{\"key\"'")


DAMAGE = {
    "garbage": (lambda path: path.write_bytes(b"not a database" * 999), "unknown"),
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[: 3 * PAGE]), "unknown"),
    "a record": (spoil_a_record, "unknown"),
    "old events": (spoil_old_events, "sabotage"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_corrupt_journal_is_kept_aside_and_monitoring_goes_on(path, kind):
    spoil, state = DAMAGE[kind]
    spoil(path)
    damaged = path.read_bytes()
    with Rig(path.parent, seconds=10) as rig:
        rig.hear(11, 1002, 0xE007)
    with Rig(path.parent, seconds=20) as rig:
        assert [rig.view.site(it).state for it in ("1001", "1002")] == [state, "sabotage"]
        (replaced,) = rig.journal.reader.events("kind = 'journal_replaced'")
        assert (replaced.detail["reason"], replaced.id > 10**9) == ("corrupt", True)
        assert [it.read_bytes() for it in rig.engine.recorder.corrupt_journals] == [damaged]


def test_damage_found_while_running_loses_no_state_and_holds_up_no_output(path, monkeypatch):
    monkeypatch.setattr(stored, "_LARGEST_CHECKED_AT_START", 0)
    spoil_old_events(path)
    with Rig(path.parent, seconds=10) as rig:
        cursor = rig.journal.cursor("influx", backfill=True)
        assert cursor.read(0, 5000) == []
        rig.hear(11, 1002, 0xE005)
        assert [event.kind for event in cursor.read(0, 5000)][-2:] == ["status", "raised"]
    with Rig(path.parent, seconds=20) as rig:
        assert [rig.view.site(it).faults for it in ("1001", "1002")] == [
            ["sabotage"],
            ["technical"],
        ]
    assert len(corrupt_journals(path.parent)) == 1


def test_a_journal_deleted_while_running_is_written_anew(path):
    with Rig(path.parent, seconds=10) as rig:
        for file in path.parent.glob("journal.*"):
            file.unlink()
        rig.at(30)
        rig.at(31)
    with Rig(path.parent, seconds=40) as rig:
        assert rig.view.site("1001").state == "sabotage"
        assert rig.stored("journal_replaced") == [(31, "journal_replaced")]


def test_a_journal_deleted_between_runs_reuses_no_id(path):
    path.unlink()
    with Rig(path.parent, seconds=10) as rig:
        assert min(event.id for event in rig.journal.reader.events("1")) > 10**9


def test_what_waits_is_bounded_and_a_babbler_pushes_out_only_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "MOST_WAITING", 100)
    with Rig(tmp_path) as rig, closing(sqlite3.connect(rig.journal.path)) as intruder:
        intruder.execute("BEGIN EXCLUSIVE")
        rig.hear(1, 1001, 0xE007)
        for _ in range(20):
            rig.hear(1.5, 1002, *[0xE007, 0xE00B] * 25)
            assert rig.engine.recorder.waiting <= 100
        intruder.rollback()
        rig.at(3)
        rig.at(4)
        events = rig.journal.reader.events("1")
        assert [it.kind for it in events if it.site == "1001"] == ["status", "raised"]
        (messages,) = rig.journal.reader.query("SELECT count(*) FROM messages")[0]
        written = messages + sum(it.site is not None for it in events)
        assert events[-1].detail == {"dropped": 3 * 1001 - written}


def test_a_restart_while_the_journal_is_unwritable_forgets_no_alarm(tmp_path):
    with Rig(tmp_path) as rig, closing(sqlite3.connect(rig.journal.path)) as intruder:
        rig.at(20)
        intruder.execute("BEGIN EXCLUSIVE")
        rig.hear(30, 1001, 0xE007)
        alarm = rig.view.site("1001").alarms[0]
    for seconds in (40, 50):
        with Rig(tmp_path, seconds) as rig:
            assert rig.view.site("1001").alarms == (alarm,)
            assert rig.stored("not_listening", "journal_gap")[:2] == [
                (18, "not_listening"),
                (40, "journal_gap"),
            ]
            assert len(rig.stored("journal_gap")) == 1
            assert rig.journal.tail.head > alarm.id
