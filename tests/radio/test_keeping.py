"""What a restart goes by: the spool, the signs of a reboot, and copies among what waited."""

import os
from contextlib import closing

import pytest

from gateway.engine.lobby import Lobby
from gateway.fleet.copies import CopyFilter
from gateway.fleet.messages import Status
from gateway.radio.dialogue import Dialogue
from gateway.radio.health import Health
from gateway.radio.settings import RadioSettings
from gateway.radio.spool import Reading, Spool
from gateway.radio.survival import Survival
from gateway.simulator.responder import Responder

OPEN, SHUT = 0xE007, 0xE00F


def test_bytes_survive_a_kill_straight_after_the_read():
    out, into = os.pipe()
    with closing(Spool()) as spool:
        first = spool.seal(Reading(1.0, 2.0, False, b"first"))
        os.write(into, b"second")
        spool.read_from(out)
        with closing(Spool(os.dup(spool.descriptor))) as successor:
            assert successor.recover(5.0) == [first, Reading(5.0, 0.0, False, b"second")]
            successor.write_note({"name": "main"})
            successor.clear()
            assert (successor.recover(6.0), successor.read_note()) == ([], {"name": "main"})
    os.close(out)
    os.close(into)


def test_nothing_is_stored_before_the_engine_runs():
    assert not Lobby().is_stored()


def set_up(radio, survival=None):
    health = Health("main", False, lambda *_: None)
    dialogue = Dialogue(RadioSettings(url="/dev/x"), health, 0.0, survival=survival)
    for now in range(100, 300):
        if command := dialogue.next_command(now / 100):
            for line in (
                radio.receive(f"{command}\r".encode()).decode().replace("\x1a", "\n").splitlines()
            ):
                if line:
                    dialogue.take_line(line, now / 100)
    assert health.state.up
    return dialogue.reboot_signs(on_trial=False)


@pytest.mark.parametrize("reboots", [False, True])
@pytest.mark.parametrize(
    ("make", "quirks", "shows"),
    [
        ("motorola", {"lists_routes": False}, {"echo"}),
        ("motorola", {"echoes": False}, {"list"}),
        ("sepura", {"echoes": False}, {"repeat"}),
        ("motorola", {"lists_routes": False, "echoes": False}, set()),
    ],
)
def test_routing_is_proved_only_by_a_radio_that_would_show_a_reboot(make, quirks, shows, reboots):
    radio = Responder(make, **quirks)
    assert set_up(radio) == shows
    if reboots:
        radio.reboot()
    survival = Survival(shows)
    set_up(radio, survival)
    assert survival.is_proved == (bool(shows) and not reboots)


@pytest.mark.parametrize(
    ("waited", "statuses", "accepted"),
    [
        (35, [("a", OPEN), ("a", OPEN)], [OPEN, OPEN]),
        (3, [("a", OPEN), ("a", OPEN)], [OPEN]),
        (35, [("a", OPEN), ("a", OPEN), ("b", OPEN), ("b", OPEN)], [OPEN, OPEN]),
        (35, [("a", OPEN), ("a", SHUT), ("b", OPEN), ("b", SHUT)], [OPEN, SHUT]),
        (3, [("a", OPEN), ("b", SHUT), ("b", OPEN)], [OPEN, SHUT, OPEN]),
    ],
)
def test_statuses_that_waited_keep_their_number_and_order(waited, statuses, accepted):
    copies = CopyFilter(10)
    new = [code for it, code in statuses if not copies.is_copy(Status(1, code, it), 0.0, waited)]
    assert new == accepted
