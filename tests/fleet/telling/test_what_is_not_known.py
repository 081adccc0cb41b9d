from dataclasses import replace
from datetime import UTC, time

import pytest

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.messages import Callout, Status
from gateway.fleet.refusals import RefusedError
from gateway.fleet.rules import HOUR, Rules
from gateway.fleet.vocabulary import POWER_FAULTS, Fault, Kind
from tests.support.control_room import MILL, SCHOOL, YARD, ControlRoom, district


def all_heard(sites, *more, **rules):
    room = ControlRoom(sites, *more, **rules)
    for site in sites:
        room.fleet.hear(Status(site.issi, 0xE004), room.now)
    return room.until(20)


def deaf(room, seconds, step=10):
    room.fleet.stop_listening(room.now, "unplugged")
    room.until(room.seconds + seconds, step).fleet.start_listening(room.now)
    return room.turn()


def test_a_deaf_spell_of_over_a_minute_is_one_mail():
    room = deaf(deaf(ControlRoom(), 60).until(100), 61).until(500)
    (mail,) = room.mails()
    assert mail.letter.subject == "Statuses were lost: sirens"
    for part in (
        "Since: 2026-03-12 11:01:40",
        "Until: 2026-03-12 11:02:41",
        "unplugged",
        "confirm",
    ):
        assert part in mail.letter.text


def test_a_thousand_sites_falling_into_doubt_are_one_mail_and_no_page():
    sites = district(1000)
    room = deaf(all_heard(sites), 6 * HOUR, step=60)
    for site in sites[:50]:
        room.until(room.seconds + 100, 50).hear(site.issi, 0xE004)
    assert room.subjects() == ["State no longer known: 1000 sites", "Statuses were lost: sirens"]
    assert len(room.mails()[0].letter.text.splitlines()) < 100
    assert room.pages() == []


def test_doubts_that_trickle_are_told_hourly_and_none_is_dropped():
    room = ControlRoom(district(3, kind=Kind.MOTOR), Rules(trust_days=1))
    for number in range(3):
        room.until(number * 600, 600).hear(2000 + number, 0xE004)
    room.until(24 * HOUR + 900, 100).restart().until(27 * HOUR, 100)
    assert room.subjects() == [f"State no longer known: {it}" for it in ("1 site", "2 sites")]


def test_every_siren_that_is_not_confirmed_is_named_as_what_it_is():
    room = all_heard(district(5)).maintain(["m3"], HOUR)
    room.fleet.hear(Callout(9000, 1, (0x3000,)), room.now)
    deaf(room.hear(2000, 0xE000).hear(2001, 0xE002).hear(2002, 0xE003), 3, step=1).restart().until(
        400
    )
    (mail,) = room.mails()
    assert mail.letter.subject.startswith("Sirens not confirmed to have sounded: 4 (Warning")
    assert [
        (it.heading, it.entries[0].title[:6])
        for it in mail.letter.parts
        if it.look == "table" and it.entries
    ] == [
        ("Rejected (1)", "Mast 2"),
        ("Not known, as no reply could be heard (1)", "Mast 4"),
        ("Only stored the alarm (1)", "Mast 1"),
        ("In maintenance (1)", "Mast 3"),
    ]
    assert room.paged() == [("SirenActivationFailed", "")]


def test_a_scheduled_test_that_nobody_answered_is_apparently_not_held():
    rules = Rules(activations=ActivationRules(schedule=(RegularTest(UTC, time(11), 3),)))
    room = all_heard(district(300), rules).until(2 * HOUR, 60)
    assert room.subjects() == ["Test apparently not held: Test, 2026-03-12 12:00:00"]
    assert room.pages() == []


def test_the_first_days_are_progress_in_the_daily_report():
    sites = [*district(298), SCHOOL, MILL]
    room = ControlRoom(sites, daily_report=time(7)).until(30 * HOUR, 600)
    for site in sites[:212]:
        room.until(room.seconds + 100, 100).hear(site.issi, 0xE004)
    room.until(45 * HOUR, 600)
    assert all(it.startswith("Daily report") for it in room.subjects())
    assert room.pages() == []
    text = room.mails()[-1].letter.text
    assert "212 of 300 sites have been heard." in text
    assert "Cannot sound: 0. Not known: 88." in text
    assert "Never heard (88)" in text
    assert "Mühle" in text


def test_grid_work_mutes_no_break_in():
    room = ControlRoom().maintain(["s1"], HOUR, faults=POWER_FAULTS)
    room.hear(1001, 0xE008, 0xE009, 0xE007).until(200)
    assert room.paged() == [("SirenSabotage", "Schule, Ahausen (s1)")]
    marked = {
        it.detail["fault"]: "maintenance" in it.detail for it in room.events if it.kind == "raised"
    }
    assert marked == {"sabotage": False, "mains": True, "battery": True}
    room.acknowledge().until(2 * HOUR, 10)
    assert room.state("s1").unacknowledged == []
    assert len(room.mails(about="Sabotage")) == len(room.mails(about="Mains")) == 1


def test_overheat_is_never_muted():
    room = ControlRoom().maintain(["s1"], HOUR).hear(1001, 0xE00A).until(2 * HOUR, 60)
    assert room.subjects() == ["Overheat: Schule, Ahausen (s1)"]
    with pytest.raises(RefusedError, match="fire"):
        room.maintain(["s1"], HOUR, faults=[Fault.OVERHEAT])


def test_the_openings_within_a_maintenance_are_listed_at_its_end():
    room = ControlRoom().maintain(["s1", "s2"], HOUR).hear(1001, 0xE007, 0xE00B).until(60)
    room.hear(1001, 0xE007, 0xE00B).hear(1002, 0xE00B).restart()
    assert room.until(HOUR - 1, 60).told == []
    (mail,) = room.until(2 * HOUR, 60).told
    assert "(s1) | Bachweg 1 | 2026-03-12 11:00:00 | 2026-03-12 11:01:00" in mail.letter.text
    assert "(s2) | Mühlweg 2 | 2026-03-12 11:01:00" in mail.letter.text


def test_a_moved_issis_fault_is_told_again_at_the_right_place_to_the_right_people():
    mill = replace(MILL, email=("miller@example.org",))
    room = ControlRoom([SCHOOL, mill]).hear(1001, 0xE007).until(20)
    room.relist([replace(SCHOOL, issi=1002), replace(mill, issi=1001)])
    assert room.subjects(YARD)[1:] == ["Wrong place: Sabotage: Schule, Ahausen (s1)"]
    assert "this is at Mühle, Ahausen (s2), and is not over" in room.mails(YARD)[1].letter.text
    assert room.subjects("miller@example.org") == ["Sabotage: Mühle, Ahausen (s2)"]
    assert len(room.pages()) == 2


@pytest.mark.parametrize(
    "before", [[], [replace(SCHOOL, issi=5)]], ids=["new row", "corrected row"]
)
def test_an_unlisted_senders_fault_is_told_again_once_it_is_listed(before):
    room = ControlRoom(before).hear(1001, 0xE007).until(20).relist([SCHOOL]).until(200)
    assert room.subjects(YARD) == ["Sabotage: Schule, Ahausen (s1)"]
    assert not room.subjects(about="Ended: Sabotage") + room.subjects(about="monitored: Sabotage")
