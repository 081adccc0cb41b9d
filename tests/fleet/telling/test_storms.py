"""Many alarms at once."""

from dataclasses import replace

from gateway.fleet.deadline_rules import DEFAULT_LIMITS, DeadlineRules, Limits
from gateway.fleet.rules import HOUR, Rules
from gateway.fleet.vocabulary import Kind
from tests.support.control_room import CHIEF, YARD, ControlRoom, district


def lose_mains(room, sites, within=0):
    start = room.seconds
    for number, site in enumerate(sites):
        room.until(start + within * number // len(sites)).hear(site.issi, 0xE008)
    return room


def wide_cuts(room):
    return [title for alert, title in room.paged() if alert == "SirenWidePowerCut"]


def test_a_blackout_is_few_mails_and_pages_that_leave_nothing_out():
    sites = district(kind=Kind.MOTOR)
    for order in (sites, sorted(sites, key=lambda it: it.municipality)):
        room = lose_mains(ControlRoom(sites), order, within=60).restart().until(2000, step=5)
        assert len(room.mails()) <= 3
        assert len(room.pages()) <= 3
        assert sorted(wide_cuts(room)) == [f"Ort {n}" for n in range(8)]
        text = room.mails()[-1].letter.text
        assert all(f"({site.id})" in text for site in sites)


def test_a_power_cut_mail_leads_with_the_area_then_the_silenced_sirens():
    sites = district(6, 1)
    sites[4] = replace(sites[4], kind=Kind.MOTOR, address="Am Turm 4")
    (mail,) = lose_mains(ControlRoom(sites), sites).until(100).mails()
    assert mail.letter.subject == "Wide power cut: Ort 0"
    parts = [(it.heading, len(it.entries)) for it in mail.letter.parts if it.entries]
    assert parts == [
        ("Area", 1),
        ("1 siren without mains cannot sound", 1),
        ("What to do", 2),
        ("5 other sites without mains", 5),
    ]
    assert "6 of 6 sites are without mains." in mail.letter.text
    assert "Mast 4, Ort 0 (m4) | Am Turm 4" in mail.letter.text


def test_a_long_power_cuts_reminder_says_whose_battery_is_probably_empty():
    sites = district(4, 1, heartbeat_hours=100)
    sites[0] = replace(sites[0], battery_hours=100)
    room = lose_mains(ControlRoom(sites), sites).until(25 * 3600, 600)
    rows = room.mails(about="Reminder: Wide power cut")[0].letter.text.splitlines()
    assert ["Battery probably" in it for it in rows if "- Mast" in it] == [False, True, True, True]


def test_neither_a_sites_page_nor_another_municipalitys_hushes_a_blackout():
    sites = district(20, 2)
    room = ControlRoom(sites).hear(2000, 0xE008, 0xE009).until(150)
    assert [alert for alert, _ in room.paged()] == ["SirenMainsAndBattery"]
    assert wide_cuts(lose_mains(room, sites[::2]).until(200)) == ["Ort 0"]
    assert wide_cuts(lose_mains(room, sites[1::2]).until(300)) == ["Ort 0", "Ort 1"]


def test_a_blackout_does_not_wait_behind_a_single_sites_mail():
    sites = district(6, 1)
    room = lose_mains(lose_mains(ControlRoom(sites), sites[:1]).until(15), sites[1:]).until(200)
    assert [it.seconds for it in room.mails()] == [40, 55]


def test_what_a_quiet_held_back_is_paged_afterwards_if_it_still_stands():
    room = ControlRoom(district(40, 2)).hear(2000, 0xE008, 0xE009).until(150)
    room.hear(2002, 0xE008, 0xE009).hear(2004, 0xE008, 0xE009).until(400).hear(2004, 0xE00C)
    assert len(room.restart().until(939).pages()) == 1
    assert [title for _, title in room.until(2000).paged()] == [
        "Mast 0, Ort 0 (m0)",
        "Mast 2, Ort 0 (m2)",
    ]


def test_overdue_repairs_are_held_back_and_never_dropped():
    rules = Rules(
        deadlines=DeadlineRules(DEFAULT_LIMITS | {Kind.ELECTRONIC: Limits(repair_hours=1)})
    )
    room = ControlRoom(district(20, 1), rules).hear(2000, 0xE005).until(200).hear(2001, 0xE005)
    room.until(2 * HOUR, step=10)
    assert [it.seconds for it in room.pages()] == [3610, 4510]
    assert len(room.mails(CHIEF, "Repair overdue")) == 2


def test_a_shortened_list_does_not_end_a_blackout():
    sites = district(6, 1)
    room = lose_mains(ControlRoom(sites), sites).until(200).relist(sites[:2]).until(400)
    assert room.subjects()[-1] == "No longer monitored: Wide power cut: Ort 0"
    assert "Ended" not in room.mails()[-1].letter.text


def test_the_return_of_mains_ends_it():
    sites = district(6, 1)
    room = lose_mains(ControlRoom(sites), sites).until(200)
    for site in sites:
        room.hear(site.issi, 0xE00C)
    assert room.until(400).subjects()[1:] == ["Ended: Wide power cut: Ort 0"]


def test_warnings_of_a_kind_share_mails_and_reminders():
    room = ControlRoom(district(30, kind=Kind.MOTOR), min_unavailable=99)
    for number in range(30):
        room.until(number * 3).hear(2000 + number, 0xE005)
    room.until(300).until(40 * HOUR, step=300)
    assert [it.seconds for it in room.mails()][:3] == [10, 85, 160]
    assert [len(it.news) for it in room.mails(about="Reminder")] == [30]


def test_a_sites_address_hears_of_its_own_sites_alone():
    sites = district(6, 1)
    sites[0] = replace(sites[0], email=(YARD,))
    (mail,) = lose_mains(ControlRoom(sites), sites).until(200).mails(YARD)
    assert [it.place.site for it in mail.telling.news] == ["m0"]


def test_a_fault_that_is_back_is_not_called_ended():
    room = ControlRoom().hear(1001, 0xE005).until(11).hear(1001, 0xE004).until(50)
    room.hear(1001, 0xE005).until(200)
    assert len(room.mails()) == 2
    assert "Ended" not in room.mails()[1].letter.text
