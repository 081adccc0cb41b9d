"""Wiring: builds the watcher, hands it changed settings, watches it and stops it."""

import logging
import socket
from collections.abc import Callable

from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason
from gateway.pager.sender import Sender, make_senders
from gateway.pager.service import Switchboard, state_folder
from gateway.settings.model import Settings
from gateway.supervisor import Supervisor
from gateway.watcher.asking import names_a_gateway
from gateway.watcher.messengers import lacks_mail_secrets
from gateway.watcher.outbox import Outbox
from gateway.watcher.watch import Watch
from gateway.web.server import listen_on

log = logging.getLogger(__name__)


class WatcherService:
    def __init__(self, settings: Settings, read_again: Callable[[], Settings]) -> None:
        self._supervisor = Supervisor()
        self._settings, self._read_again = settings, read_again
        self._senders = senders_of(settings)
        self._listener = _listen(settings)
        self._folder = state_folder(settings.pager, settings.data_dir)
        self._watch = Watch(Outbox(self._folder / "watch.json"))
        self._switchboard = Switchboard(self._folder, self._watch, self._watch.standing)

    def run(self) -> None:
        self._take_settings()
        self._watch.start()
        try:
            self._supervisor.watch([self], reload=self._reload)
        finally:
            self._watch.stop()
            self._switchboard.shut_down(self._watch.messengers.workers)

    def trouble(self) -> str | None:
        workers = [self._watch, *self._watch.messengers.workers, *self._switchboard.workers]
        return next(filter(None, (it.trouble() for it in workers)), None)

    def _reload(self) -> None:
        try:
            settings = self._read_again()
            senders = senders_of(settings)
            if settings.watcher_address != self._settings.watcher_address or not self._listener:
                former, self._listener = self._listener, _listen(settings)
                if former:
                    former.close()
        except GatewayError as error:
            log.error("the changed settings are refused, and the former kept: %s", error)
            self._watch.refusal = f"the changed settings are refused: {str(error).splitlines()[0]}"
            return
        self._watch.refusal = None
        if state_folder(settings.pager, settings.data_dir) != self._folder:
            log.warning("the state stays in %s until a restart", self._folder)
        self._settings, self._senders = settings, senders
        self._take_settings()

    def _take_settings(self) -> None:
        settings = self._settings
        self._watch.obey(settings, self._senders)
        self._switchboard.obey(
            settings.pager, self._senders, settings.language, settings.timezone, self._listener
        )


def senders_of(settings: Settings) -> list[Sender]:
    """Refuses settings with which the watcher could tell nobody."""
    pager = settings.pager
    if pager and (pager.target or not settings.alerts.smtp):
        return make_senders(pager)
    if lacks_mail_secrets(settings):
        raise InputError(
            Reason(
                "watcher.alerts_smtp_password",
                "alerts.smtp_password: the watcher was not given it, and has no pager either",
            )
        )
    if not settings.alerts.smtp:
        raise InputError(
            Reason(
                "watcher.there_nobody_tell",
                "there is nobody to tell; set alerts.smtp, or add [pager] with a token, and a "
                "[[pager.target]]",
            )
        )
    if not names_a_gateway(settings):
        raise InputError(
            Reason(
                "watcher.watcher_gateway_url",
                "watcher.gateway_url: there is no gateway to watch; add its address",
            )
        )
    return []


def _listen(settings: Settings) -> socket.socket | None:
    key = "pager.listen" if settings.pager else "watcher.listen"
    try:
        return listen_on(settings.watcher_address, key)
    except GatewayError as error:
        if settings.pager or settings.watcher.listen:
            raise
        # Mail needs no port, and nobody has asked for this one.
        log.warning("%s. Watching goes on without /metrics", error)
        return None
