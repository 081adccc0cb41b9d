"""Which fault strikes when. The same seed gives the same plan."""

import random
from typing import NamedTuple

SECONDS_PER_FAULT = 1.5
MOST_FAULTS = 5000  # keeps a run well within half a step of the clock


class Kind(NamedTuple):
    name: str  # of the method of `Stage` that causes it
    target: str
    weight: int
    longest: float  # seconds; beyond the gateway's time-outs, so that some faults trip them


KINDS = (
    Kind("kill_daemon", "daemon", 6, 1.0),
    Kind("stop_broker", "broker", 3, 2.0),
    Kind("freeze_broker", "broker", 3, 3.5),
    Kind("wipe_broker", "broker", 3, 0.5),
    Kind("deny_by_acl", "broker", 3, 2.5),
    Kind("deny_by_password", "broker", 3, 2.0),
    Kind("stop_database", "database", 4, 2.5),
    Kind("freeze_database", "database", 5, 3.5),
    Kind("unplug_radio", "radio", 5, 1.5),
    Kind("reboot_radio", "radio", 4, 3.5),
    Kind("clock_forward", "clock", 4, 0.5),
    Kind("clock_back", "clock", 4, 0.5),
)


class Fault(NamedTuple):
    kind: Kind
    at: float  # seconds into the run
    lasts: float
    seed: int  # for whatever else the fault has to choose


def make_plan(count: int, seed: int) -> list[list[Fault]]:
    """A list of faults for each target. Those of different targets overlap as they happen to."""
    if not len(KINDS) <= count <= MOST_FAULTS:
        raise ValueError(f"give from {len(KINDS)} faults, one of each kind, to {MOST_FAULTS}")
    rng = random.Random(seed)
    kinds = [*KINDS, *rng.choices(KINDS, [it.weight for it in KINDS], k=count - len(KINDS))]
    rng.shuffle(kinds)
    plan = []
    for target in dict.fromkeys(kind.target for kind in KINDS):
        own = [kind for kind in kinds if kind.target == target]
        slot = count * SECONDS_PER_FAULT / len(own)
        plan.append([])
        for number, kind in enumerate(own):
            lasts = rng.uniform(0.1, kind.longest)
            at = number * slot + rng.uniform(0, max(0, slot - lasts))
            plan[-1].append(Fault(kind, at, lasts, rng.getrandbits(32)))
    return plan
