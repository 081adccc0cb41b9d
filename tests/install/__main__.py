"""Runs each scenario_*.py, or those named, under pytest in a machine of its own."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from tests.install import bundles
from tests.install.machine import machine

SCENARIOS = {
    it.stem.removeprefix("scenario_"): it for it in sorted(Path(__file__).parent.glob("scenario_*"))
}


def main():
    parser = argparse.ArgumentParser(prog="make test-install", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    names = parser.parse_args().names or list(SCENARIOS)
    if unknown := [it for it in names if it not in SCENARIOS]:
        parser.error(f"there is no scenario {unknown[0]}; choose from {', '.join(SCENARIOS)}")
    if os.geteuid() != 0:
        parser.error("namespaces and mounts need root; use sudo")
    bundles.build()
    failed = [name for name in names if not passes(SCENARIOS[name])]
    print(f"failed: {', '.join(failed)}" if failed else f"passed: {', '.join(names)}")
    return bool(failed)


def passes(scenario):
    # A scenario's tests are the steps of one story, so it ends at the first that fails.
    pytest = [sys.executable, "-m", "pytest", "--exitfirst", "--verbose", "--timeout=600", scenario]
    with machine() as enter:
        command = [*enter, "env", f"--chdir={bundles.REPOSITORY}", *pytest]
        return subprocess.run(command).returncode == 0


sys.exit(main())
