"""When the gateway counts as down and as back, on a clock that the test moves."""

import pytest

from gateway.fleet.instant import Instant
from gateway.watcher.vigil import Look, Outage, Vigil


class Night:
    def __init__(self, has_just_booted=False):
        self.seconds, self.runs, self.told = 0, 1, []
        self.vigil = Vigil(None, self.now, has_just_booted)

    @property
    def now(self):
        return Instant(self.seconds, 1_700_000_000 + self.seconds)

    def see(self, look, seconds, step=1):
        for _ in range(seconds // step):
            self.seconds += step
            if news := self.vigil.see(look, self.now):
                self.told.append((self.seconds, news.turn))
        return self

    def up(self, seconds):
        return self.see(Look(run=str(self.runs)), seconds)

    def down(self, seconds, step=1):
        self.runs += 1
        return self.see(Look("refused"), seconds, step)

    def restart_watcher(self):
        stored = Outage.model_validate_json(self.vigil.outage.model_dump_json())
        self.vigil = Vigil(stored, self.now)
        return self


@pytest.mark.parametrize("step", [1, 5])
def test_a_death_and_the_return_are_told_once_each(step):
    assert Night().up(10).down(600, step).up(600).told == [(30, "new"), (621, "ended")]


def test_a_hung_engine_counts_from_its_last_turn():
    night = Night().up(15)
    for idle in range(6, 30):
        night.see(Look("stuck", "1", idle), 1)
    assert night.told == [(30, "new")]


def test_restarts_wake_nobody():
    assert not Night().up(5).down(19).up(100).down(5).up(5).down(5).up(5).down(5).up(99).told


def test_a_boot_gives_more_time_but_only_once():
    assert Night(has_just_booted=True).down(100).up(5).down(20).told == [(125, "new")]
    assert Night(has_just_booted=True).down(200).told == [(120, "new")]


def test_a_watcher_that_was_frozen_itself_blames_nobody():
    assert not Night().up(5).down(600, step=600).up(60).told


def test_a_restart_of_the_watcher_repeats_and_forgets_nothing():
    night = Night().down(30).restart_watcher().down(60).restart_watcher().up(20)
    assert night.restart_watcher().up(60).told == [(20, "new"), (101, "ended")]


@pytest.mark.parametrize(
    ("up", "down", "within", "most"),
    [(1, 4, 30, 1), (3, 0, 30, 1), (15, 5, 101, 1), (15, 25, 40, 5), (100, 25, 130, 5)],
)
def test_a_crash_loop_neither_hides_nor_floods(up, down, within, most):
    night = Night()
    while night.seconds < 7200:
        night.up(up).down(down)
    assert night.told[0][0] <= within
    assert len(night.told) <= most
    assert night.told[-1][1] == "new"
    assert night.up(1000).told[-1][1] == "ended"


def test_prometheus_is_believed_only_where_the_watcher_saw_nothing():
    night = Night().up(5)
    steps = [(night.up, 1), (night.down, 10), (night.down, 10), (night.up, 30), (night.up, 60)]
    verdicts = [step(seconds).vigil.has_told(night.now) for step, seconds in steps]
    assert verdicts == [False, None, True, True, False]
