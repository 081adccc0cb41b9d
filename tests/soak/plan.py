"""Which fault strikes when. The same seed gives the same plan."""

import random
from typing import NamedTuple

SECONDS_PER_FAULT = 0.6
WATCHER_TELLS_WITHIN = 30.0
MOST_FAULTS = 5000  # keeps a run well within half a step of the clock


class Kind(NamedTuple):
    name: str  # of the method of `Stage` that causes it
    target: str
    weight: int
    longest: float  # seconds; beyond the gateway's time-outs, so that some faults trip them


KINDS = (
    Kind("kill_daemon", "daemon", 4, 1.0),
    Kind("stop_broker", "broker", 3, 2.0),
    Kind("freeze_broker", "broker", 3, 3.5),
    Kind("wipe_broker", "broker", 3, 0.5),
    Kind("deny_by_acl", "broker", 3, 2.5),
    Kind("deny_by_password", "broker", 3, 2.0),
    Kind("stop_database", "database", 4, 2.5),
    Kind("freeze_database", "database", 5, 3.5),
    Kind("unplug_radio", "radio", 3, 1.5),
    Kind("reboot_radio", "radio", 2, 3.5),
    Kind("clock_forward", "clock", 4, 0.5),
    Kind("clock_back", "clock", 4, 0.5),
    Kind("stop_mail", "mail", 3, 4.0),
    Kind("silence_mail", "mail", 2, 11.0),
    Kind("defer_mail", "mail", 3, 3.0),
    Kind("cut_mail", "mail", 3, 1.5),
    Kind("stop_vendor", "vendor", 2, 4.0),
    Kind("vendor_503", "vendor", 2, 4.0),
    Kind("vendor_504", "vendor", 2, 12.0),
    Kind("hang_vendor", "vendor", 1, 13.0),
    Kind("kill_watcher", "watcher", 3, 2.0),
    Kind("freeze_watcher", "watcher", 3, 8.0),
    Kind("shorten_list", "list", 5, 4.0),
)
# These last until the watcher has spoken, and then some more. A short run has no time for them.
# They come first: once the kills have made a crash loop, the watcher rightly says no more.
LONG_KINDS = (Kind("bury_daemon", "daemon", 0, 6.0), Kind("hang_daemon", "daemon", 0, 6.0))
_WARM_UP = 3.0  # for the watcher to have seen the daemon alive
_FAULTS_PER_LONG_ONE, _LONG_ONE_TAKES = 100, 40.0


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
    long = rng.sample(LONG_KINDS, min(len(LONG_KINDS), count // _FAULTS_PER_LONG_ONE))
    further = count - len(KINDS) - len(long)
    kinds = [*KINDS, *rng.choices(KINDS, [it.weight for it in KINDS], k=further)]
    rng.shuffle(kinds)
    plan = []
    for target in dict.fromkeys(kind.target for kind in KINDS):
        own = [kind for kind in kinds if kind.target == target]
        first = [kind for kind in long if kind.target == target]
        start = len(first) * _LONG_ONE_TAKES
        slot = (count * SECONDS_PER_FAULT - start) / len(own)
        plan.append([Fault(kind, _WARM_UP, rng.uniform(0.1, kind.longest), 0) for kind in first])
        for number, kind in enumerate(own):
            lasts = rng.uniform(0.1, min(kind.longest, count * SECONDS_PER_FAULT / 4))
            at = start + number * slot + rng.uniform(0, max(0, slot - lasts))
            plan[-1].append(Fault(kind, at, lasts, rng.getrandbits(32)))
    return plan
