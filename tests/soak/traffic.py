"""A fictional district: its steady statuses, a record of each, and an operator at work."""

import random
import time
from contextlib import suppress
from http.client import HTTPException
from typing import NamedTuple

from tests.support.daemon import fetch

PER_SECOND = 50
ISSIS = range(1001, 1041)
YARD, YARD_ISSIS = "bauhof@example.org", ISSIS[9::10]
LATCHING_ISSIS = ISSIS[3::4]
LEAVING_ISSIS = ISSIS[::2]  # those that may be taken off the list

_PASSING = (0xE004, 0xE004, 0xE005, 0xE006, 0xE008, 0xE009, 0xE00A, 0xE00C, 0xE00D, 0xE00E)
# Only some sites send these. Otherwise all would end in the same state.
_LATCHING = (0xE000, 0xE001, 0xE007, 0xE00B)
_FIRST_SERIAL = 100_000
_OPERATOR_EVERY = 0.4
_CLOSED_BY_HAND = 0.2


class Sent(NamedTuple):
    serial: int  # travels as the destination address, which the journal keeps
    issi: int
    code: int
    began: float
    ended: float


def site_list(without=None):
    return "issi,id,kind,email\n" + "".join(
        f"{issi},s{issi},{'electronic' if issi % 3 else 'motor'},{YARD * (issi in YARD_ISSIS)}\n"
        for issi in ISSIS
        if issi != without
    )


def operate(gateway, seed, stopping) -> None:
    """Acknowledge alarms, and now and then close a cabinet's by hand."""
    rng = random.Random(seed)
    while not stopping.wait(_OPERATOR_EVERY):
        site = f"{gateway.url}/api/v1/sites/s{rng.choice(LATCHING_ISSIS)}"
        action, body = "ack", {"comment": "Seen"}
        if rng.random() < _CLOSED_BY_HAND:
            action, body = "close", {"fault": "sabotage", "reason": "Found shut"}
        with suppress(OSError, HTTPException):  # the daemon is dead
            status, text = fetch(f"{site}/{action}", body, gateway.authorization)
            assert status in (200, 409), text


def send_traffic(radio, seed, stopping) -> list[Sent]:
    rng, sent = random.Random(seed), []
    due = time.monotonic()
    while not stopping.wait(max(0, due - time.monotonic())):
        issi, serial = rng.choice(ISSIS), _FIRST_SERIAL + len(sent)
        code = rng.choice(_PASSING + _LATCHING if issi in LATCHING_ISSIS else _PASSING)
        began = time.time()
        radio.send_status(issi, code, serial)
        sent.append(Sent(serial, issi, code, began, time.time()))
        due += 1 / PER_SECOND
    return sent
