import sqlite3
from contextlib import closing

import pytest

from gateway.errors import GatewayError
from gateway.fleet.events import Event
from gateway.journal.batch import Batch, Message
from gateway.journal.journal import Journal


def events(first, last):
    return [Event(number, 1.5, "status", "s1", 1001) for number in range(first, last + 1)]


@pytest.fixture
def journal(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        yield journal


def test_it_is_set_up_to_survive_a_power_cut(journal):
    pragma = journal._connect().execute
    assert pragma("PRAGMA journal_mode").fetchone() == ("wal",)
    assert pragma("PRAGMA synchronous").fetchone() == (2,)


def test_a_transaction_is_all_or_nothing(journal):
    journal.write(Batch(events=events(1, 1)), 0, {"clock": 1})
    message = Message(0, 0, 1001, 0xE007, "main", None, "accepted")
    with pytest.raises(sqlite3.Error):
        journal.write(Batch([message], events(1, 2)), 0, {"clock": 2})
    assert journal.reader.query("SELECT count(*) FROM messages") == [(0,)]
    assert (journal.saved("clock"), journal.tail.head) == (1, 1)


def test_a_cursor_reads_everything_once_from_disk_and_memory(journal):
    cursor = journal.cursor("mqtt")
    for first in range(1, 6000, 500):
        journal.write(Batch(events=events(first, first + 499)), 0, {})
    assert cursor.backlog == 6000
    seen = []
    while page := cursor.read(cursor.position, 333):
        seen += page
        cursor.advance(page[-1].id)
    assert seen == events(1, 6000)
    assert cursor.backlog == 0


def test_cursors_survive_and_a_new_output_starts_where_it_should(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        journal.cursor("mqtt").advance(2)
        journal.write(Batch(events=events(1, 5)), 0, {})
    with closing(Journal(tmp_path)) as journal:
        assert journal.cursor("mqtt").position == 2
        assert journal.cursor("new").position == 5
        assert journal.cursor("archive", backfill=True).position == 0


def test_a_second_instance_is_refused(journal, tmp_path):
    with pytest.raises(GatewayError, match="already running"):
        Journal(tmp_path)


def test_a_newer_format_is_refused_untouched(tmp_path):
    Journal(tmp_path).close()
    path = tmp_path / "journal.sqlite3"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 999")
    before = path.read_bytes()
    with pytest.raises(GatewayError, match="newer release"):
        Journal(tmp_path)
    assert path.read_bytes() == before


def test_ids_that_were_leapt_over_are_no_backlog(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        journal.write(Batch(events=events(1, 2)), 0, {})
        journal.write(Batch(), 0, {"leap": "restored"})
    with closing(Journal(tmp_path)) as journal:
        first = journal.memory(10).next_event_id
        journal.write(Batch(events=events(first, first)), 0, {})
    with closing(Journal(tmp_path)) as journal:
        assert journal.memory(10).next_event_id == first + 1 > 10**9
        assert journal.cursor("influx", backfill=True).backlog == 3


def test_a_start_that_wrote_nothing_is_no_lost_journal(tmp_path):
    Journal(tmp_path).close()
    with closing(Journal(tmp_path)) as journal:
        assert (journal.replaced_because, journal.memory(10).next_event_id) == (None, 1)
