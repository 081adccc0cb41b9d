"""Checking on the servers that tell people in the gateway's place, or as its reserve."""

import json
import math
import re
import time
from collections.abc import Callable
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from typing import NamedTuple
from urllib.parse import urlencode

from gateway.fleet.reasons import Reason
from gateway.fleet.telling.news import MAIL, PAGER
from gateway.outputs.channels import Channel
from gateway.outputs.onlookers import ALERTMANAGER, PROMETHEUS, Onlookers
from gateway.section import Address
from gateway.settings.model import Settings
from gateway.worker import StoppingError, Worker

_LOOK_EVERY, _TIMEOUT = 2.0, 3.0
_PROBE_EVERY, _PROBE_AGAIN = 120.0, 10.0
_MAX_ANSWER_BYTES = 1024 * 1024
_MAIL_FAILS = Reason("chain.mail_fails", "Alertmanager's mails do not get through; see its log")


class _Attempts(NamedTuple):
    """Alertmanager's, to mail."""

    made: float = 0
    failed: float = 0

    @classmethod
    def of(cls, metrics: str) -> "_Attempts":
        line = r'^alertmanager_notification_%s_total\{integration="email".*\} (\S+)$'
        found = (re.findall(line % it, metrics, re.M) for it in ("requests", "requests_failed"))
        return cls(*(sum(map(float, it)) for it in found))

    @property
    def delivered(self) -> float:
        return self.made - self.failed


class Chain(Worker):
    """It asks, and sends nothing."""

    def __init__(
        self,
        settings: Callable[[], Settings],
        onlookers: Onlookers,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__("chain")
        self._settings, self._onlookers, self._clock = settings, onlookers, clock
        self._attempts = self._attempts_before_trouble = _Attempts()
        self._is_mail_trouble_firing = False
        self._probed: tuple[float, object] = -math.inf, None
        # Why, by address or target: None if it works, and empty until it has been tried.
        self._mail: dict[str, str | None] = {}
        self._pagers: dict[str, str | None] = {}
        self._watcher_seen = clock()

    def work(self) -> None:
        with suppress(StoppingError):
            while not self.stopping.is_set():
                self.call_unless_stopped(self.look)
                self.stopping.wait(_LOOK_EVERY)

    def look(self) -> None:
        settings, onlookers = self._settings(), self._onlookers
        alerts, is_in_charge = settings.alerts, settings.alerts.via == "alertmanager"
        is_named = "alertmanager" in alerts.model_fields_set
        if is_in_charge or is_named or PROMETHEUS in onlookers or ALERTMANAGER in onlookers:
            metrics = _get(alerts.alertmanager, "/metrics")
            if "alertmanager_" in metrics:
                onlookers.saw(ALERTMANAGER)
                self._attempts = _Attempts.of(metrics)
        if is_in_charge and settings.pager:
            self._ask_the_watcher(settings)
        if is_in_charge and alerts.smtp:
            self._ask_for_mail_trouble(settings)
            self._probe_mail_if_due(settings)
        else:
            self._is_mail_trouble_firing = False

    def channels(self) -> list[Channel]:
        """Those that the settings give Alertmanager."""
        settings = self._settings()
        if settings.alerts.via != "alertmanager":
            return []
        ways = (
            (MAIL, settings.alerts.smtp, self._mail),
            (PAGER, settings.pager and settings.pager.target, self._pagers),
        )
        return [self._channel(name, recipients) for name, is_set, recipients in ways if is_set]

    def is_relaying(self) -> bool:
        """A failing pager does not count: the watcher keeps what it owes."""
        if any(it.is_mute if it.name == MAIL else it.is_relay_down for it in self.channels()):
            return False
        # One refused address keeps that alert firing, but stops no other mail.
        has_delivered = self._attempts.delivered != self._attempts_before_trouble.delivered
        return has_delivered or not self._is_mail_trouble_firing

    def _channel(self, name: str, recipients: dict[str, str | None]) -> Channel:
        servers = {it: self._onlookers.is_there(it) for it in (PROMETHEUS, ALERTMANAGER)}
        broken = [
            Reason(
                "chain.server_down", "{server} is away, so nobody is told", server=it.capitalize()
            )
            for it, is_there in servers.items()
            if is_there is False
        ]
        troubles = tuple(dict.fromkeys([*broken, *filter(None, recipients.values())]))
        is_mute = bool(broken or (recipients and all(recipients.values())))
        # Not as mute, since that raises the alert, which would then never end.
        if name == MAIL and self._is_mail_trouble_firing and not troubles:
            troubles = (_MAIL_FAILS,)
        is_proven = bool(recipients) and all(servers.values())
        up = False if troubles else is_proven or None
        return Channel(name, up, is_mute, troubles, is_relay_down=bool(broken))

    def _ask_the_watcher(self, settings: Settings) -> None:
        try:
            targets = json.loads(_get(settings.watcher_address, "/healthz"))["targets"]
            self._pagers = {
                name: None
                if it["up"]
                else Reason("chain.target_down", "the last call to {target} failed", target=name)
                for name, it in targets.items()
            }
            self._watcher_seen = self._clock()
        except (ValueError, KeyError, TypeError, AttributeError):
            if self._clock() - self._watcher_seen > _PROBE_AGAIN:  # longer than its restart
                why = Reason("chain.watcher_down", "the watcher, which makes the calls, is away")
                self._pagers = {"": why}

    def _ask_for_mail_trouble(self, settings: Settings) -> None:
        """A probe offers no mail, so it passes a server that hangs only once it is given one."""
        labels = ['alertname="SirenMailTrouble"', f'gateway="{settings.name}"']
        path = f"/api/v2/alerts?{urlencode({'filter': labels}, doseq=True)}"
        with suppress(ValueError):
            firing = json.loads(_get(settings.alerts.alertmanager, path))
            self._is_mail_trouble_firing = isinstance(firing, list) and bool(firing)
        if not self._is_mail_trouble_firing:
            self._attempts_before_trouble = self._attempts

    def _probe_mail_if_due(self, settings: Settings) -> None:
        """Sooner once Alertmanager has tried to mail, since then something may be owed."""
        alerts, (probed_at, before) = settings.alerts, self._probed
        state = self._attempts, alerts
        is_urgent = state != before or any(self._mail.values())
        if self._clock() - probed_at < (_PROBE_AGAIN if is_urgent else _PROBE_EVERY):
            return
        from gateway.alerts import smtp  # only when used, to save its memory

        server, found = smtp.MailServer(alerts), dict[str, str | None].fromkeys(alerts.control_room)
        for address in alerts.control_room:
            try:
                server.send(address, None)
            except smtp.MailError as error:
                found[address] = error.reason
                if error.blame is smtp.Blame.SERVER:
                    found = dict.fromkeys(found, error.reason)
                    break
        self._mail, self._probed = found, (self._clock(), state)


def _get(server: Address, path: str) -> str:
    """Empty if there is no answer."""
    try:
        with closing(HTTPConnection(*server.reachable, timeout=_TIMEOUT)) as connection:
            connection.request("GET", path)
            return connection.getresponse().read(_MAX_ANSWER_BYTES).decode(errors="replace")
    except (OSError, HTTPException, ValueError):
        return ""
