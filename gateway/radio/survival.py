"""Whether a radio has kept its routing while no gateway was asking. No I/O.

The process before says by which signs this radio would show a reboot. Setting the radio up wipes
them out, so only the first reply of each kind counts.
"""

import re
from collections.abc import Collection

from gateway.radio.routing import ACCEPTED, ALREADY_ROUTED, ASK_ROUTES, STATUSES

REPEAT = "repeat"  # it answers a routing that it has with "already registered"
ECHO = "echo"  # its echo was switched off, and would return
LIST = "list"  # it lists its routes

_ROUTES_STATUSES = re.compile(r"AT\+CTSP=[0-3],2(,20)?", re.IGNORECASE)


def routes_statuses(command: str) -> bool:
    return _ROUTES_STATUSES.fullmatch(command) is not None


class Survival:
    def __init__(self, signs: Collection[str] = ()) -> None:
        self.signs = frozenset(signs)
        self.is_refuted = not signs
        self._awaited = set(signs) - {ECHO}

    @property
    def is_proved(self) -> bool:
        """It holds only once the radio has been set up, by when an echo would have shown."""
        return not (self.is_refuted or self._awaited)

    @property
    def first_questions(self) -> list[str]:
        return [ASK_ROUTES] if LIST in self._awaited and not self.is_refuted else []

    def take_echo(self) -> None:
        self.is_refuted |= ECHO in self.signs

    def take_reply(self, command: str, result: str | None, listed: Collection[str]) -> None:
        if result is None:  # it may be booting; one that is only deaf to polls has no say here
            self.is_refuted |= command == "AT" or routes_statuses(command)
        elif command == ASK_ROUTES and LIST in self._awaited:
            self._awaited.remove(LIST)
            self.is_refuted |= STATUSES not in listed
        elif routes_statuses(command) and result in ACCEPTED and REPEAT in self._awaited:
            self._awaited.remove(REPEAT)
            self.is_refuted |= result != ALREADY_ROUTED
