"""The gateway and the Node-RED flow on one broker, taking turns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from benchmarks import ceiling
from benchmarks.bench import Bench
from benchmarks.results import Row, p99
from benchmarks.sides import Side, gateway, new_broker, node_red
from benchmarks.traffic import SITES, USUAL, Mix
from tests.support.mosquitto import Mosquitto

T = TypeVar("T")

BURST = 20_000
_WARM_UP = 2 * SITES  # every site has been heard, and Node.js has compiled the flow
_PER_TURN = 40
_IN_OUTAGE = 200


def latency(bench: Bench, mix: Mix = USUAL) -> Iterator[Row]:
    with new_broker(bench) as broker, _both(bench, broker, mix) as sides:
        turns = _in_turns(sides, bench.rounds(5), lambda side: side.latencies(_PER_TURN))
    ours, theirs = ([sample for turn in side for sample in turn] for side in turns)
    name, limit = ("latency at 20/s", 1.75) if mix is USUAL else ("latency, all alarms", None)
    yield Row(f"{name}, median", "ms", ours, theirs, ratio_limit=limit)
    yield Row(f"{name}, p99", "ms", ours, theirs, summary=p99)


def burst(bench: Bench, mix: Mix = USUAL) -> Iterator[Row]:
    def run(side: Side) -> tuple[float, float]:
        before = side.cpu_seconds()
        return BURST / side.burst(BURST), 1e6 * (side.cpu_seconds() - before) / BURST

    with new_broker(bench) as broker:
        with _both(bench, broker, mix) as sides:
            turns = _in_turns(sides, bench.rounds(3), run)
        harness = [ceiling.statuses_per_second(bench, broker, BURST)] if mix is USUAL else []
    rates, cpu = zip(*(zip(*side, strict=True) for side in turns), strict=True)
    name, limit = (f"burst of {BURST:,}", 0.4) if mix is USUAL else ("burst, all alarms", None)
    yield Row(name, "/s", *rates, ratio_limit=limit, more_is_better=True)
    yield Row(f"{name}, CPU a status", "µs", *cpu)
    if harness:
        faster = max(rates, key=max)
        yield Row("harness alone", "/s", harness, faster, "faster side", None, 1.5, True)


def memory(bench: Bench) -> Iterator[Row]:
    started, after_burst = ([], []), ([], [])
    with new_broker(bench) as broker:
        for _ in bench.rounds(2):
            for number, contender in enumerate((gateway, node_red)):
                with contender(bench, broker) as side:
                    started[number].append(side.mebibytes())
                    side.burst(BURST)
                    after_burst[number].append(side.mebibytes())
    yield Row("resident memory after start", "MiB", *started, ratio_limit=0.6)
    yield Row("resident memory after a burst", "MiB", *after_burst, ratio_limit=0.6)


def outage(bench: Bench) -> Iterator[Row]:
    lost = []
    for contender in (gateway, node_red):
        with new_broker(bench, persistence=True) as broker, contender(bench, broker) as side:
            side.burst(SITES)
            statuses = side.traffic.take(_IN_OUTAGE)
            broker.stop()
            side.send_steadily(statuses)
            broker.start()
            lost.append([side.subscriber.arrivals(statuses, patience=12).count(None)])
            side.latencies(1)  # it is back, so what is missing is lost and not late
    yield Row(f"lost of {_IN_OUTAGE} in a 10 s broker outage", "statuses", *lost, limit=0)


@contextmanager
def _both(bench: Bench, broker: Mosquitto, mix: Mix) -> Iterator[tuple[Side, Side]]:
    with gateway(bench, broker, mix) as ours, node_red(bench, broker, mix) as theirs:
        ours.burst(_WARM_UP)
        theirs.burst(_WARM_UP)
        yield ours, theirs


def _in_turns(sides: tuple[Side, Side], rounds: range, run: Callable[[Side], T]) -> list[list[T]]:
    results: list[list[T]] = [[], []]
    for number in rounds:
        for index in (1, 0) if number % 2 else (0, 1):
            results[index].append(run(sides[index]))
    return results
