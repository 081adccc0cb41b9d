from tests.support.control_room import YARD, ControlRoom, district


def blackout():
    room = ControlRoom(district(24, 2, email=(YARD,)))
    for number in range(0, 24, 2):
        room.hear(2000 + number, 0xE008)
    room.until(200)
    for number in range(0, 14, 2):
        room.hear(2000 + number, 0xE00C)
    return room


def test_many_sites_are_counted_and_an_end_says_what_is_left():
    room, left = blackout().until(300), "5 sites still without mains"
    assert room.subjects(YARD) == [
        "Mains failure: 12 sites (Ort 0)",
        f"Ended: Mains failure: 7 sites (Ort 0); {left}",
    ]
    assert room.subjects()[-1] == f"Ended: Wide power cut: Ort 0; {left}"


def test_an_end_hides_no_new_failure():
    room = blackout().hear(2001, 0xE008).until(300)
    assert room.subjects()[-1].startswith("Mains failure: Mast 1, Ort 1 (m1); Ended: Wide power")


def test_two_sites_share_their_alarms_name():
    room = ControlRoom(district(2, 1)).hear(2000, 0xE005).hear(2001, 0xE005).until(20)
    assert room.subjects() == ["Technical fault: Mast 0, Ort 0 (m0); Mast 1, Ort 0 (m1)"]
