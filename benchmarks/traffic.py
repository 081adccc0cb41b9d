"""A fictional fleet, and seeded statuses from it of which none is a copy."""

import random
from collections.abc import Iterator
from itertools import cycle, islice

from gateway.fleet.messages import Status
from gateway.simulator.responder import Responder

SITES = 500

TRIGGERED, OK, TECHNICAL, SABOTAGE, MAINS, BATTERY = 0xE000, 0xE004, 0xE005, 0xE007, 0xE008, 0xE009
SABOTAGE_OVER, MAINS_OK, BATTERY_OK = 0xE00B, 0xE00C, 0xE00D

# Episodes and their weights. No code follows itself, which would be a copy.
Mix = dict[tuple[int, ...], int]
USUAL: Mix = {
    (OK, TRIGGERED): 70,
    (OK, MAINS, MAINS_OK): 18,
    (OK, BATTERY, BATTERY_OK): 6,
    (OK, TECHNICAL): 4,
    (OK, SABOTAGE, SABOTAGE_OVER): 2,
}
# Every status raises or clears an alarm, with an event and retained topics to go with it.
HARSH: Mix = {(SABOTAGE, SABOTAGE_OVER): 1}

_radio = Responder()
_radio.route()


def issis(sites: int) -> range:
    return range(100_001, 100_001 + sites)


def site_id(issi: int) -> str:
    return f"s{issi}"


def site_list(sites: int) -> str:
    rows = (
        f"{issi},{site_id(issi)},Fictional siren {issi},District {n // 250},Town {n // 25},"
        f"{n} Example Street,{50 + n // 70 / 100:.2f},{7 + n % 70 / 100:.2f}\n"
        for n, issi in enumerate(issis(sites))
    )
    return "issi,id,name,district,municipality,address,lat,lon\n" + "".join(rows)


def frame(status: Status) -> bytes:
    return _radio.status(status.issi, status.code)


class Traffic:
    """The sites take turns, and each goes through episodes drawn from the mix."""

    def __init__(self, sites: int = SITES, mix: Mix = USUAL) -> None:
        self._random, self._mix = random.Random(1), mix
        senders = [self._sender(issi) for issi in self._random.sample(issis(sites), sites)]
        self._statuses = map(next, cycle(senders))

    def take(self, count: int) -> list[Status]:
        return list(islice(self._statuses, count))

    def _sender(self, issi: int) -> Iterator[Status]:
        # Each starts somewhere else, so that any stretch of the traffic holds the whole mix.
        skipped = self._random.randrange(12)
        return (Status(issi, code) for code in islice(self._codes(), skipped, None))

    def _codes(self) -> Iterator[int]:
        while True:
            yield from self._random.choices(list(self._mix), list(self._mix.values()))[0]
