from threading import Event

import pytest

from gateway.radio.tetracontrol.pulse import Pulse


@pytest.fixture
def pings():
    return []


@pytest.fixture
def pulse(pings):
    """Has had its first ping, sent at 100, answered."""
    pulse = Pulse(lambda: pings.append(Event()) or pings[-1], every=5, patience=2)
    assert not pulse.is_alive(100)
    pings[0].set()
    assert pulse.is_alive(100.1)
    return pulse


def test_an_unanswered_ping_ends_it_as_of_the_last_answered_one(pulse, pings):
    assert [pulse.is_alive(it) for it in (104, 105, 107, 107.2, 120)] == [True] * 3 + [False] * 2
    assert (pulse.proven_at, len(pings)) == (100, 2)
    pings[1].set()
    assert pulse.is_alive(121)


def test_a_message_is_proof_too(pulse):
    pulse.is_alive(105)
    pulse.prove(105.8, 106)
    assert pulse.is_alive(112) and not pulse.is_alive(114)
    assert pulse.proven_at == 105.8


def test_time_in_which_we_did_not_read_is_not_held_against_it(pulse):
    pulse.excuse(20)
    assert pulse.is_alive(127) and pulse.is_alive(128.9) and not pulse.is_alive(129.1)
