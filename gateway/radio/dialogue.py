"""The AT dialogue that keeps a radio listening. No I/O; time is an argument.

One command is under way at a time. `AT` is repeated until something answers. Then come the init
commands, the routing, the message stack and the polls. After that three rotas go on for ever: the
heartbeat, the polls, and the upkeep of SDS routes and stack.

Replies do not name their command, and stray ones occur. So an error only counts once no better
reply has followed it, and after a missed reply the line is left to settle before the next command.

A radio reboots without a word. That shows afterwards: it misses a reply, echoes again, accepts as
new a routing that it used to call "already registered", or lists the routing no longer.
"""

import logging
import re
from collections import Counter, deque
from dataclasses import dataclass, field

from gateway.fleet.reasons import Reason
from gateway.radio.framing import ShortData
from gateway.radio.health import Health
from gateway.radio.pacing import Line, Rota
from gateway.radio.routing import (
    ACCEPTED,
    ALREADY_ROUTED,
    ASK_ROUTES,
    BARE_ERROR,
    OK,
    STATUSES,
    UNANSWERED,
    Route,
    listed_route,
)
from gateway.radio.routing import ROUTE_TO_BOTH as ROUTE_TO_BOTH
from gateway.radio.routing import ROUTE_TO_PORT as ROUTE_TO_PORT
from gateway.radio.settings import RadioSettings
from gateway.radio.stack import ASK_CAPABILITIES, Stack
from gateway.radio.survival import ECHO, LIST, REPEAT, Survival, routes_statuses

log = logging.getLogger(__name__)

PROBE = "AT"
NUMBER_ERRORS = "AT+CMEE=1"
ASK_REGISTRATION = "AT+CREG?"
POLLS = ("AT+CTOM?", ASK_REGISTRATION, "AT+CSQ?")
ASK_MODEL = ("AT+GMI?", "AT+GMM?")
NO_SERVICE = "+CME ERROR: 30"

MISSES_UNTIL_DOWN = 2  # one lost reply is line noise
SETTLE = 0.2  # seconds that a stray reply may be ahead of the real one

# With the default settings any minute holds at most 13 heartbeats, 8 polls and 3 of upkeep.
_UPKEEP_IN_RENEWALS = 4.2
_PROBE_IN_TIMEOUTS = 1.3
# Where a reboot would not show, it holds 19 routings instead, three of them in 10 s, and 5 polls.
_BLIND_ROUTES, _BLIND_RENEWAL, _BLIND_POLL = 3, 3.2, 12.5
_BLIND_POLLS = (ASK_REGISTRATION, "AT+CTOM?", ASK_REGISTRATION, "AT+CSQ?")
_LONGEST_DOUBT = 2.0  # seconds to wait for the reply that shows an OK to have been a stray
_CHECK_STACK = "check the stack"  # takes its turn among commands
_OPTIONAL = (*POLLS, *ASK_MODEL, ASK_CAPABILITIES, ASK_ROUTES)

_RESULT = re.compile(r"(?<![A-Za-z0-9 ])(?:(OK|ERROR)|\+CME ERROR: *(\w[\w ]{0,40}))$", re.ASCII)

_Task = str | Route


@dataclass(slots=True)
class _Exchange:
    task: _Task
    command: str
    sent: float
    deadline: float
    of_stack: bool = False
    echoed: bool = False
    result: str | None = None  # stands unless a better reply comes before the deadline
    listed: set[str] = field(default_factory=set)


