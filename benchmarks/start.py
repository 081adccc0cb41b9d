"""How soon a start with a very long site list listens."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.bench import Bench, BenchError
from benchmarks.results import Row
from benchmarks.traffic import site_list
from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway
from tests.support.waiting import eventually

_SITES = 50_000
_PATIENCE = 300


def long_list(bench: Bench) -> Iterator[Row]:
    routed, served = [], []
    with SimulatedRadio() as radio, ThreadPoolExecutor(1) as pool:
        daemon = Gateway(bench.new_folder(), radio, site_list(_SITES))
        daemon.settings["radio"] = [{"url": radio.url}]
        daemon.write_settings()

        def spent(began: float) -> tuple[float, float]:
            return time.perf_counter() - began, sum(psutil.Process(daemon.process.pid).cpu_times())

        def start() -> None:
            daemon.start(_PATIENCE, listening=False)
            eventually(lambda: daemon.health()["listening"], _PATIENCE)

        try:
            start()
            for _ in bench.rounds(3):
                daemon.stop()
                radio.unplug()  # so that it waits for a routing by the next process
                radio.plug()
                began, started = time.perf_counter(), pool.submit(start)
                if not radio.wait_until_routed(_PATIENCE):
                    raise BenchError("the radio was not set up")
                routed.append(spent(began))
                started.result()
                served.append(spent(began))
        finally:
            daemon.kill()
    for figure, samples in (("reading the radio", routed), ("the board", served)):
        yield Row(f"{_SITES:,} sites: start to {figure}", "s", [it[0] for it in samples])
        yield Row("the same in processor time", "s", [it[1] for it in samples])
