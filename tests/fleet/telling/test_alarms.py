"""One alarm, from its beginning to its end."""

from dataclasses import replace

import pytest

from gateway.fleet.rules import HOUR
from gateway.fleet.vocabulary import Fault, Kind
from tests.support.control_room import CHIEF, MILL, ROOM, SCHOOL, YARD, ControlRoom

PLACE = "Schule, Ahausen (s1)"
OPENED, ENDED = f"Sabotage: {PLACE}", f"Ended: Sabotage: {PLACE}"


def test_an_opening_is_mailed_and_paged_at_once():
    room = ControlRoom().hear(1001, 0xE007)
    assert room.subjects() == room.subjects(YARD) == [OPENED]
    assert room.paged() == [("SirenSabotage", PLACE)]
    for part in ("Bachweg 1", "2026-03-12 11:00:00", "police", "/site?id=s1", "r#sirensabotage"):
        assert part in room.mails()[0].letter.text


def test_two_openings_within_one_turn_are_two_mails():
    assert ControlRoom().hear(1001, 0xE007, 0xE00B, 0xE007).subjects() == [OPENED] * 2


def test_an_old_opening_is_never_told_as_new():
    room = ControlRoom()
    for second in (20, 40):
        room.until(second).hear(1001, 0xE007, 0xE00B).acknowledge()
    room.until(60).hear(1001, 0xE007).until(300).restart().until(1000)
    assert room.subjects() == [OPENED, ENDED, OPENED, ENDED, OPENED]
    assert len(room.pages()) == 3


def test_an_end_names_the_report_and_who_acknowledged():
    room = ControlRoom().hear(1001, 0xE007).until(20).hear(1001, 0xE00B).restart().until(90)
    assert room.subjects() == [OPENED]
    text = room.acknowledge(comment="Caretaker").mails(YARD, "Ended")[0].letter.text
    assert "Reported over by the site at 2026-03-12 11:00:20" in text
    assert "Acknowledged by Desk at 2026-03-12 11:01:30: Caretaker" in text
    assert len(room.pages()) == 1


def test_an_end_names_who_closed_it():
    room = ControlRoom().hear(1001, 0xE00A).until(5)
    room.fleet.desk.close_fault("s1", room.now, "Desk", "Fan mended", Fault.OVERHEAT)
    text = room.turn().mails(about="Ended")[0].letter.text
    assert "Closed by hand by Desk at 2026-03-12 11:00:05: Fan mended" in text


def test_an_alarms_mails_form_one_thread():
    room = ControlRoom().hear(1001, 0xE007, 0xE005).until(20).restart()
    room.hear(1001, 0xE007, 0xE00B).until(200).hear(1001, 0xE004).acknowledge().until(400)
    for about, count in (("Sabotage", 2), ("Technical", 1)):
        first, *others = (it.telling for it in room.mails(about=about))
        assert [it.replies_to for it in others] == [(first.id,)] * count


@pytest.mark.parametrize("codes", [(0xE00A,), (0xE007,), (0xE005,), (0xE008,)])
def test_a_site_that_leaves_the_list_is_no_longer_monitored_and_nothing_has_ended(codes):
    room = ControlRoom().hear(1001, *codes).acknowledge().until(200).relist([MILL]).until(400)
    for address in (ROOM, YARD):
        assert room.subjects(address)[-1].startswith("No longer monitored: ")
        assert not any("Ended" in it.letter.text for it in room.mails(address))


def test_an_unacknowledged_opening_outlives_its_row_with_its_address():
    room = ControlRoom().hear(1001, 0xE007).relist([MILL]).until(4 * HOUR, step=600)
    assert room.subjects(YARD) == [OPENED, f"Reminder: {OPENED}"]
    assert "Bachweg 1" in room.mails(YARD)[-1].letter.text


