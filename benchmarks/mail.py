"""From a cabinet's opening to the mail server: the gateway and a Node-RED flow, taking turns."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.mail_server import MailServer
from benchmarks.results import Row
from benchmarks.sides import NodeRed, gateway, new_broker, write
from benchmarks.traffic import MAINS, SABOTAGE, SITES, frame, issis
from gateway.fleet.messages import Status
from gateway.simulator.radio import SimulatedRadio

_GATEWAY, _FLOW = "gateway@example.org", "flow@example.org"
_STORM_SITES = 200  # eight whole municipalities

# In seconds. The storm's sites report from 0 to 10. Their faults are raised from 30 to 40, and
# the mail about them follows. Openings fall only where the gateway has work with the storm.
_REPORTS = [number / 20 for number in range(_STORM_SITES)]
_IN_STORM = [half / 2 for half in (*range(20), *range(60, 84))]
_IN_CALM = [half / 2 for half in range(30)]
_TURN = 0.25


class Contender(NamedTuple):
    radio: SimulatedRadio
    sender: str


def sabotage_to_mail(bench: Bench) -> Iterator[Row]:
    storm_sites, cabinets = issis(SITES)[:_STORM_SITES], iter(issis(SITES)[_STORM_SITES:])
    storm = [(at, Status(issi, MAINS)) for at, issi in zip(_REPORTS, storm_sites, strict=True)]
    with (
        MailServer() as server,
        new_broker(bench) as broker,
        gateway(bench, broker, alerts=server.settings(_GATEWAY)) as ours,
        SimulatedRadio() as radio,
        NodeRed(bench.new_folder(), radio, "mail-flow.json", SMTP_PORT=server.port),
    ):
        ours.hear_all_fine()
        both = Contender(ours.radio, _GATEWAY), Contender(radio, _FLOW)
        first = _delays(server, both, [0], cabinets)
        calm = _delays(server, both, _IN_CALM, cabinets)
        stormy = _delays(server, both, _IN_STORM, cabinets, storm)
        server.arrival(_GATEWAY, "Wide power cut")  # or there was no storm
    every = ([*a, *b, *c] for a, b, c in zip(first, calm, stormy, strict=True))
    yield Row("opening to mail server, median", "ms", *calm, ratio_limit=1)
    yield Row(f"the same in a {_STORM_SITES}-site storm", "ms", *stormy, ratio_limit=1)
    yield Row("the first after a start", "ms", *first)
    yield Row("the worst of all", "ms", *every, limit=5000, summary=max)


def _delays(
    server: MailServer,
    both: Sequence[Contender],
    moments: Sequence[float],
    cabinets: Iterator[int],
    meanwhile: Sequence[tuple[float, Status]] = (),
) -> list[list[float]]:
    """For each contender, in milliseconds. Both hear the same, and open first in turn."""
    openings = [(at, Status(next(cabinets), SABOTAGE)) for at in moments]
    script = [(at, status, contender) for at, status in meanwhile for contender in both]
    for number, (at, status) in enumerate(openings):
        order = both[::-1] if number % 2 else both
        script += [(at + _TURN * (1 + turn), status, it) for turn, it in enumerate(order)]

    began, sent = time.monotonic(), {}
    for at, status, (radio, sender) in sorted(script, key=lambda step: step[0]):
        data = frame(status)
        time.sleep(max(0, began + at - time.monotonic()))
        sent[sender, status.issi] = time.monotonic()
        write(radio, data)
    return [
        [
            1000 * (server.arrival(sender, str(it.issi)) - sent[sender, it.issi])
            for _, it in openings
        ]
        for _, sender in both
    ]
