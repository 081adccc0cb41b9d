"""Doubt and limited maintenance on the command line, with the real daemon."""

from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway
from tests.support.waiting import eventually


def test_confirming_says_what_stays_and_a_maintenance_what_it_mutes(tmp_path):
    settings = {"rules": {"deaf_tolerance": 0.01}, "debounce": {"silent": {"raise_after": 0.5}}}
    with SimulatedRadio() as radio, Gateway(tmp_path, radio, **settings) as gateway:
        gateway.hear(1002, 0xE004)
        gateway.stop()
        gateway.start()
        eventually(lambda: gateway.api("sites/s001")["faults"] == ["silent"])
        status = gateway.cli("status").out
        assert "Cannot sound: 0. Not known: 3.\n1 of 3 sites have been heard." in status
        assert "Too long without listening  1 " in status
        assert "No open alarms." in status

        for whom in ((), ("--all", "s002"), ("s002", "typo")):
            assert gateway.cli("confirm", *whom, "--reason", "x").status != 0
        assert gateway.api("sites/s002")["doubt"]["reason"] == "not_listening"
        assert gateway.cli("confirm", "--all", "--reason", "Asked around").out.splitlines() == [
            "1 site confirmed: s002",
            "2 sites stay in doubt (Never heard): a/b, s001",
        ]
        assert gateway.api("overview")["counts"]["can_sound"] == 1

        start = ("maintenance", "start", "s002", "--for", "1h", "--reason", "Grid", "--faults")
        assert "may be a fire" in gateway.cli(*start, "overheat").err
        assert gateway.cli(*start, "power").out.endswith("only: Mains failure, Battery fault\n")
        gateway.hear(1002, 0xE007)
        assert gateway.cli("status").out.endswith("unacknowledged\n")