class Dialogue:
    """Lasts as long as one connection. What it learns goes to `health`."""

    def __init__(
        self,
        settings: RadioSettings,
        health: Health,
        now: float,
        stack: Stack | None = None,
        survival: Survival | None = None,
    ) -> None:
        self._survival = survival or Survival()
        self._settings = settings
        self._health = health
        self._stack = stack or Stack(settings.sds_protocols, fetches=False)
        self._settle = min(SETTLE, settings.reply_timeout / 4)
        self._line = Line(now)
        self._exchange: _Exchange | None = None
        self._quiet_until = now
        self._misses = self._routings_missed = 0
        self._has_echoed = ECHO in self._survival.signs
        self._warned: set[str] = set()
        self._start_over(now)

    def next_command(self, now: float) -> str | None:
        """What to write now, if anything. Call it at `wake_at`, once no input is waiting."""
        if self._exchange and now >= self._exchange.deadline:
            self._conclude(self._exchange, self._exchange.result, now)
        while not self._exchange and now >= self.wake_at:
            if command := self._begin(now):
                return command
        return None

    @property
    def wake_at(self) -> float:
        if self._exchange:
            return self._exchange.deadline
        hurried = self._line.free_at(can_wait=False)
        if self._queue or self._stack.has_work or self._misses or not self._health.state.answering:
            return max(self._quiet_until, hurried)
        # While statuses keep coming, they prove more than the routine could.
        proven_until = self._health.last_status + self._settings.renew_every
        free = min(self._line.free_at(can_wait=True), max(hurried, proven_until))
        due = min(self._heartbeat.due, self._polls.due, self._upkeep.due)
        return max(self._quiet_until, free, due)

    @property
    def awaits_reply(self) -> bool:
        return self._exchange is not None

    def reboot_signs(self, on_trial: bool) -> set[str]:
        """By what another process could tell that the radio has rebooted; see `Survival`."""
        signs = set(self._survival.signs)
        if not on_trial:
            holds = {
                REPEAT: self._route.result == ALREADY_ROUTED,
                ECHO: self._has_echoed and self._echo_is_off,
                LIST: bool(self._listed),
            }
            signs = {it for it in holds if holds[it] and not self._health.is_suspected}
        if self._exchange and routes_statuses(self._exchange.command):
            signs -= {REPEAT, LIST}  # this may be putting back what a reboot took
        return signs

    def take_input(self, now: float, mid_result: bool) -> None:
        """Call it for every read, ahead of the lines and messages in it."""
        self._line.take_input(now, mid_result)

    def take_message(self, message: ShortData, now: float) -> None:
        self._line.take_message(now)
        if message.place:
            self._report_stack(now)

    def take_line(self, line: str, now: float) -> None:
        exchange, result = self._exchange, _RESULT.search(line)
        self._line.take_line(ends_reply=bool(exchange and result))
        if result:
            if exchange:
                self._take_result(exchange, result[1] or f"+CME ERROR: {result[2]}", now)
        elif exchange and line.upper().endswith(exchange.command.upper()):
            exchange.echoed = self._has_echoed = True
            self._survival.take_echo()
            if self._echo_is_off:
                self._restarted(now)
        elif exchange and exchange.command == ASK_ROUTES and (route := listed_route(line)):
            exchange.listed.add(route)
        else:
            self._stack.take_line(line)
            self._report_stack(now)
            self._health.take_line(line, now)

    def excuse(self, seconds: float) -> None:
        """Nobody was reading for so long, which is not the radio's fault."""
        if self._exchange:
            self._exchange.deadline += seconds

    def _start_over(self, now: float) -> None:
        settings = self._settings
        self._route = Route(settings.name, STATUSES)
        self._sds_routes = [Route(settings.name, f"3,{it}") for it in settings.sds_protocols]
        self._queue = deque[_Task]([*settings.init_commands, self._route, *self._sds_routes])
        self._queue.extendleft(self._survival.first_questions)
        # These come last, so that a radio that is up hears Callouts and has a stack that works.
        self._queue.extend([ASK_CAPABILITIES, *POLLS, ASK_ROUTES, *ASK_MODEL])
        self._stack.start_over()
        if self._exchange:  # its reply says nothing about the radio as it is now
            self._exchange.task, self._exchange.of_stack = PROBE, False
        self._heartbeat = Rota(now + min(settings.renew_every, _BLIND_RENEWAL))
        self._polls = Rota(now + settings.poll_every / len(POLLS))
        self._upkeep = Rota(now + settings.renew_every * _UPKEEP_IN_RENEWALS)
        self._ignored: Counter[str] = Counter()
        self._listed: set[str] = set()  # empty unless the radio lists its routes
        self._witness: _Task | None = None  # whose reply will say whether the radio has rebooted
        self._asked_for_numbers = self._asked_for_no_echo = self._echo_is_off = False

    def _restarted(self, now: float) -> None:
        self._survival.is_refuted = True
        reason = Reason("radio.restarted", "the radio has restarted")
        self._health.lose(reason, now, answering=True)
        self._start_over(now)

    def _report_stack(self, now: float) -> None:
        self._health.take_stack(self._stack.present, self._stack.problem, now)

    # What to send

    def _begin(self, now: float) -> str | None:
        task = self._urgent_task(now)
        of_stack = task is None and self._stack.has_work
        if of_stack:
            task = self._stack.next_command()
        elif task is None:
            task = self._queue.popleft() if self._queue else self._routine_task(now)
        if task is None:
            return None
        command = task.command if isinstance(task, Route) else task
        self._exchange = _Exchange(task, command, now, now + self._settings.reply_timeout, of_stack)
        return command

    def _urgent_task(self, now: float) -> _Task | None:
        if not self._health.state.answering:
            return PROBE
        if self._misses:  # this is answered, unlike some polls
            return PROBE if self._ignores_routing else self._proof_of_routing
        if self._witness or any(isinstance(it, Route) for it in self._queue):
            return self._queue.popleft() if self._queue else self._witness
        if now < self._heartbeat.due:
            return None
        if self._is_blind:
            return self._heartbeat.take([*self._sds_routes, self._route], _BLIND_RENEWAL, now)
        return self._heartbeat.take([self._proof_of_routing], self._settings.renew_every, now)

    def _routine_task(self, now: float) -> _Task | None:
        settings, blind = self._settings, self._is_blind
        stack: list[_Task] = [_CHECK_STACK] if self._stack.present else []
        task: _Task | None
        if now < self._polls.due:
            chores: list[_Task] = []
            for route in self._sds_routes:
                chores += [route, *stack]
            period = settings.renew_every * _UPKEEP_IN_RENEWALS
            task = self._upkeep.take([] if blind else chores or stack, period, now)
        elif blind:
            task = self._polls.take([*_BLIND_POLLS, *stack], _BLIND_POLL, now)
        else:
            task = self._polls.take(POLLS, settings.poll_every / len(POLLS), now)
        if task == _CHECK_STACK:
            self._stack.check()
            return None
        return task if task not in POLLS or self._is_worth_asking(str(task)) else None

    @property
    def _proof_of_routing(self) -> _Task:
        asks = self._listed and self._route.result and not self._shows_reboots
        return ASK_ROUTES if asks else self._route

    @property
    def _ignores_routing(self) -> bool:
        """Though it has answered the probe in between."""
        return self._routings_missed > 2 * MISSES_UNTIL_DOWN

    @property
    def _shows_reboots(self) -> bool:
        return self._route.result == ALREADY_ROUTED or (self._has_echoed and self._echo_is_off)

    @property
    def _is_blind(self) -> bool:
        """Only renewing them would bring the routes back, and they are few enough for that."""
        return (
            self._route.result == OK
            and not (self._shows_reboots or self._listed)
            and 0 < len(self._sds_routes) < _BLIND_ROUTES
            and not self._settings.model_fields_set & {"renew_every", "poll_every"}
        )

    def _is_worth_asking(self, poll: str) -> bool:
        """A poll that keeps being ignored costs a time-out each, so ask only every tenth time."""
        if self._ignored[poll] < 3 or self._ignored[poll] % 10 == 0:
            return True
        self._ignored[poll] += 1
        return False

    def _do_next(self, *tasks: _Task) -> None:
        self._queue = deque([*tasks, *(it for it in self._queue if it not in tasks)])

    def _renew_sds_routes(self) -> None:
        routes = [it for it in self._sds_routes if not self._ignored[it.command]]
        self._queue.extend([it for it in routes if it not in self._queue])

    # What a reply means

    def _take_result(self, exchange: _Exchange, result: str, now: float) -> None:
        if result == OK and self._suggests_reboot(exchange):
            if exchange.result != OK:
                self._health.suspect(now)
                wait = min(self._settings.reply_timeout, _LONGEST_DOUBT)
                has_witness = self._witness or any(it.result for it in self._sds_routes)
                exchange.deadline = now + (self._settle if has_witness else wait)
            exchange.result = OK
        elif result == OK or (result == ALREADY_ROUTED and "+CTSP=" in exchange.command.upper()):
            self._conclude(exchange, result, now)
        elif exchange.result != OK:
            if exchange.result is None:
                exchange.deadline = now + self._settle
            exchange.result = result

    def _suggests_reboot(self, exchange: _Exchange) -> bool:
        """If the reply were OK."""
        if exchange.task == ASK_ROUTES:
            return not self._listed <= exchange.listed
        was_routed = isinstance(exchange.task, Route) and exchange.task.result is not None
        return was_routed and self._route.result == ALREADY_ROUTED

    def _conclude(self, exchange: _Exchange, result: str | None, now: float) -> None:
        self._exchange = None
        self._survival.take_reply(exchange.command, result, exchange.listed)
        if exchange.of_stack:
            self._stack.take_result(exchange.command, result == OK, result)
            self._report_stack(now)
        if exchange.task is self._route:
            heard = result or self._health.last_status >= exchange.sent
            self._routings_missed = 0 if heard else self._routings_missed + 1
            if self._ignores_routing:
                result = UNANSWERED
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
        self._take_reply(exchange, result, now)

    def _take_reply(self, exchange: _Exchange, result: str, now: float) -> None:
        task = exchange.task
        if result == OK and self._suggests_reboot(exchange):
            self._take_sign_of_reboot(task, now)
            return
        if task == self._witness:
            self._witness = None
            if result not in ACCEPTED:  # which shows neither
                self._restarted(now)
                return
            if task is not self._route:
                self._do_next(self._route)  # which ends the suspicion
        if task is self._route:
            self._take_routing(result, exchange.sent, now)
        elif isinstance(task, Route):
            self._take_sds_routing(task, result)
        elif task == ASK_ROUTES:
            self._take_routes(exchange, result, now)
        elif not exchange.of_stack and task != PROBE:
            self._take_other(task, result, now)

    def _take_sign_of_reboot(self, task: _Task, now: float) -> None:
        """One OK may be a stray, so a second question has to confirm it, if there is one."""
        others = (it for it in (self._route, *self._sds_routes) if it.result and it is not task)
        witness = task if task == ASK_ROUTES else next(others, None)
        if self._witness or witness is None:
            self._restarted(now)
        else:
            self._witness = witness
            self._do_next(witness)

    def _missed(self, exchange: _Exchange, now: float) -> None:
        command = exchange.command
        self._ignored[command] += 1
        # Under a flood the reply is stuck behind statuses, which prove more than it could.
        flooded = self._health.last_status >= exchange.sent
        self._misses = max(self._misses, 1) if flooded else self._misses + 1
        if command == PROBE:
            self._quiet_until = exchange.sent + self._settings.reply_timeout * _PROBE_IN_TIMEOUTS
        if self._misses >= MISSES_UNTIL_DOWN:
            reason = Reason("radio.no_answer", "the radio does not answer")
            self._health.lose(reason, now, answering=False)
            self._start_over(now)
        elif exchange.task == self._witness:
            self._restarted(now)
        elif self._ignored[command] > 1:
            if command == ASK_REGISTRATION:
                self._health.registration_asked(now)
            elif command == ASK_CAPABILITIES:
                self._stack.sweep()
            elif command == ASK_ROUTES:
                self._listed = set()
        else:
            if not flooded:  # it may have been booting
                self._renew_sds_routes()
            if exchange.task is not self._route and not exchange.of_stack:
                self._do_next(exchange.task)

    def _take_routing(self, result: str, sent: float, now: float) -> None:
        route = self._route
        if result == BARE_ERROR and not self._asked_for_numbers:
            # With error numbers switched off, "already registered" looks like a refusal.
            self._asked_for_numbers = True
            self._health.suspect(now)
            self._do_next(NUMBER_ERRORS, route)
        elif result in ACCEPTED:
            if result == OK and route.result is None:
                self._do_next(route)  # learn at once whether a repeat is answered differently
            if route.refusals:
                self._renew_sds_routes()
            route.accept(result)
            self._health.routed(sent, now)
        else:
            # Each profile is tried twice, since one error may be a stray.
            if route.refuse(result, tries=2):
                self._do_next(route)
            if route.result is None and route.refusals > 1:
                self._health.unrouted(route.why_refused(result), now)

    def _take_sds_routing(self, route: Route, result: str) -> None:
        if result in ACCEPTED:
            route.accept(result)
        elif route.refuse(result, tries=1):
            self._do_next(route)

    def _take_routes(self, exchange: _Exchange, result: str, now: float) -> None:
        if result == OK and STATUSES in exchange.listed:
            self._listed = exchange.listed & {it.layers for it in (self._route, *self._sds_routes)}
            if self._route.result:
                self._health.routed(exchange.sent, now)
        elif self._listed:
            self._listed = set()
            self._do_next(self._route, *self._sds_routes, ASK_ROUTES)

    def _take_other(self, command: str, result: str, now: float) -> None:
        if command == ASK_REGISTRATION:
            if result == NO_SERVICE:
                self._health.take_registration("no_network", now)
            self._health.registration_asked(now)
        elif command == ASK_CAPABILITIES:
            self._stack.sweep()
        elif result == OK and command.upper() in ("ATE0", "ATE1"):
            self._asked_for_no_echo, self._echo_is_off = command.endswith("0"), False
        elif result not in ACCEPTED and command not in (*self._warned, *_OPTIONAL):
            self._warned.add(command)
            log.warning("radio %s refuses %s (%s)", self._settings.name, command, result)
