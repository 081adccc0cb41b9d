from datetime import UTC

from gateway.cli.lines import event_line, event_lines, standing_words
from gateway.fleet.events import Event
from tests.support.control_room import ROOM, ControlRoom


def test_a_line_says_who_was_told_of_what_and_why_not():
    room = ControlRoom(pagers=()).hear(1002, 0xE007)
    room.delivers = False
    room.hear(1002, 0xE00B).acknowledge("s2").obey(control_room=())
    told, not_told = (event_line(it, "", "en", UTC) for it in room.events if "told" in it.kind)
    assert told.endswith(f"Mail {ROOM}, Sabotage")
    assert not_told.endswith(f"Mail {ROOM}, Ended: Sabotage, no longer a recipient")


def test_a_thousand_doubts_are_one_line():
    def doubted(site, reason):
        return Event(1, 0, "doubted", site=site, detail={"doubt": reason, "reason": reason})

    events = [*(doubted(f"s{n}", "restored") for n in range(1000)), doubted("x", "no_reply")]
    many, one = event_lines(events, {}, "en", UTC)
    assert "1000 sites" in many.replace(",", "")
    assert many.endswith("Journal or radio replaced: s0, s1, s2, s3, s4, s5 (+994)")
    assert one.endswith("  Did not answer an alarm")


def test_a_result_names_each_siren_as_what_it_is():
    results = {"a": "no_reply", "b": "unknown", "c": "busy_stored", "d": "no_reply"}
    tally = {"triggered": 0, "addressed": 4}
    activation = {"results": results, "tally": tally, "in_maintenance": ["c", "d"]}
    assert standing_words(activation, "en") == (
        "0 of 4 triggered, No reply 1 (a), Unknown 1 (b), Stored 1 (c), In maintenance 1 (d)"
    )
    assert standing_words(activation | {"not_held": True}, "en") == "Test apparently not held"
