"""Decides from what a radio says whether it is up, and since when it has been deaf. No I/O."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from gateway.fleet.reasons import Reason
from gateway.radio.stack import is_notice
from gateway.radio.state import RadioState

REGISTRATIONS = ("searching", "home", "no_network", "rejected", "unknown", "visited")
_REGISTERED = ("home", "visited")
_NUMBER_REPORT = re.compile(r"\+(CREG|CSQ|CTOM): *([0-9]{1,3})\b")
_NAME_REPORT = re.compile(r"\+(GMI|GMM): *([ -~]{1,60})")
_STRONGEST_SIGNAL = 31  # 99 stands for no signal
_NETWORK_MODES = (0, 2)  # 2 also watches a direct channel (6.17.4)
_FETCHED_WITHIN = 10.0  # seconds that other software has to read a message from the stack
_UNFETCHED = Reason(
    "radio.stack_unfetched",
    "the radio keeps messages on its stack and nothing fetches them; set passive = false",
)
_SETTLING = Reason("radio.settling", "waiting for the port to settle")
_AWAITING_ANSWER = Reason("radio.awaiting_answer", "waiting for the radio to answer")
_UNREGISTERED = {
    "searching": Reason("registration.searching", "searching"),
    "no_network": Reason("registration.no_network", "no_network"),
    "rejected": Reason("registration.rejected", "rejected"),
    "unknown": Reason("registration.unknown", "unknown"),
}


class Health:
    """Calls `on_change(state, deaf_for)` for every change; see `RadioLink` for `deaf_for`."""

    def __init__(
        self, name: str, passive: bool, on_change: Callable[[RadioState, float], None]
    ) -> None:
        self.state = RadioState(name, passive=passive)
        self.last_status = -math.inf
        self._on_change = on_change
        self._names: dict[str, str] = {}
        # When each condition of listening was last seen to hold.
        self._routed_at = self._registered_at = self._heard_at = self._up_since = -math.inf
        self._deaf_since = -math.inf
        self._proven_until = math.inf  # while a reboot is suspected, nothing later is a proof
        self._noticed_at = math.inf  # passive mode: of the oldest notice that nobody has followed
        self._stack_problem = ""
        self._facts = self.state  # what is known; `_judge` adds the verdict
        self._trusted = self._registration_asked = self._direct_mode = False

    def proven_at(self, now: float) -> float:
        """When the radio was last known to listen. It may be deaf for a while and still be up."""
        if not self.state.up:
            return self._deaf_since
        if self.state.passive:
            return now
        registered_at = self._registered_at if self.state.registered else now
        proven = max(min(self._routed_at, registered_at), self._heard_at)
        return max(min(proven, self._proven_until), self._up_since)

    @property
    def is_off_network(self) -> bool:
        return self._facts.registered is False or self._direct_mode

    @property
    def is_suspected(self) -> bool:
        return self._proven_until != math.inf

    def connected(self, now: float) -> None:
        self._forget(
            _SETTLING if self.state.passive else _AWAITING_ANSWER, link=True, answering=False
        )
        self._judge(now)

    def disconnected(self, reason: str, now: float, unnoticed_for: float = 0.0) -> None:
        if self.state.passive:  # an open port is all the proof there is
            self._routed_at = now - unnoticed_for
        self._forget(reason, link=False, answering=False)
        self._judge(now)

    def lose(self, reason: str, now: float, *, answering: bool) -> None:
        """Nothing that the radio said before holds any longer."""
        self._forget(reason, link=True, answering=answering)
        self._judge(now)

    def answers(self, now: float) -> None:
        self.lose(Reason("radio.setting_up", "setting up the radio"), now, answering=True)

    def trust(self, now: float) -> None:
        """Passive mode: other software is taken to have set the radio up."""
        overdue = now - self._noticed_at > _FETCHED_WITHIN
        if not self._trusted or overdue != bool(self._stack_problem):
            self._trusted, self._stack_problem = True, _UNFETCHED if overdue else ""
            self._judge(now)

    def suspect(self, now: float) -> None:
        """It may have rebooted and been routed again, so what is heard proves nothing before."""
        self._proven_until = min(self._proven_until, max(self._routed_at, self._heard_at), now)

    def take_stack(self, present: bool | None, problem: str, now: float) -> None:
        works = not problem if present else None
        if (works, problem) != (self._facts.stack_works, self._stack_problem):
            self._facts, self._stack_problem = replace(self._facts, stack_works=works), problem
            self._judge(now)

    def take_fetched(self) -> None:
        """A message was read from the stack. It may be old, and so proves nothing else."""
        self._noticed_at = math.inf

    def routed(self, since: float, now: float) -> None:
        self._routed_at, self._proven_until = since, math.inf
        self._facts = replace(self._facts, routed=True)
        self._judge(now)

    def unrouted(self, reason: str, now: float) -> None:
        self._facts = replace(self._facts, routed=False, reason=reason)
        self._judge(now)

    def registration_asked(self, now: float) -> None:
        """The radio has had its chance to say that it is not registered."""
        self._registration_asked = True
        self._judge(now)

    def take_registration(self, registration: str, now: float) -> None:
        registered = registration in _REGISTERED
        if registered:
            self._registered_at = now
        self._facts = replace(self._facts, registered=registered, registration=registration)
        self._judge(now)

    def take_status(self, now: float, waited: float = 0.0) -> None:
        """It may have `waited` so long at the port, and proves nothing about that time."""
        self.last_status, self._heard_at = now, now - waited
        if self.state.passive and self.is_off_network:
            # Nobody may ever ask again, and a status can only have come from the network.
            self._facts = replace(self._facts, registered=None, registration=None)
            self._direct_mode = False
            self._judge(now)

    def take_line(self, line: str, now: float) -> None:
        """Note a report, whether it was asked for or not."""
        if self.state.passive and is_notice(line):
            self._noticed_at = min(self._noticed_at, now)
        if report := _NAME_REPORT.search(line):
            self._names[report[1]] = report[2].strip(' "')
        elif report := _NUMBER_REPORT.search(line):
            self._take_number(report[1], int(report[2]), now)
        else:
            return
        self._judge(now)

    def _take_number(self, subject: str, number: int, now: float) -> None:
        if subject == "CREG":
            known = number < len(REGISTRATIONS)
            self.take_registration(REGISTRATIONS[number] if known else "unknown", now)
        elif subject == "CSQ":
            dbm = 2 * number - 113 if number <= _STRONGEST_SIGNAL else None
            self._facts = replace(self._facts, signal_dbm=dbm)
        else:
            self._direct_mode = number not in _NETWORK_MODES

    def _forget(self, reason: str, *, link: bool, answering: bool) -> None:
        self._facts = RadioState(
            self.state.name,
            reason=reason,
            link=link,
            answering=answering,
            passive=self.state.passive,
        )
        self._trusted = self._registration_asked = self._direct_mode = False
        self._stack_problem = ""

    def _obstacle(self) -> str:
        facts = self._facts
        if not (facts.routed or self._trusted):
            return facts.reason
        if self._stack_problem:
            return self._stack_problem
        if self._direct_mode:
            return Reason("radio.direct_mode", "the radio is not in network mode")
        if facts.registered is False:
            why = _UNREGISTERED.get(facts.registration or "", facts.registration)
            return Reason("radio.unregistered", "the radio is not registered ({why})", why=why)
        if not (facts.registered or self._registration_asked or self._trusted):
            return Reason("radio.asking", "asking whether the radio is registered")
        return ""

    def _judge(self, now: float) -> None:
        obstacle = self._obstacle()
        model = " ".join(name for _, name in sorted(self._names.items())) or None
        before = self.state
        self.state = replace(self._facts, up=not obstacle, reason=obstacle, model=model)
        if self.state == before:
            return
        if self.state.up and not before.up:
            self._up_since = now
        went_down = before.up and not self.state.up
        if went_down:
            self._deaf_since = self._last_listening(now)
        self._on_change(self.state, now - self._deaf_since if went_down else 0.0)

    def _last_listening(self, now: float) -> float:
        if self.state.passive:
            proven = now if self.state.link else self._routed_at
        elif self.state.routed:
            proven = self._registered_at
        else:
            proven = self._routed_at
        latest = max(min(max(proven, self._heard_at), self._proven_until), self._up_since)
        return min(now, latest)
