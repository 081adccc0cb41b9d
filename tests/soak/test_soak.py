import time

import pytest

from tests.soak.alarms import ENDED, NEW
from tests.soak.checks import CHECKS, breaches
from tests.soak.clock import STEP, true_time
from tests.soak.plan import KINDS, make_plan
from tests.soak.run import soak
from tests.soak.spoilers import SPOILERS
from tests.soak.telling_checks import the_watcher_tells_each_death_once
from tests.soak.telling_spoilers import death


@pytest.mark.timeout(240)
def test_nothing_is_lost_under_one_fault_of_each_kind_and_every_check_can_fail(tmp_path):
    evidence = soak(tmp_path, make_plan(len(KINDS), seed=1), seed=1)

    assert {fault.kind for fault in evidence.struck} == set(KINDS)
    assert breaches(evidence) == {}
    times = [row["time"] for row in evidence.messages]
    assert max(times) - min(times) > STEP / 2, "the daemon's clock did not jump"

    for check in CHECKS:
        for spoil in SPOILERS[check]:
            assert list(check(spoil(evidence))), f"{check.__name__} misses {spoil.__name__}"
    assert not list(the_watcher_tells_each_death_once(death(evidence, (NEW, 20), (ENDED, 45))))


def test_the_seed_decides_the_plan():
    assert make_plan(200, seed=1) == make_plan(200, seed=1) != make_plan(200, seed=2)
    assert sum(map(len, make_plan(200, seed=1))) == 200


def test_too_few_faults_for_one_of_each_kind_are_refused():
    with pytest.raises(ValueError, match="one of each kind"):
        make_plan(len(KINDS) - 1, seed=1)


@pytest.mark.parametrize("steps", [-1500, -1, 0, 1, 1500])
def test_a_jumped_time_is_taken_back_to_the_true_one(steps):
    earlier = time.time() - 7500
    assert true_time(earlier + steps * STEP) == pytest.approx(earlier, abs=1e-4, rel=0)