def test_silence_that_the_list_no_longer_minds_has_not_ended():
    room = ControlRoom([SCHOOL]).hear(1001, 0xE004).until(27 * HOUR, step=600)
    room.relist([replace(SCHOOL, kind=Kind.MOTOR)]).until(28 * HOUR, step=600)
    assert room.subjects(about="Silent") == [
        f"Silent: {PLACE}",
        f"No longer monitored: Silent: {PLACE}",
    ]


def test_a_renamed_site_is_not_told_again_and_its_end_reaches_who_heard_of_the_start():
    moved = replace(SCHOOL, id="new", email=("other@example.org",))
    room = ControlRoom().hear(1001, 0xE00A).relist([moved, MILL]).until(4 * HOUR, step=600)
    room.hear(1001, 0xE00E).until(4 * HOUR + 40)
    ended = "Ended: Overheat: Schule, Ahausen (new)"
    assert room.subjects(YARD) == [f"Overheat: {PLACE}", ended]
    assert room.subjects("other@example.org") == [ended.replace("Ended", "Reminder"), ended]


def test_a_reminder_says_who_acknowledged_and_pages_nobody():
    room = ControlRoom().hear(1001, 0xE007).until(4 * HOUR, step=600)
    room.acknowledge(comment="Police\non the way").restart().until(8 * HOUR, step=600)
    first, second = (it.letter.text for it in room.mails(about="Reminder: Sabotage"))
    assert "Nobody has acknowledged it." in first
    assert "Acknowledged by Desk at 2026-03-12 15:00:00: Police on the way" in second
    assert len(room.pages()) == 1


def test_an_unacknowledged_sabotage_is_escalated_once():
    room = ControlRoom(escalate_after=900).hear(1001, 0xE007).hear(1002, 0xE007).until(500)
    room.acknowledge("s2").hear(1001, 0xE00B).restart().until(899)
    assert (room.subjects(CHIEF), len(room.pages())) == ([], 2)
    room.until(3000, step=10)
    assert (room.subjects(CHIEF), len(room.pages())) == ([f"Still unacknowledged: {OPENED}"], 3)
    assert room.acknowledge().subjects(CHIEF)[-1] == ENDED


def test_openings_of_a_chattering_contact_are_held_back_and_counted():
    room = ControlRoom()
    for second in range(1, 11):
        room.until(second).hear(1001, 0xE007, 0xE00B)
    assert len(room.mails()) == 3
    assert "6 further openings had no mail" in room.until(700).mails()[3].letter.text
    room.hear(1001, 0xE007, 0xE00B).acknowledge()
    assert "1 further opening had no mail" in room.mails(about="Ended")[0].letter.text


def test_a_missed_opening_is_paged():
    room = ControlRoom().hear(1001, 0xE00B)
    assert room.paged() == [("SirenMissedOpening", PLACE)]
    assert "Acknowledged by Desk" in room.acknowledge().mails(about="Ended")[0].letter.text


def test_maintenance_holds_an_end_back_and_tells_anew_what_stands():
    room = ControlRoom().hear(1001, 0xE005, 0xE008).until(200).maintain(["s1"], 30 * HOUR)
    room.hear(1001, 0xE00C).until(300).restart().until(20 * HOUR, step=600).hear(1001, 0xE005)
    assert len(room.until(30 * HOUR, step=600).mails()) == 2
    assert sorted(room.until(30 * HOUR + 300).subjects()[2:]) == [
        f"Ended: Mains failure: {PLACE}",
        f"Technical fault: {PLACE}",
    ]


def test_alarms_that_another_release_has_told_are_taken_over_in_silence():
    room = ControlRoom(power_cut_sites=1).hear(1001, 0xE007, 0xE008).until(200)
    ours = ("matter", "lane", "held", "telling")
    room.memos = {key: it for key, it in room.memos.items() if not key.startswith(ours)}
    room.told.clear()
    assert room.restart().until(1200).told == []
    assert room.hear(1001, 0xE00B).acknowledge().subjects() == [ENDED]


