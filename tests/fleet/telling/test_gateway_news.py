"""What is told of the gateway itself, of activations, and each morning."""

from datetime import time

from gateway.fleet.activations.scheme import ActivationRules
from gateway.fleet.messages import Callout
from gateway.fleet.rules import HOUR, Rules
from tests.support.control_room import ROOM, ControlRoom

DEAF = {("SirenRadioDown", ""): "unplugged"}


def observe(room, troubles, until):
    while room.seconds < until:
        room.teller.observe(troubles, room.now)
        room.until(room.seconds + 1)
    return room


def test_a_dead_radio_is_told_after_twenty_seconds_and_once():
    room = observe(observe(ControlRoom(), DEAF, 15), {}, 20)
    assert observe(room, DEAF, 39).told == []
    observe(observe(room, DEAF, 45).restart(), DEAF, 100)
    assert "Cause: unplugged" in room.mails()[0].letter.text
    assert observe(room, {}, 110).subjects() == [
        "No radio is listening: sirens",
        "Ended: No radio is listening: sirens",
    ]
    assert len(room.pages()) == 1


def test_a_radio_that_comes_and_goes_is_paged_three_times_and_ends_once_it_stays():
    room = ControlRoom()
    for start in range(0, 600, 30):
        observe(observe(room, DEAF, start + 24), {}, start + 30)
    assert (len(room.pages()), len(room.mails())) == (3, 5)
    assert len(observe(room.restart(), {}, 700).mails()) == 5
    assert observe(room, {}, 730).subjects()[5:] == ["Ended: No radio is listening: sirens"]
    room.until(2 * HOUR, 600)
    assert len(observe(observe(room, DEAF, 2 * HOUR + 24), {}, 2 * HOUR + 26).mails()) == 8


def test_trouble_that_cannot_be_judged_has_not_ended():
    room = observe(ControlRoom(), {("SirenPagerTrouble", ""): "HTTP 504"}, 20)
    observe(room.restart(), {("SirenPagerTrouble", ""): None}, 400)
    assert (room.subjects(), room.pages()) == (["Paging is not working: sirens"], [])


def test_trouble_with_mail_is_paged():
    room = observe(observe(ControlRoom(), {("SirenMailTrouble", ""): "refused"}, 20), {}, 200)
    assert (room.paged(), room.mails()) == ([("SirenMailTrouble", "")], [])


def test_a_refused_address_gives_one_warning():
    room = observe(ControlRoom(), {("SirenAddressRefused", "x@example.org"): "550"}, 20)
    observe(room.until(25 * HOUR, step=HOUR), {}, 25 * HOUR + 200)
    assert room.subjects() == ["Mail address refused: sirens, x@example.org"]


def test_mail_says_so_when_a_page_is_given_up_unconfirmed():
    room = ControlRoom()
    room.delivers = False
    (page,) = room.hear(1002, 0xE007).teller.owed["pager", "pager"]
    room.teller.unconfirmed(page.number, "HTTP 504", room.now)
    room.turn().restart()
    room.delivers = True
    assert room.turn().pages() == []
    assert "Sabotage: Mühle" in room.mails(about="Page not confirmed")[0].letter.text
    assert room.teller.unconfirmed_pagers == ["pager"]
    assert room.hear(1001, 0xE007).teller.unconfirmed_pagers == []


def test_an_activations_mail_lists_the_sirens_with_their_addresses():
    room = ControlRoom()
    room.fleet.hear(Callout(9000, 1, (0x3000,)), room.now)
    room.hear(1001, 0xE000).until(130).restart().hear(1002, 0xE003).until(200)
    (mail,) = room.mails()
    assert mail.letter.subject.startswith("Sirens that did not sound: 1 (Warning, ")
    assert "== No reply (1) ==\n\n- Mühle, Ahausen (s2) | Mühlweg 2" in mail.letter.text
    assert room.paged() == [("SirenActivationFailed", "")]


def test_an_intruder_is_told_once_an_hour_and_counted():
    rules = Rules(activations=ActivationRules(authorised_senders=frozenset({9000})))
    room = ControlRoom(fleet_rules=rules, daily_report=time(12))
    for number in range(3):
        room.fleet.hear(Callout(666, number, (0x3000 + number,)), room.now)
    assert room.turn().subjects() == ["Unauthorised attempt to alarm: ISSI 666"]
    assert "Unauthorised Callouts: 3" in room.until(HOUR, 60).mails(about="Daily")[0].letter.text


def test_the_daily_report():
    room = ControlRoom(daily_report=time(7)).hear(1001, 0xE009).until(100)
    room.fleet.stop_listening(room.now, "unplugged")
    room.until(130).fleet.start_listening(room.now)
    room.delivers = False
    room.hear(1001, 0xE00A).teller.give_up(
        [room.teller.owed["pager", "pager"][0].number], "gone", room.now
    )
    room.delivers = True
    (report,) = room.turn().restart().until(21 * HOUR, step=60).mails(about="Daily")
    assert report.seconds == 20 * HOUR + 10
    assert report.letter.subject == "Daily report: sirens: 1 of 2 sirens can sound"
    for part in (
        "Cannot sound: 0. Not known: 1.",
        "== Open (2) ==\n\n- Overheat: Schule",
        "== Not known: Never heard (1) ==\n\n- Mühle",
        "From 2026-03-12 11:01:40 to 2026-03-12 11:02:10 | 30 s | unplugged",
        "Overheat: Schule, Ahausen (s1) | To pager | 2026-03-12 11:02:10 | gone",
    ):
        assert part in report.letter.text
    assert {it.telling.recipient.name for it in room.told if it.seconds == report.seconds} == {ROOM}
    assert "all the time" in room.until(45 * HOUR, step=60).mails(about="Daily")[1].letter.text


def test_a_report_that_was_missed_comes_once_and_a_clock_set_back_brings_none():
    room = ControlRoom(daily_report=time(7))
    room.wall_offset += 72 * HOUR
    assert len(room.restart().until(600, 60).mails(about="Daily")) == 1
    room.wall_offset -= 10 * HOUR
    assert len(room.until(10 * HOUR, 600).mails(about="Daily")) == 1
