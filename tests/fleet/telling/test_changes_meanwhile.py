"""Things change while people are still to be told."""

from dataclasses import replace
from datetime import time

import pytest

from gateway.fleet.rules import HOUR
from gateway.fleet.vocabulary import Kind
from gateway.pager.from_news import page_of
from tests.support.control_room import (
    CHIEF,
    ENGLISH,
    MILL,
    ROOM,
    SCHOOL,
    YARD,
    ControlRoom,
    district,
)

OPEN, CLOSED, HOT, COOL, NO_MAINS, MAINS = 0xE007, 0xE00B, 0xE00A, 0xE00E, 0xE008, 0xE00C
NOBODY = {"control_room": (), "escalation": (), "pagers": ()}
EVERYBODY = {"control_room": (ROOM,), "escalation": (CHIEF,), "pagers": ("pager",)}


def report(room, sites, code):
    for site in sites:
        room.hear(site.issi, code)
    return room


def titles(room):
    return [page_of(it.telling, ENGLISH, None).title(50) for it in room.pages()]


def restore(room):
    room.restart().fleet.note("journal_replaced", room.now, None, reason="restored")
    room.delivers = True
    return room.turn()


def test_a_maintenance_does_not_end_a_blackout_that_has_spread():
    sites = district(8, 1)
    room = report(ControlRoom(sites), sites[:4], NO_MAINS).until(100)
    report(room.maintain([it.id for it in sites], HOUR), sites[4:], NO_MAINS).until(200)
    report(room, sites[:1], MAINS).until(500)
    assert room.subjects() == ["Wide power cut: Ort 0"]
    report(room, sites, MAINS).until(800)
    assert room.subjects()[1:] == ["Ended: Wide power cut: Ort 0"]
    assert "of 8" not in room.mails()[-1].letter.text


def test_a_blackout_that_was_paged_as_over_is_paged_at_once_when_it_is_back():
    sites = district(4, 1)
    room = ControlRoom(sites)
    room.delivers = False
    report(report(room, sites, NO_MAINS).until(60), sites, MAINS).until(200).delivers = True
    report(room.turn(), sites, NO_MAINS).until(260)
    assert titles(room) == ["Ended: Wide power cut: Ort 0", "Wide power cut: Ort 0"]


def test_a_waiting_page_knows_of_an_end_that_a_maintenance_keeps_from_the_mail():
    room = ControlRoom()
    room.delivers = False
    room.hear(1002, OPEN).maintain(["s2"], HOUR).hear(1002, CLOSED).acknowledge("s2")
    room.delivers = True
    assert titles(room.turn()) == ["Ended: Sabotage: Mühle, Ahausen (s2)"]


@pytest.mark.parametrize("has_bulletin", [False, True])
def test_an_acknowledgement_calls_off_an_escalation_that_has_not_gone_out(has_bulletin):
    room = ControlRoom(escalate_after=60, has_bulletin=has_bulletin).hear(1002, OPEN)
    room.delivers = False
    assert len(room.until(70).teller.owed) == 2
    assert len(room.teller.bulletin) == has_bulletin
    assert (room.acknowledge("s2").teller.owed, room.teller.bulletin) == ({}, ())


def test_alarms_that_had_nobody_to_go_to_are_told_once_there_is_somebody():
    room = ControlRoom(district(3)).hear(2000, OPEN)
    room.delivers = False
    room.hear(2001, OPEN).obey(**NOBODY).hear(2002, OPEN).restart().delivers = True
    room.obey(**EVERYBODY).restart().until(100)
    assert (
        titles(room) == room.subjects() == [f"Sabotage: Mast {n}, Ort {n} (m{n})" for n in range(3)]
    )


def test_taking_a_failing_pager_out_of_the_settings_is_no_recovery():
    room = ControlRoom()
    for second in (0, 11):
        room.until(second).teller.observe({("SirenPagerTrouble", "pager"): "HTTP 504"}, room.now)
    room.turn().obey(pagers=("other",)).teller.observe({}, room.now)
    assert room.turn().subjects()[1:] == [
        "No longer monitored: Paging is not working: sirens, pager"
    ]


def test_what_alertmanager_may_still_have_gathered_is_told_after_the_switch():
    sites = district(3)
    room = ControlRoom(sites, has_bulletin=True, min_unavailable=99, **NOBODY)
    report(room, sites[:2], 0xE005)
    room.until(300).hear(2001, 0xE004).hear(2002, 0xE005, OPEN).until(340).restart()
    room.obey(has_bulletin=False, **EVERYBODY).restart().until(500)
    assert [(it.turn, it.place.site) for mail in room.told for it in mail.news] == [
        ("new", "m2"),
        ("ended", "m1"),
    ]


def test_an_end_that_was_owed_is_left_to_alertmanager_by_the_switch():
    room = ControlRoom().hear(1002, HOT)
    room.delivers = False
    room.hear(1002, COOL).until(40).obey(has_bulletin=True, **NOBODY)
    assert [it.news.turn for it in room.teller.bulletin] == ["ended"]


def test_a_restore_wakes_nobody_for_what_was_over_in_the_backup_and_reports_it():
    room = ControlRoom(daily_report=time(12))
    room.delivers = False
    restore(room.hear(1002, OPEN, CLOSED).acknowledge("s2")).until(HOUR, 60)
    assert room.pages() == []
    assert not room.mails(about="Sabotage")
    assert "Sabotage: Mühle" in room.mails(about="Daily")[0].letter.text.partition("Not deliv")[2]


