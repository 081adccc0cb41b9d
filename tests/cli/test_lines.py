from datetime import UTC

from gateway.cli.lines import event_line
from tests.support.control_room import ROOM, ControlRoom


def test_a_line_says_who_was_told_of_what_and_why_not():
    room = ControlRoom(pagers=()).hear(1002, 0xE007)
    room.delivers = False
    room.hear(1002, 0xE00B).acknowledge("s2").obey(control_room=())
    told, not_told = (event_line(it, "", "en", UTC) for it in room.events if "told" in it.kind)
    assert told.endswith(f"Mail {ROOM}, Sabotage")
    assert not_told.endswith(f"Mail {ROOM}, Ended: Sabotage, no longer a recipient")
