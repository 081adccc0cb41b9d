import sqlite3
from contextlib import closing

from tests.support.rig import Rig

SPELLS = ("listening", "not_listening")


def test_a_status_is_on_disk_before_anybody_is_told(tmp_path):
    with Rig(tmp_path) as rig:
        seen = []
        rig.view.watch(lambda: seen.append(rig.stored("raised")))
        rig.hear(1, 1001, 0xE007)
        assert seen[0] == [(1, "raised")]


def test_copies_are_journalled_and_other_traffic_only_counted(tmp_path):
    with Rig(tmp_path) as rig:
        rig.hear(1, 1001, 0xE004, 0xE004, 0x8005)
        assert rig.journal.reader.query("SELECT verdict FROM messages") == [
            ("accepted",),
            ("copy",),
        ]
        assert rig.engine.heard_counts["main", "other"] == 1


def test_a_crash_loses_no_fault_delay_latch_or_copy(tmp_path):
    with Rig(tmp_path) as rig:
        rig.hear(10, 1001, 0xE007, 0xE00B, 0xE005, 0xE008)
    with Rig(tmp_path, seconds=15) as rig:
        rig.hear(16, 1001, 0xE008)
        assert rig.engine.heard_counts["main", "copy"] == 1
        assert rig.view.site("1001").faults == ["technical"]
        assert rig.view.site("1001").unacknowledged == ["sabotage"]
        rig.at(45)
        assert rig.stored("raised") == [(10, "raised"), (10, "raised"), (40, "raised")]


def test_a_crash_is_a_spell_from_before_the_last_sign_of_life(tmp_path):
    with Rig(tmp_path) as rig:
        rig.at(100)
        rig.at(105)
    with Rig(tmp_path, seconds=500) as rig:
        assert rig.stored(*SPELLS) == [(0, "listening"), (98, "not_listening"), (500, "listening")]


def test_a_spell_needs_every_radio_down_and_is_back_dated(tmp_path):
    with Rig(tmp_path, radios=("main", "spare")) as rig:
        rig.radio(1, up=True, name="spare")
        rig.radio(10, up=False)
        rig.radio(50, up=False, deaf_for=8, name="spare")
        assert rig.stored(*SPELLS) == [(0, "listening"), (42, "not_listening")]


def test_a_journal_that_cannot_be_written_hides_nothing_and_catches_up(tmp_path):
    with Rig(tmp_path) as rig, closing(sqlite3.connect(rig.journal.path)) as intruder:
        cursor = rig.journal.cursor("mqtt")
        intruder.execute("BEGIN EXCLUSIVE")
        rig.hear(1, 1001, 0xE007)
        assert rig.view.site("1001").state == "sabotage"
        assert (rig.engine.recorder.errors, rig.engine.recorder.waiting) == (1, 1)
        assert cursor.read(cursor.position, 9) == []
        intruder.rollback()
        rig.at(3)
        assert [event.kind for event in cursor.read(cursor.position, 9)] == ["status", "raised"]
        assert rig.engine.recorder.problem is None


def test_a_radio_noticed_deaf_after_another_came_up_still_leaves_its_spell(tmp_path):
    with Rig(tmp_path, radios=("main", "spare")) as rig:
        rig.radio(115, up=True, name="spare")
        rig.radio(118, up=False, deaf_for=20)
        assert rig.stored(*SPELLS) == [(0, "listening"), (98, "not_listening"), (115, "listening")]


def test_a_crash_between_two_stores_of_the_clocks_reuses_no_id(tmp_path):
    with Rig(tmp_path) as rig:
        rig.hear(0.1, 1001, 0xE007)
        head = rig.journal.tail.head
        assert rig.journal.saved("head") < head
    with Rig(tmp_path, seconds=1) as rig:
        assert rig.view.site("1001").state == "sabotage"
        assert [it.kind for it in rig.journal.tail.read(head, 9)] == ["not_listening", "listening"]