def test_after_a_restore_people_have_their_time_to_acknowledge_anew():
    room = restore(ControlRoom(escalate_after=600).hear(1002, OPEN).until(590, 10))
    assert not room.until(1180, 10).mails(CHIEF)
    assert room.until(1190).mails(CHIEF)


def test_a_report_that_is_overdue_at_the_start_waits_for_the_radio():
    room = ControlRoom(daily_report=time(12)).until(60)
    room.fleet.stop_listening(room.now, "stopped")
    room.turn().seconds = 2 * HOUR
    assert not room.restart().until(2 * HOUR + 5).mails(about="Daily")
    room.fleet.start_listening(room.now)
    assert room.turn().subjects(about="Daily") == ["Daily report: sirens: 0 of 2 sirens can sound"]


def test_the_mail_for_a_removed_site_says_that_its_unacknowledged_opening_stands():
    room = ControlRoom().hear(1001, OPEN).relist([MILL]).until(20)
    assert "That alarm still stands." in room.mails(about="Unlisted")[0].letter.text


@pytest.mark.parametrize("seconds_between", [0, 100])
def test_recipients_that_are_corrected_in_two_steps_miss_nothing(seconds_between):
    room = ControlRoom(control_room=("typo@example.org", "typo2@example.org"), pagers=("old",))
    room.delivers = False
    room.hear(1002, OPEN, 0xE005)
    room.obey(control_room=(*room.rules.control_room, ROOM), pagers=("old", "new")).restart()
    room.until(seconds_between).obey(control_room=(ROOM,), pagers=("new",)).delivers = True
    assert [it.partition(":")[0] for it in room.until(300).subjects()] == [
        "Sabotage",
        "Technical fault",
    ]
    assert [it.telling.recipient.name for it in room.pages()] == ["new"]


def test_a_further_recipient_is_not_told_what_the_others_have_had():
    room = ControlRoom().hear(1002, OPEN)
    told = len(room.told)
    room.obey(control_room=(ROOM, "new@example.org"), pagers=("pager", "new")).until(300)
    assert len(room.told) == told


def test_faults_of_a_maintenance_are_no_longer_monitored_when_their_site_leaves_the_list():
    room = ControlRoom().maintain(["s1"], HOUR).hear(1001, 0xE005, OPEN).until(100)
    room.relist([MILL]).restart().until(2 * HOUR, 60)
    assert room.subjects(about="No longer monitored") == [
        f"No longer monitored: {it}: Schule, Ahausen (s1)" for it in ("Sabotage", "Technical fault")
    ]
    assert "Its fault was not reported over." in room.mails(about="Sabotage")[0].letter.text
    assert room.pages() == []


@pytest.mark.parametrize(("by_the_list", "turn"), [(True, "unmonitored"), (False, "ended")])
def test_too_few_sirens_end_when_silent_ones_report_and_not_when_they_need_not(by_the_list, turn):
    sites = district(4, 1)
    room = report(ControlRoom(sites), sites, 0xE004).until(27 * HOUR, 600)
    if by_the_list:
        room.relist([replace(it, kind=Kind.MOTOR) for it in sites])
    else:
        report(room, sites, 0xE004)
    said = (it for mail in room.until(28 * HOUR, 60).mails() for it in mail.news)
    assert [it.turn for it in said if it.alert == "SirenTooFewAvailable"] == ["new", turn]


def take(room, address):
    owed = room.teller.owed.get(("mail", address), ())
    room.teller.told([it.number for it in owed], room.now)
    return room.turn()


@pytest.mark.parametrize("is_summed_up", [False, True])
def test_an_heir_of_two_addresses_gets_an_alarms_news_once_and_in_order(is_summed_up):
    room = ControlRoom(control_room=(ROOM, "typo@example.org"))
    room.delivers = False
    take(room.hear(1002, OPEN, CLOSED).acknowledge("s2").until(10), ROOM).hear(1002, OPEN)
    if is_summed_up:
        owed = room.teller.owed["mail", "typo@example.org"]
        room.teller.sum_up([it.number for it in owed], room.now)
    owed = room.obey(control_room=(ROOM, "new@example.org")).restart().teller.owed
    said = [news.turn for it in owed["mail", "new@example.org"] for news in it.news]
    assert said == ["new", "ended", "new"]


def test_an_heir_gets_only_what_belongs_to_its_role_and_a_sites_address_keeps_its_own():
    room = ControlRoom(control_room=(ROOM, YARD), escalation=(YARD,), escalate_after=60)
    room.delivers = False
    room.hear(1001, OPEN, 0xE005).until(100)
    room.obey(control_room=(ROOM,), escalation=(CHIEF,)).delivers = True
    assert room.turn().subjects(CHIEF) == ["Still unacknowledged: Sabotage: Schule, Ahausen (s1)"]
    assert "Sabotage: Schule, Ahausen (s1)" in room.subjects(YARD)


@pytest.mark.parametrize(("works_for", "paged"), [(0, ["s1", "s2"]), (400, [])])
def test_a_switch_back_tells_what_alertmanager_could_not(works_for, paged):
    room = ControlRoom((SCHOOL, MILL))
    room.delivers = False
    room.hear(1001, OPEN).obey(has_bulletin=True, **NOBODY).until(200).hear(1002, HOT)
    room.teller.observe({}, room.now, is_relaying=False)
    for second in (210, 210 + works_for):
        room.until(second).teller.observe({}, room.now)
    room.turn().restart().obey(has_bulletin=False, **EVERYBODY).delivers = True
    assert [it.news[0].place.site for it in room.turn().pages()] == paged
