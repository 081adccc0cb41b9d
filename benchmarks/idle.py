"""What it costs to wait."""

import time
from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.monitoring import monitoring
from benchmarks.results import Row
from benchmarks.sides import Side, gateway, new_broker, node_red

_SECONDS = 20  # CPU time comes in ticks of 10 ms, which makes steps of 0.05 %


def cpu(bench: Bench) -> Iterator[Row]:
    with new_broker(bench) as broker, gateway(bench, broker) as ours:
        ours.hear_all_fine()
        with node_red(bench, broker) as theirs:
            theirs.hear_all_fine()
            yield Row("idle CPU", "%", *_percent_of_a_core(ours, theirs), limit=1)
        with monitoring(ours.server):
            yield Row("idle CPU while scraped", "%", *_percent_of_a_core(ours), limit=1)


def _percent_of_a_core(*sides: Side) -> list[list[float]]:
    before = [side.cpu_seconds() for side in sides]
    time.sleep(_SECONDS)
    used = (side.cpu_seconds() - it for side, it in zip(sides, before, strict=True))
    return [[100 * seconds / _SECONDS] for seconds in used]
