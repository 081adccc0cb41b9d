import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.simulator.responder import Responder

OK = b"\r\nOK\r\n"


def quiet(make):
    radio = Responder(make)
    radio.receive(b"ATE0\r")
    return radio


def test_forwards_only_between_routing_and_reboot():
    radio = quiet("motorola")
    assert radio.status(1001, 0xE007) == b""
    assert radio.receive(b"AT+CTSP=2,2,20\r") == OK
    assert radio.status(1001, 0xE007) == b"\r\n+CTSDSR: 13,1001,0,9001,0,16\r\nE007\r\n"
    radio.reboot()
    assert radio.status(1001, 0xE007) == b""
    assert radio.receive(b"AT\r") == b"AT\r" + OK


def test_sepura_wants_profile_1_and_only_once():
    radio = quiet("sepura")
    assert radio.receive(b"AT+CTSP=2,2,20\r") == b"\r\n+CME ERROR: 3\r\n"
    assert not radio.routed
    assert radio.receive(b"AT+CTSP=1,2,20\r") == OK
    assert radio.receive(b"AT+CTSP=1,2,20\r") == b"\r\n+CME ERROR: 38\r\n"
    assert b"13,262100100001001,1,262100100009001,1,16,1\r\n" in radio.status(1001, 0xE007)


@pytest.mark.parametrize(("make", "still_routed"), [("motorola", True), ("sepura", False)])
def test_atz_reboots_a_sepura(make, still_routed):
    radio = quiet(make)
    radio.receive(b"AT+CTSP=1,2,20\rATZ\r")
    assert radio.routed == still_routed


@pytest.mark.parametrize(("make", "digits"), [("motorola", 22), ("sepura", 21)])
def test_an_sds_needs_its_own_route_and_is_padded_by_make(make, digits):
    radio = quiet(make)
    radio.receive(b"AT+CTSP=1,3,10\r")
    assert radio.sds(1001, b"\x82text") == b""
    assert len(radio.sds(1001, b"\x0a" + bytes(10), bits=84).split()[-1]) == digits


def test_polls_tell_what_was_set_and_an_unregistered_radio_hears_nothing():
    radio = quiet("sepura")
    radio.route()
    radio.registration, radio.signal = 2, -101
    assert radio.receive(b"AT+CREG?\r").startswith(b"\r\n+CREG: 2,")
    assert radio.receive(b"AT+CSQ?\r") == b"\r\n+CSQ: 6,99\r\n" + OK
    assert radio.receive(b"AT+GMI?\r") == b"\r\n+CME ERROR: 4\r\n"
    assert radio.status(1001, 0xE007) == b""


def test_a_held_message_comes_between_echo_and_result():
    radio = Responder()
    radio.route()
    message = radio.status(1001, 0xE007)
    radio.hold_for_next_reply(message)
    assert radio.receive(b"AT\r") == b"AT\r" + message + OK


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.binary(max_size=40) | st.sampled_from([b"\rAT+CSQ?\r\n", b"AT+CTSP=", b"\r"])))
def test_answers_the_same_however_the_bytes_are_split(pieces):
    piecewise = Responder()
    assert b"".join(map(piecewise.receive, pieces)) == Responder().receive(b"".join(pieces))
