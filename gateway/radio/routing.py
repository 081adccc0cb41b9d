"""What a radio is asked to pass to its port, and what its replies mean (EN 300 392-5, 6.14.4)."""

import logging
import re

from gateway.fleet.reasons import Reason

log = logging.getLogger(__name__)

ROUTE_TO_BOTH = "AT+CTSP=2,2,20"  # statuses go to display and port
ROUTE_TO_PORT = "AT+CTSP=1,2,20"
ASK_ROUTES = "AT+CTSP?"

OK = "OK"
BARE_ERROR = "ERROR"
ALREADY_ROUTED = "+CME ERROR: 38"
ACCEPTED = (OK, ALREADY_ROUTED)
UNANSWERED = Reason("radio.no_reply", "no reply")

STATUSES = "2,20"
# Pre-empted, no service, wrong mode, busy: none is a reason to take messages from the display.
_PASSING = tuple(f"+CME ERROR: {it}" for it in (28, 30, 40, 42))
_UNKNOWN_COMMAND = (BARE_ERROR, UNANSWERED, "+CME ERROR: 4", "+CME ERROR: 35")
_LISTED = re.compile(r"(?:^|\+CTSP:) *[12], *([23]), *([0-9]{1,3})\b")


def listed_route(line: str) -> str | None:
    """The layers that a line of the reply to ASK_ROUTES shows as going to the port."""
    return f"{route[1]},{int(route[2])}" if (route := _LISTED.search(line)) else None


class Route:
    """Profile 2, display and port, is asked for first; profile 1 is the port alone."""

    def __init__(self, radio: str, layers: str) -> None:
        self.layers = layers
        self.result: str | None = None  # the latest, if it was an acceptance
        self.refusals = 0  # in a row
        self._radio = radio
        self._profile = 2
        self._refused: dict[int, str] = {}
        self._told: set[str] = set()

    @property
    def command(self) -> str:
        return f"AT+CTSP={self._profile},{self.layers}"

    def accept(self, result: str) -> None:
        if self.command == ROUTE_TO_PORT:
            self._warn(
                "takes statuses to its port alone (%s), which can disable the emergency signal of "
                "a Motorola radio",
                self.command,
            )
        self.result, self.refusals = result, 0
        self._refused.clear()

    def refuse(self, result: str, tries: int) -> bool:
        """Says whether to try again at once: until each profile has had its `tries`."""
        self.refusals += 1
        self._refused[self._profile] = result
        if self._profile == 1 and self.layers != STATUSES:
            self._warn("refuses %s (%s)", self.command, result)
        if self.refusals >= tries:
            self.result = None
        if result not in _PASSING and (self.refusals % tries == 0 or self.refusals > 2 * tries):
            self._profile = 3 - self._profile
        return self.refusals < 2 * tries

    def why_refused(self, result: str) -> Reason:
        if len(self._refused) == 2 and all(it in _UNKNOWN_COMMAND for it in self._refused.values()):
            return Reason(
                "radio.lacks_routing",
                "the radio refuses to route statuses ({result}) and seems to lack AT+CTSP; have "
                "that enabled, or have it programmed to pass statuses to its data port unasked "
                "and set passive = true",
                result=result,
            )
        return Reason(
            "radio.unrouted", "the radio refuses to route statuses ({result})", result=result
        )

    def _warn(self, text: str, *values: str) -> None:
        if text not in self._told:
            self._told.add(text)
            log.warning("radio %s %s", self._radio, text % values)
