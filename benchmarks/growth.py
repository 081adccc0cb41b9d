"""Ten times the input: time at most linear, memory flat."""

import subprocess
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.bench import Bench, BenchError
from benchmarks.board import page_calls, seconds_for
from benchmarks.history import aged_journal
from benchmarks.results import Row
from benchmarks.sides import gateway, new_broker, send_at_once
from benchmarks.traffic import SITES, Traffic, frame, issis, site_id, site_list
from tests.support.daemon import COMMAND
from tests.support.waiting import eventually

# Both leave room for noise.
_LINEAR = 12
_FLAT = 1.1


def burst_time(bench: Bench) -> Iterator[Row]:
    few, many = [], []
    with new_broker(bench) as broker, gateway(bench, broker) as side:
        side.burst(2 * SITES)
        for _ in bench.rounds(3):
            few.append(side.burst(3000))
            many.append(side.burst(30_000))
    yield Row("time of a burst of 30,000", "s", many, few, "3,000", ratio_limit=_LINEAR)


def replay_time(bench: Bench) -> Iterator[Row]:
    folder = bench.new_folder()
    (folder / "sites.csv").write_text(site_list(SITES))
    few, many = [], []
    for _ in bench.rounds(3):
        starting = _replay(folder, 1)  # left in, it would flatter the ratio
        few.append(_replay(folder, 10_000) - starting)
        many.append(_replay(folder, 100_000) - starting)
    yield Row("time of a replay of 100,000", "s", many, few, "10,000", ratio_limit=_LINEAR)


def memory_with_history(bench: Bench) -> Iterator[Row]:
    sizes = []
    for journal in (aged_journal(bench, SITES), aged_journal(bench, SITES, 365, 40)):
        with new_broker(bench) as broker, gateway(bench, broker, journal=journal) as side:
            side.burst(SITES)
            for issi in issis(20):
                seconds_for(side.server.url, ["/metrics", *page_calls(site_id(issi))])
            sizes.append([side.mebibytes()])
    yield Row("memory with ten years of history", "MiB", *sizes, "one year", ratio_limit=_FLAT)


def memory_with_backlog(bench: Bench) -> Iterator[Row]:
    with new_broker(bench, persistence=True) as broker, gateway(bench, broker) as side:
        accepted = partial(side.server.metric, "siren_gateway_messages_total", result="accepted")
        broker.stop()
        waiting, sizes = [], []
        for backlog in (5000, 50_000, 500_000):
            statuses = side.traffic.take(backlog - len(waiting))
            send_at_once(side.radio, statuses)
            waiting += statuses
            side.settle()
            eventually(lambda: accepted() == len(waiting), what="the backlog")  # noqa: B023
            sizes.append([side.mebibytes()])
        broker.start()
        side.all_arrive(waiting)
        caught_up = [side.mebibytes()]
    few, many, most = sizes
    yield Row("memory with a backlog of 50,000", "MiB", many, few, "5,000", ratio_limit=_FLAT)
    yield Row("memory with a backlog of 500,000", "MiB", most, few, "5,000", ratio_limit=_FLAT)
    yield Row("memory once that is delivered", "MiB", caught_up, few, "5,000", ratio_limit=_FLAT)


def _replay(folder: Path, count: int) -> float:
    (folder / "capture").write_bytes(b"".join(map(frame, Traffic().take(count))))
    began = time.perf_counter()
    done = subprocess.run(
        [*COMMAND, "replay", folder / "capture", "--sites", folder / "sites.csv", "--json"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    seconds = time.perf_counter() - began
    if done.returncode or f"{count} statuses; 0 copies" not in done.stderr:
        raise BenchError(f"replay did not take all {count} statuses: {done.stderr}")
    return seconds
