"""Steady statuses from a fictional district, and a record of each."""

import random
import time
from typing import NamedTuple

PER_SECOND = 50
ISSIS = range(1001, 1041)
SITES = "issi,id,kind\n" + "".join(
    f"{issi},s{issi},{'motor' if issi % 3 == 0 else 'electronic'}\n" for issi in ISSIS
)

_PASSING = (0xE004, 0xE004, 0xE005, 0xE006, 0xE008, 0xE009, 0xE00A, 0xE00C, 0xE00D, 0xE00E)
# Nobody acknowledges, so only some sites send these. Otherwise all would end in the same state.
_LATCHING = (0xE000, 0xE001, 0xE007, 0xE00B)
_FIRST_SERIAL = 100_000


class Sent(NamedTuple):
    serial: int  # travels as the destination address, which the journal keeps
    issi: int
    code: int
    began: float
    ended: float


def send_traffic(radio, seed, stopping) -> list[Sent]:
    rng, sent = random.Random(seed), []
    due = time.monotonic()
    while not stopping.wait(max(0, due - time.monotonic())):
        issi, serial = rng.choice(ISSIS), _FIRST_SERIAL + len(sent)
        code = rng.choice(_PASSING + _LATCHING if issi % 4 == 0 else _PASSING)
        began = time.time()
        radio.send_status(issi, code, serial)
        sent.append(Sent(serial, issi, code, began, time.time()))
        due += 1 / PER_SECOND
    return sent
