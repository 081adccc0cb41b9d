"""python -m tests.soak --faults N --seed S"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from gateway.simulator.responder import MAKES
from tests.soak.checks import CHECKS, breaches
from tests.soak.plan import SECONDS_PER_FAULT, make_plan
from tests.soak.run import soak
from tests.soak.tally import tally

_BREACHES_SHOWN = 10


def main() -> int:
    parser = argparse.ArgumentParser("python -m tests.soak", description="See docs/soak.md.")
    parser.add_argument("--faults", type=int, default=1000, help=f"{SECONDS_PER_FAULT} s for each")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--make", choices=MAKES, default="motorola", help="of the simulated radio")
    args = parser.parse_args()
    try:
        plan = make_plan(args.faults, args.seed)
    except ValueError as error:
        parser.error(f"--faults: {error}")

    folder = Path(tempfile.mkdtemp(prefix="siren-soak-"))
    print(f"Journal and logs are in {folder}, and stay there if the run fails.", flush=True)
    try:
        evidence = soak(folder, plan, args.seed, args.make, _show)
    except (pytest.skip.Exception, pytest.fail.Exception) as error:
        print(f"The run cannot go on: {error}", file=sys.stderr)
        return 1

    print(f"\n{tally(evidence)}")
    found = breaches(evidence)
    for name in (check.__name__ for check in CHECKS):
        lines = found.get(name, [])
        print(f"{name.replace('_', ' ')}: {f'FAILED {len(lines)} times' if lines else 'ok'}")
        for line in lines[:_BREACHES_SHOWN]:
            print(f"    {line}")
    if found:
        return 1
    shutil.rmtree(folder)
    return 0


def _show(struck):
    lasted = struck.ended - struck.began
    sys.stderr.write(f"{struck.began:.3f} {struck.kind.name} for {lasted:.1f} s\n")


if __name__ == "__main__":
    sys.exit(main())
