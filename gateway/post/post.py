"""Keeping a courier at work for everybody who is owed something, and knowing how they fare."""

import logging
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from gateway.engine.engine import Engine
from gateway.errors import GatewayError
from gateway.fleet.instant import Instant
from gateway.fleet.reasons import Reason
from gateway.fleet.telling.news import MAIL, PAGER, Recipient
from gateway.outputs.channels import Channel
from gateway.post.courier import Courier
from gateway.post.standing import Round, channel_of
from gateway.settings.load import left_out_tables
from gateway.settings.model import Settings
from gateway.worker import Worker

if TYPE_CHECKING:
    from gateway.post.couriers import Couriers

log = logging.getLogger(__name__)

_LOOK_EVERY = 1.0
_LEAVE_WITHIN = 1.5


class _Runner(Worker):
    """A courier's thread. A site's own address has one only while it is owed something."""

    # Beyond every time-out of a conversation, and the wait for a turn among many addresses.
    patience = 3600.0

    def __init__(
        self, courier: Courier, engine: Engine, stays: bool, after: "_Runner | None"
    ) -> None:
        super().__init__(" ".join(courier.recipient))
        self.courier, self.stays, self.is_done = courier, stays, False
        self._view = engine.view
        self._after = after
        self._woken = threading.Event()

    def wake(self) -> None:
        self._woken.set()

    def work(self) -> None:
        # The courier of the former settings may still have a mail under way.
        while self._after and not self._after.join(_LOOK_EVERY):
            self.beat()
        self._after = None
        while not self.stopping.is_set():
            self.beat()
            self._woken.clear()
            try:
                pause = self.courier.step(
                    self._view.owed.get(self.courier.recipient, ()), self.stays
                )
            except GatewayError:  # the engine took no receipt, which the supervisor will notice
                pause = self.patience
                self.stopping.wait(Engine.patience)
            if pause is None:
                break
            self._woken.wait(min(pause, 60))
        self.is_done = True


class Post(Worker):
    def __init__(self, engine: Engine, settings: Settings, clock: Callable[[], Instant]) -> None:
        super().__init__("post")
        self.each_second: Callable[[], None] = lambda: None
        self._engine = engine
        self._clock = clock
        self._lock = threading.Lock()
        self._woken = threading.Event()
        self._runners: dict[Recipient, _Runner] = {}
        self._take(settings)
        engine.view.watch_outbox(self.wake)

    def obey(self, settings: Settings) -> None:
        """Take changed recipients and mail settings. Nothing that is owed is lost."""
        with self._lock:
            for runner in self._runners.values():
                runner.stop()
            self._take(settings)
            self._engine.instruct(lambda teller, now: teller.obey(settings.telling_rules, now))
        self.wake()

    def channels(self) -> list[Channel]:
        """Those that the settings give the gateway."""
        now, view = self._clock(), self._engine.view
        rounds = [
            Round(recipient, runner.courier, runner.stays, len(view.owed.get(recipient, ())))
            for recipient, runner in self._runners.copy().items()
            if self._couriers and runner.courier in self._couriers
        ]
        found = []
        for name in (MAIL, PAGER):
            own = [it for it in rounds if it.recipient.channel == name]
            if regulars := {it for it in self._regulars if it.channel == name}:
                channel = channel_of(name, own, view.unconfirmed_pagers, now)
                # Just after a reload a target has no courier, which has not mended it.
                unstaffed = regulars - {it.recipient for it in own} if name == PAGER else ()
                unknown = dict.fromkeys(it.name for it in unstaffed)
                found.append(channel._replace(alarming={**unknown, **channel.alarming}))
        if self._lacks_pagers:
            why = Reason(
                "telling.no_pager_secrets",
                "the gateway was not given the secrets of [pager]; renew its unit",
            )
            found.append(Channel(PAGER, False, True, (why,), alarming={"": why}))
        return found

    def hindrance(self, recipient: Recipient) -> str | None:
        runner = self._runners.get(recipient)
        failure = runner.courier.failure(self._clock()) if runner else None
        return failure.reason if failure else None

    def trial_recipients(self) -> list[Recipient]:
        return [it for it in self._regulars if it.channel == MAIL or self._pages_trials]

    def wake(self) -> None:
        self._woken.set()

    def trouble(self) -> str | None:
        runners = self._runners.copy().values()
        # A runner says that it is done before its thread ends.
        troubles = (why for it in runners if (why := it.trouble()) and not it.is_done)
        return super().trouble() or next(troubles, None)

    def work(self) -> None:
        looked_at = -_LOOK_EVERY
        while not self.stopping.is_set():
            self.beat()
            self._woken.clear()
            with self._lock:
                self._staff()
            if (now := self._clock().steady) - looked_at >= _LOOK_EVERY * 0.9:
                looked_at = now
                self.each_second()
            self._woken.wait(_LOOK_EVERY)
        for runner in self._runners.values():
            runner.stop()
        # A mail that is under way should get its receipt, or it would be sent again.
        deadline = self._clock().steady + _LEAVE_WITHIN
        for runner in self._runners.values():
            runner.join(max(0.0, deadline - self._clock().steady))

    def _take(self, settings: Settings) -> None:
        rules = settings.telling_rules
        self.via = settings.alerts.via
        self._lacks_pagers = self.via == "gateway" and "pager" in left_out_tables(settings)
        self._regulars = [
            *(Recipient(MAIL, it) for it in rules.control_room),
            *(Recipient(PAGER, it) for it in rules.pagers),
        ]
        self._pages_trials = "critical" in rules.paged_severities
        self._escalation = rules.escalation
        self._couriers: Couriers | None = None
        if self._regulars:
            from gateway.post import couriers  # only when used, to save its memory

            self._couriers = couriers.Couriers(settings, self._engine.instruct, self._clock)

    def _staff(self) -> None:
        owed, couriers = self._engine.view.owed, self._couriers
        if couriers is None:
            return
        for recipient in dict.fromkeys([*self._regulars, *owed]):
            runner = self._runners.get(recipient)
            if runner and not (runner.is_done or runner.stopping.is_set()):
                if recipient in owed:
                    runner.wake()
            else:
                stays = recipient in self._regulars
                fresh = _Runner(couriers.of(recipient), self._engine, stays, runner)
                fresh.start()
                self._runners[recipient] = fresh
        self._forget_strangers()

    def _forget_strangers(self) -> None:
        """A refused address that the list no longer names has been mended there."""
        view, now = self._engine.view, self._clock()
        refused = [
            it.courier
            for it in self._runners.values()
            if not it.stays and (failure := it.courier.failure(now)) and failure.is_refusal
        ]
        if refused and self._couriers:
            known = {*self._escalation, *(it for state in view.sites() for it in state.site.email)}
            for courier in (it for it in refused if it.recipient.name not in known):
                courier.give_up([it.number for it in view.owed.get(courier.recipient, ())])
                self._runners.pop(courier.recipient).stop()
                self._couriers.dismiss(courier)
