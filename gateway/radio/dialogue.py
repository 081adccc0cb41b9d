"""The AT dialogue that keeps a radio listening. No I/O; time is an argument.

One command is under way at a time. `AT` is repeated until something answers. Then come the init
commands, the routing and the polls, and the last two are repeated for ever.

Replies do not name their command, and stray ones occur. So an error only counts once no better
reply has followed it, and after a missed reply the line is left to settle before the next command.

A radio reboots without a word. That shows afterwards: it misses replies, echoes again, or accepts
as new a routing that it used to call "already registered".
"""

import logging
import re
from collections import Counter, deque
from dataclasses import dataclass, replace

from gateway.fleet.reasons import Reason
from gateway.radio.health import Health
from gateway.radio.settings import RadioSettings

log = logging.getLogger(__name__)

PROBE = "AT"
ROUTE_TO_BOTH = "AT+CTSP=2,2,20"  # statuses go to display and port
ROUTE_TO_PORT = "AT+CTSP=1,2,20"
NUMBER_ERRORS = "AT+CMEE=1"
ASK_REGISTRATION = "AT+CREG?"
POLLS = ("AT+CTOM?", ASK_REGISTRATION, "AT+CSQ?")
ASK_MODEL = ("AT+GMI?", "AT+GMM?")

OK = "OK"
BARE_ERROR = "ERROR"
ALREADY_ROUTED = "+CME ERROR: 38"
NO_SERVICE = "+CME ERROR: 30"

MISSES_UNTIL_DOWN = 2  # one lost reply is line noise
SETTLE = 0.2  # seconds that a stray reply may be ahead of the real one

_RESULT = re.compile(r"(?<![A-Za-z0-9 ])(?:(OK|ERROR)|\+CME ERROR: *(\w[\w ]{0,40}))$", re.ASCII)


@dataclass(frozen=True, slots=True)
class _Exchange:
    command: str
    sent: float
    deadline: float
    echoed: bool = False
    error: str | None = None  # stands unless a better reply comes before the deadline


