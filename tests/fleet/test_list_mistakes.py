"""Changes of the site list that once lost a fault or a doubt."""

from dataclasses import replace

import pytest

from gateway.fleet.refusals import OutdatedError
from gateway.fleet.rules import HOUR
from gateway.fleet.site import Site
from tests.support.control_room import MILL, SCHOOL, YARD, ControlRoom


def heard(sites=(SCHOOL, MILL)):
    return ControlRoom(sites).hear(1001, 0xE004).hear(1002, 0xE004).until(20)


def deaf(room, seconds):
    room.fleet.stop_listening(room.now, "unplugged")
    room.until(room.seconds + seconds, seconds).fleet.start_listening(room.now)
    return room.turn()


def test_a_spell_counts_for_a_site_that_was_off_the_list():
    room = deaf(heard().relist([SCHOOL]), 2 * HOUR).relist([SCHOOL, MILL])
    assert room.state("s2").doubt.reason == "not_listening"


def test_a_removed_site_that_speaks_again_has_caught_up():
    room = heard().hear(1002, 0xE005, 0xE004).relist([SCHOOL])
    state = deaf(room, 2 * HOUR).hear(1002, 0xE00C).state("1002")
    assert (state.faults, state.doubt.reason) == ([], "not_listening")


@pytest.mark.parametrize("is_listed_first", [True, False])
def test_a_new_radios_first_status_is_no_proof(is_listed_first):
    room, sites = deaf(heard(), 2000), [SCHOOL, replace(MILL, issi=5)]
    room = room.relist(sites if is_listed_first else room.sites).hear(5, 0xE00C).relist(sites)
    assert deaf(room, 2000).state("s2").doubt.reason == "not_listening"


def test_a_site_with_no_id_keeps_its_faults_when_its_new_radio_spoke_first():
    room = ControlRoom([Site("1", 1, "School")]).hear(1, 0xE005).hear(2, 0xE00C)
    assert room.relist([Site("2", 2, "School")]).state("2").faults == ["technical"]


def test_a_removed_site_comes_back_with_its_faults_when_its_new_radio_spoke_first():
    room = heard().hear(1001, 0xE005).relist([MILL]).hear(5, 0xE00C)
    assert room.relist([replace(SCHOOL, issi=5), MILL]).state("s1").faults == ["technical"]


def test_an_issi_that_moves_in_two_lists_takes_its_faults_along():
    room = heard().hear(1001, 0xE005).relist([replace(SCHOOL, issi=None), MILL]).restart()
    room.relist([replace(SCHOOL, issi=None), replace(MILL, issi=1001)])
    assert [room.state(it).faults for it in ("s1", "s2")] == [[], ["technical"]]


def test_an_issi_that_never_spoke_takes_no_fault_along():
    room = heard().hear(1001, 0xE005).relist([replace(SCHOOL, issi=5), MILL])
    room.relist([replace(SCHOOL, issi=6), replace(MILL, issi=5)])
    assert [room.state(it).faults for it in ("s1", "s2")] == [["technical"], []]


def test_silence_goes_on_while_the_issi_is_left_out():
    room = heard().relist([replace(SCHOOL, issi=None), MILL]).until(30 * HOUR, HOUR)
    assert room.relist([SCHOOL, MILL]).state("s1").faults == ["silent"]


def test_a_wrong_place_is_told_even_at_a_restore():
    room = heard().hear(1001, 0xE007)
    room.fleet.set_sites([replace(SCHOOL, issi=1002), replace(MILL, issi=1001)], room.now)
    room.fleet.note("journal_replaced", room.now, reason="restored")
    assert room.turn().subjects(YARD)[-1].startswith("Wrong place")


def test_a_missed_opening_must_be_acknowledged_before_its_sender_is_forgotten():
    room = ControlRoom().hear(7, 0xE00B)
    with pytest.raises(OutdatedError):
        room.fleet.desk.forget("7", room.now, "Desk")


def test_a_sender_that_is_back_has_its_own_faults_though_another_site_once_had_its_issi():
    moved = replace(SCHOOL, issi=1002)
    room = heard().relist([SCHOOL]).relist([moved]).hear(1002, 0xE005).relist([])
    assert room.hear(1002, 0xE00C).state("1002").faults == ["technical"]


def test_a_forgotten_sender_falls_into_doubt_alike_with_a_restart_and_without():
    rooms = [ControlRoom().hear(7, 0xE004) for _ in range(2)]
    for room in rooms:
        room.fleet.desk.forget("7", room.now, "Desk")
        room.turn()
    rooms[1].restart()
    one, other = (deaf(it, 2 * HOUR).hear(7, 0xE00C).state("7").doubt for it in rooms)
    assert one == other is not None


def test_an_opening_that_moves_on_from_a_deleted_row_is_not_told_as_ended():
    room = heard().hear(1001, 0xE007).relist([replace(SCHOOL, issi=5), MILL]).relist([MILL])
    room.relist([replace(MILL, issi=1001)])
    assert room.subjects(about="Ended: Sabotage") == []
    assert "Sabotage: Mühle, Ahausen (s2)" in room.subjects()
