from types import SimpleNamespace

import pytest

from gateway.engine import clock


@pytest.fixture
def machine(monkeypatch):
    machine = SimpleNamespace(uptime=1000.0, wall=1.8e9, boot="first")
    fake = SimpleNamespace(monotonic=lambda: machine.uptime, time=lambda: machine.wall)
    monkeypatch.setattr(clock, "time", fake)
    monkeypatch.setattr(clock, "boot_id", lambda: machine.boot)
    return machine


@pytest.mark.parametrize(
    ("boot", "uptime", "steady"), [("first", 1130, 130), ("second", 20, 120), (None, 5000, 100)]
)
def test_steady_time_counts_only_what_is_certain_of_an_absence(machine, boot, uptime, steady):
    before = clock.Clock()
    machine.uptime += 100
    saved = before.save(before.now())
    machine.boot, machine.uptime, machine.wall = boot, uptime, 0.0
    assert clock.Clock(saved).now().steady == steady