class Dialogue:
    """Lasts as long as one connection. What it learns goes to `health`."""

    def __init__(self, settings: RadioSettings, health: Health, now: float) -> None:
        self._settings = settings
        self._health = health
        self._settle = min(SETTLE, settings.reply_timeout / 4)
        self._sds_routes = [f"AT+CTSP=1,3,{protocol}" for protocol in settings.sds_protocols]
        self._exchange: _Exchange | None = None
        self._quiet_until = now
        self._misses = 0
        self._warned: set[str] = set()
        self._start_over(now)

    def next_command(self, now: float) -> str | None:
        """What to write now, if anything. Call it after every read, and at `wake_at`."""
        if self._exchange and now >= self._exchange.deadline:
            self._conclude(self._exchange, self._exchange.error, now)
        if self._exchange or now < self._quiet_until:
            return None
        command = self._choose(now)
        if command:
            self._exchange = _Exchange(command, now, now + self._settings.reply_timeout)
        return command

    @property
    def wake_at(self) -> float:
        if self._exchange:
            return self._exchange.deadline
        if self._queue or self._misses or not self._health.state.answering:
            return self._quiet_until
        return max(self._quiet_until, min(self._route_due, self._polls_due))

    def take_line(self, line: str, now: float) -> None:
        exchange = self._exchange
        if result := _RESULT.search(line):
            if exchange:
                self._take_result(exchange, result[1] or f"+CME ERROR: {result[2]}", now)
        elif exchange and line.upper().endswith(exchange.command.upper()):
            self._exchange = replace(exchange, echoed=True)
            if self._echo_is_off:
                self._restarted(now)
        else:
            self._health.take_line(line, now)

    def excuse(self, seconds: float) -> None:
        """Nobody was reading for so long, which is not the radio's fault."""
        if self._exchange:
            self._exchange = replace(self._exchange, deadline=self._exchange.deadline + seconds)

    def _start_over(self, now: float) -> None:
        self._queue = deque([*self._settings.init_commands, ROUTE_TO_BOTH, *self._sds_routes])
        self._queue.extend([*POLLS, *ASK_MODEL])  # last, so that a radio that is up hears Callouts
        self._route = ROUTE_TO_BOTH
        self._route_result: str | None = None
        self._route_refusals = 0
        self._asked_for_numbers = False
        self._route_due = now + self._settings.renew_every
        self._polls_due = now + self._settings.poll_every
        self._ignored: Counter[str] = Counter()
        self._asked_for_no_echo = False
        self._echo_is_off = False

    def _restarted(self, now: float) -> None:
        reason = Reason("radio.restarted", "the radio has restarted")
        self._health.lose(reason, now, answering=True)
        self._start_over(now)

    def _choose(self, now: float) -> str | None:
        if not self._health.state.answering:
            return PROBE
        if self._misses:
            return self._route  # every radio answers this, unlike a poll
        if now >= self._route_due:
            self._enqueue(*self._sds_routes)
            return self._route
        if now >= self._polls_due:
            self._polls_due = now + self._settings.poll_every
            self._enqueue(*filter(self._is_worth_asking, POLLS))
        return self._queue.popleft() if self._queue else None

    def _enqueue(self, *commands: str) -> None:
        self._queue.extend([command for command in commands if command not in self._queue])

    def _is_worth_asking(self, poll: str) -> bool:
        """A poll that keeps being ignored costs a time-out each, so ask only every tenth time."""
        if self._ignored[poll] < 3 or self._ignored[poll] % 10 == 0:
            return True
        self._ignored[poll] += 1
        return False

    def _take_result(self, exchange: _Exchange, result: str, now: float) -> None:
        if result == OK or (result == ALREADY_ROUTED and "+CTSP=" in exchange.command.upper()):
            self._conclude(exchange, result, now)
        elif exchange.error is None:
            self._exchange = replace(exchange, error=result, deadline=now + self._settle)
        else:
            self._exchange = replace(exchange, error=result)

    def _conclude(self, exchange: _Exchange, result: str | None, now: float) -> None:
        self._exchange = None
        if result is None:
            self._missed(exchange, now)
            return
        if self._misses:
            self._misses = 0
            self._quiet_until = now + self._settle  # this may have been the late reply
        if exchange.command == PROBE and not self._health.state.answering:
            self._health.answers(now)
            self._start_over(now)
            return
        self._ignored.pop(exchange.command, None)
        if self._asked_for_no_echo and not exchange.echoed:
            self._echo_is_off = True
        if exchange.command == self._route:
            self._take_routing(result, exchange.sent, now)
        else:
            self._take_other(exchange.command, result, now)

    def _missed(self, exchange: _Exchange, now: float) -> None:
        self._ignored[exchange.command] += 1
        # Under a flood the reply is stuck behind statuses, which prove more than it could.
        flooded = self._health.last_status >= exchange.sent
        self._misses = max(self._misses, 1) if flooded else self._misses + 1
        if self._misses >= MISSES_UNTIL_DOWN:
            reason = Reason("radio.no_answer", "the radio does not answer")
            self._health.lose(reason, now, answering=False)
            self._start_over(now)
        elif exchange.command == ASK_REGISTRATION and self._ignored[ASK_REGISTRATION] > 1:
            self._health.registration_asked(now)
        elif exchange.command != self._route and self._ignored[exchange.command] == 1:
            self._queue.appendleft(exchange.command)

    def _take_routing(self, result: str, sent: float, now: float) -> None:
        self._route_due = now + self._settings.renew_every
        if result == BARE_ERROR and not self._asked_for_numbers:
            # With error numbers switched off, "already registered" looks like a refusal.
            self._asked_for_numbers = True
            self._queue.extendleft([self._route, NUMBER_ERRORS])
            return
        if result not in (OK, ALREADY_ROUTED):
            self._routing_refused(result, now)
            return
        if result == OK and self._route_result == ALREADY_ROUTED:
            self._restarted(now)
            return
        if result == OK and self._route_result is None:
            self._route_due = now  # learn at once whether a repeat is answered differently
        self._route_result, self._route_refusals = result, 0
        self._health.routed(sent, now)

    def _routing_refused(self, result: str, now: float) -> None:
        """Try each profile twice, since one error may be a stray or mean "busy"."""
        self._route_refusals += 1
        if self._route_refusals % 2 == 0:
            self._route = ROUTE_TO_PORT if self._route == ROUTE_TO_BOTH else ROUTE_TO_BOTH
            self._route_result = None
            reason = Reason(
                "radio.unrouted", "the radio refuses to route statuses ({result})", result=result
            )
            self._health.unrouted(reason, now)
        if self._route_refusals % 4:
            self._route_due = now

    def _take_other(self, command: str, result: str, now: float) -> None:
        if command == ASK_REGISTRATION:
            if result == NO_SERVICE:
                self._health.take_registration("no_network", now)
            self._health.registration_asked(now)
        elif result == OK and command.upper() in ("ATE0", "ATE1"):
            self._asked_for_no_echo, self._echo_is_off = command.endswith("0"), False
        elif result not in (OK, ALREADY_ROUTED) and command not in (*self._warned, *POLLS):
            self._warned.add(command)
            level = logging.DEBUG if command in ASK_MODEL else logging.WARNING
            log.log(level, "radio %s refuses %s (%s)", self._settings.name, command, result)
