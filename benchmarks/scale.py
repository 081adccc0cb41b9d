"""5,000 sites with ten years of events, beside 500 with as many years."""

import random
import time
from collections import defaultdict
from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.board import BOARDS, open_boards, page_calls, seconds_for, site_calls
from benchmarks.history import aged_journal
from benchmarks.monitoring import failed_scrapes, monitoring
from benchmarks.results import Row, p99
from benchmarks.sides import gateway, new_broker
from benchmarks.traffic import SITES, issis, site_id

_LARGE = 5000
_LATENCIES = 200  # ten seconds, which hold two scrapes of all sites


def large_fleet(bench: Bench) -> Iterator[Row]:
    small, large = _measure(bench, SITES), _measure(bench, _LARGE)

    def row(figure: str, key: str, unit: str = "s", **options: object) -> Row:
        name = f"{_LARGE:,} sites: {figure}"
        return Row(name, unit, large[key], small[key], f"{SITES} sites", **options)

    yield row("start to listening", "start", limit=3)
    yield row("/metrics, first", "first metrics", limit=0.5)
    yield row("/metrics, later", "metrics", limit=0.5)
    yield row("a site's page, in a new tab", "new tab", limit=0.2)
    yield row("a site's page, from the board", "link", limit=0.2)
    yield row("latency, scraped", "scraped", "ms", ratio_limit=2)
    yield row("latency, scraped, p99", "scraped", "ms", summary=p99)
    yield row(f"latency, also {BOARDS} boards", "boards", "ms", ratio_limit=2)
    yield row(f"latency, also {BOARDS} boards, p99", "boards", "ms", summary=p99)
    yield row("failed", "failed", "scrapes", limit=0)
    yield row("resident memory", "memory", "MiB")
    yield row("journal", "journal", "MiB")


def _measure(bench: Bench, sites: int) -> dict[str, list[float]]:
    found: dict[str, list[float]] = defaultdict(list)
    journal = aged_journal(bench, sites)
    found["journal"].append(journal.stat().st_size / 2**20)
    with new_broker(bench) as broker, gateway(bench, broker, sites=sites, journal=journal) as side:
        daemon = side.server
        for _ in bench.rounds(3):
            daemon.kill()
            began = time.perf_counter()
            daemon.start()
            found["start"].append(time.perf_counter() - began)
            found["first metrics"].append(seconds_for(daemon.url, ["/metrics"]))
        side.process = daemon.itself()
        side.settle()

        visited = iter(map(site_id, random.Random(1).sample(issis(sites), 18)))
        for _ in range(9):
            side.latencies(2)  # so that no answer can be the last one again
            found["metrics"].append(seconds_for(daemon.url, ["/metrics"]))
            found["new tab"].append(seconds_for(daemon.url, page_calls(next(visited))))
            found["link"].append(seconds_for(daemon.url, site_calls(next(visited))))

        with monitoring(daemon) as prometheus:
            found["scraped"] = side.latencies(_LATENCIES)
            with open_boards(daemon.url):
                found["boards"] = side.latencies(_LATENCIES)
            found["failed"].append(failed_scrapes(prometheus))
        found["memory"].append(side.mebibytes())
    return found