def test_a_sites_history_shows_who_was_told():
    room = ControlRoom().hear(1001, 0xE007)
    told = [
        (it.site, it.detail["channel"], it.detail["to"]) for it in room.events if it.kind == "told"
    ]
    assert told == [("s1", "mail", ROOM), ("s1", "mail", YARD), ("s1", "pager", "pager")]


def test_what_a_mistyped_address_was_owed_goes_to_the_corrected_one():
    room = ControlRoom(control_room=("rom@example.org",))
    room.delivers = False
    room.hear(1002, 0xE007, 0xE005).until(5)
    room.rules = replace(room.rules, control_room=(ROOM,))
    room.restart().delivers = True
    assert len(room.until(100).subjects()) == 2
    assert room.subjects("rom@example.org") == []


def test_what_a_removed_recipient_was_owed_is_journalled_as_not_told():
    room = ControlRoom(control_room=(ROOM, "old@example.org"))
    room.delivers = False
    room.hear(1002, 0xE007).obey(control_room=(ROOM,), pagers=())
    assert [it.name for it in room.teller.owed] == [ROOM]
    assert {it.detail["to"] for it in room.events if it.kind == "not_told"} == {
        "old@example.org",
        "pager",
    }


@pytest.mark.parametrize(
    ("codes", "said"), [((0xE007,), "not reported over"), ((0xE007, 0xE00B), "Reported over by")]
)
def test_a_deleted_row_without_a_radio_tells_of_its_unacknowledged_opening(codes, said):
    room = ControlRoom().hear(1001, *codes).until(30).relist([replace(SCHOOL, issi=None), MILL])
    room.restart().relist([MILL])
    assert room.subjects() == room.subjects(YARD) == [OPENED, f"No longer monitored: {OPENED}"]
    for part in (said, "taken off the list", "Nobody has acknowledged it."):
        assert part in room.mails()[-1].letter.text


def test_an_opening_in_maintenance_keeps_its_place_when_the_row_is_deleted():
    room = ControlRoom().maintain(["s1"], 60).hear(1001, 0xE007).relist([MILL]).until(70)
    assert f"{PLACE} | Bachweg 1" in room.mails(about="during maintenance")[0].letter.text


@pytest.mark.parametrize("restored_at", [135, 200])
def test_no_end_from_a_backup_is_told_whether_it_was_held_back_or_owed(restored_at):
    room = ControlRoom(group_wait=60).hear(1001, 0xE005).hear(1002, 0xE005).until(100)
    room.delivers = False
    room.hear(1001, 0xE004).until(restored_at)
    assert any(it.news.is_end for _, own in room.teller.held for it in own) or room.teller.owed
    room.restart().fleet.note("journal_replaced", room.now, None, reason="restored")
    room.delivers = True
    assert room.turn().until(400).subjects()[1:] == ["Journal replaced: sirens"]


def test_a_sites_corrected_address_gets_the_open_alarms_that_the_wrong_one_never_did():
    room = ControlRoom([replace(SCHOOL, email=("typo@example.org",))])
    room.delivers = False
    room.hear(1001, 0xE007, 0xE005).until(60).relist([SCHOOL]).delivers = True
    assert room.until(200).subjects(YARD) == room.subjects()
    assert room.subjects() == [OPENED, f"Technical fault: {PLACE}"]
    assert len(room.pages()) == 1


def test_a_summary_that_grows_gets_an_id_of_its_own():
    room, ids = ControlRoom(), set()
    room.delivers = False
    for code in (0xE007, 0xE00A, 0xE00B):
        owed = room.hear(1002, code).acknowledge("s2").teller.owed["mail", ROOM]
        room.teller.sum_up([it.number for it in owed], room.now)
        (summary,) = room.teller.owed["mail", ROOM]
        ids.add(summary.id)
    assert len(ids) == 3
