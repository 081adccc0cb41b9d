"""python -m benchmarks [NAME ...]"""

import argparse
import json
import os
import shlex
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pytest

from benchmarks import growth, idle, machine, mail, scale, side_by_side, start
from benchmarks.bench import Bench, BenchError, say
from benchmarks.results import Row, table
from benchmarks.traffic import HARSH

MEASUREMENTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "latency": side_by_side.latency,
    "latency-harsh": partial(side_by_side.latency, mix=HARSH),
    "burst": side_by_side.burst,
    "burst-harsh": partial(side_by_side.burst, mix=HARSH),
    "memory": side_by_side.memory,
    "idle": idle.cpu,
    "mail": mail.sabotage_to_mail,
    "scale": scale.large_fleet,
    "start": start.long_list,
    "growth-burst": growth.burst_time,
    "growth-replay": growth.replay_time,
    "growth-history": growth.memory_with_history,
    "growth-backlog": growth.memory_with_backlog,
    "outage": side_by_side.outage,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measures the gateway. Exits with 1 if a target is missed.",
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"{', '.join(MEASUREMENTS)}; default: all")
    add("--json", type=Path, metavar="FILE", help="also write the figures and their samples here")
    add("--rounds", type=int, metavar="N", help="repeat each run so often, instead of 3 to 5 times")
    add(
        "--folder",
        type=Path,
        default=Path("build/bench"),
        help="for data folders and generated journals, on the disk to measure (%(default)s)",
    )
    add("--keep", action="store_true", help="keep logs and data folders")
    add(
        "--wrap",
        type=shlex.split,
        default=[],
        metavar="COMMAND",
        help="run the daemon under this, as in 'py-spy record -o {run}.svg --'",
    )
    add("--pid-file", type=Path, metavar="FILE", help="write each daemon's process id here")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in MEASUREMENTS]:
        parser.error(f"there is no {unknown[0]!r}; choose from {', '.join(MEASUREMENTS)}")
    if args.rounds is not None and args.rounds < 1:
        parser.error("--rounds must be at least 1")
    args.folder = args.folder.absolute()
    args.folder.mkdir(parents=True, exist_ok=True)
    if machine.mount_of(args.folder).fstype in ("tmpfs", "ramfs"):
        parser.error(f"{args.folder} is in memory, where a sync is free; give another --folder")
    return args


def measure(name: str, args: argparse.Namespace) -> list[Row]:
    """A measurement that breaks off is a miss. Its logs are kept, and the others go on."""
    say(f"{name} ...")
    began, rows = time.monotonic(), []
    folder = Path(tempfile.mkdtemp(prefix=f"{name}-", dir=args.folder))
    bench = Bench(name, folder, args.folder / "journals", args.rounds, args.wrap, args.pid_file)
    try:
        rows.extend(MEASUREMENTS[name](bench))
    except (Exception, pytest.fail.Exception, pytest.skip.Exception) as error:
        say(str(error) if isinstance(error, BenchError) else traceback.format_exc())
        say(f"{name} broke off; its logs are in {folder}")
        return [*rows, Row(f"{name} broke off", "", [], limit=0)]
    if not args.keep:
        bench.clean_up()
    say(f"{name} took {time.monotonic() - began:.0f} s")
    return rows


def main() -> int:
    args = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped
    load = os.getloadavg()[0]
    results = {name: measure(name, args) for name in args.names or MEASUREMENTS}
    facts = machine.describe(args.folder) | {"load before": f"{load:.1f}"}
    if args.wrap:
        facts["daemon run under"] = shlex.join(args.wrap)
    print(table(results.values()), end="\n\n")
    print("\n".join(f"{key + ':':18}{value}" for key, value in facts.items()))
    if args.json:
        figures = {name: [row.as_json() for row in rows] for name, rows in results.items()}
        args.json.write_text(json.dumps({"machine": facts, "figures": figures}, indent=1) + "\n")
    return int(any(row.met is False for rows in results.values() for row in rows))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
