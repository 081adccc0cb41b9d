from gateway.journal.settings import RetentionSettings
from tests.support.rig import Rig

DAY = 86400
KINDS = ("status", "raised", "cleared")


def prune(rig, days):
    while rig.journal.prune(days * DAY):
        pass


def messages(rig):
    return rig.journal.reader.query("SELECT count(*) FROM messages")[0][0]


def test_statuses_go_after_400_days_and_events_stay(tmp_path):
    with Rig(tmp_path) as rig:
        rig.hear(1, 1002, 0xE004, *[0xE002, 0xE003] * 700, 0xE007)
        rig.hear(2 * DAY, 1002, 0xE002)
        prune(rig, 399)
        assert messages(rig) == 1403
        prune(rig, 401)
        assert messages(rig) == 1
        kept = [it for it in rig.stored(*KINDS) if it[0] != 93600]  # not the other site's silence
        assert kept == [(1, "status"), (1, "raised"), (2 * DAY, "status")]


def test_after_ten_years_only_what_says_how_things_stood_is_left(tmp_path):
    with Rig(tmp_path) as rig:
        rig.hear(1, 1002, 0xE001)
        rig.hear(20, 1002, 0xE000)
        rig.hear(40, 1002, 0xE007)
        rig.radio(50, up=False)
        prune(rig, 3652)
        assert rig.stored("raised") == [(1, "raised"), (40, "raised")]
        prune(rig, 3654)
        assert rig.stored(*KINDS, "not_listening") == [
            (20, "cleared"),
            (40, "raised"),
            (50, "not_listening"),
        ]


def test_nothing_that_an_output_owes_is_taken(tmp_path):
    with Rig(tmp_path, retention=RetentionSettings(events_days=1, statuses_days=1)) as rig:
        cursor = rig.journal.cursor("influx")
        rig.hear(1, 1002, 0xE001, 0xE000, 0xE002)
        before = rig.stored(*KINDS)
        prune(rig, 9)
        assert rig.stored(*KINDS) == before
        cursor.advance(rig.journal.tail.head)
        prune(rig, 9)
        assert rig.stored(*KINDS) == [(1, "cleared")]
