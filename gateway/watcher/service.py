"""Wiring: builds the watcher, hands it changed settings, watches it and stops it."""

import logging
import os
import socket
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from gateway import __version__
from gateway.errors import GatewayError, InputError
from gateway.pager.app import create_app
from gateway.pager.memory import Memory
from gateway.pager.sender import Sender, make_senders
from gateway.pager.settings import PagerSettings
from gateway.pager.target import Target
from gateway.settings.model import Settings
from gateway.supervisor import Supervisor
from gateway.watcher.asking import names_a_gateway
from gateway.watcher.messengers import lacks_mail_secrets
from gateway.watcher.outbox import Outbox
from gateway.watcher.watch import Watch
from gateway.web.server import WebServer, listen_on
from gateway.worker import Worker

log = logging.getLogger(__name__)

_STOP_WITHIN = 4.0
_THREADS = 32
# One call holds all alerts of a group, at about 1 kB each.
_MAX_REQUEST_BYTES = 64 * 1024 * 1024
_CATCH_UP_EVERY = 0.5


def state_folder(settings: PagerSettings | None, data_dir: Path) -> Path:
    from_systemd = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
    given = settings.state_dir if settings else None
    return given or (Path(from_systemd) if from_systemd else data_dir / "pager")


class _Caller(Worker):
    """Makes the calls to one target that fall due between Alertmanager's."""

    patience = 120.0

    def __init__(self, target: Target) -> None:
        super().__init__(f"paging {target.name}")
        self.target = target

    def work(self) -> None:
        while not self.stopping.wait(_CATCH_UP_EVERY):
            self.beat()
            self.target.catch_up()

    def trouble(self) -> str | None:
        return super().trouble() or self.target.trouble()


class WatcherService:
    def __init__(self, settings: Settings, read_again: Callable[[], Settings]) -> None:
        self._supervisor = Supervisor()
        self._settings, self._read_again = settings, read_again
        self._senders = _senders_of(settings)
        self._listener = _listen(settings)
        self._folder = state_folder(settings.pager, settings.data_dir)
        self._watch = Watch(Outbox(self._folder / "watch.json"))
        self._callers: dict[str, _Caller] = {}
        self._server: WebServer | None = None

    def run(self) -> None:
        self._take_settings()
        self._watch.start()
        try:
            self._supervisor.watch([self], reload=self._reload)
        finally:
            self._shut_down()

    def trouble(self) -> str | None:
        return next(filter(None, (it.trouble() for it in self._workers())), None)

    def _workers(self) -> list[Worker]:
        servers = [self._server] if self._server else []
        return [*servers, self._watch, *self._watch.messengers.workers, *self._callers.values()]

    def _reload(self) -> None:
        try:
            settings = self._read_again()
            senders = _senders_of(settings)
            if settings.watcher_address != self._settings.watcher_address or not self._listener:
                former, self._listener = self._listener, _listen(settings)
                if former:
                    former.close()
        except GatewayError as error:
            log.error("the changed settings are refused, and the former kept: %s", error)
            return
        if state_folder(settings.pager, settings.data_dir) != self._folder:
            log.warning("the state stays in %s until a restart", self._folder)
        self._settings, self._senders = settings, senders
        self._take_settings()

    def _take_settings(self) -> None:
        settings = self._settings
        self._watch.obey(settings, self._senders)
        former = self._callers
        self._callers = {
            it.name: self._caller(it, former.pop(it.name, None)) for it in self._senders
        }
        for caller in former.values():
            caller.stop()
        if self._server:
            self._server.stop()
            self._server.join(1.0)
            self._server = None
        if self._listener:
            targets = [it.target for it in self._callers.values()]
            app = create_app(settings.pager if targets else None, targets, self._watch.standing)
            # A copy, since a server closes its socket, and callers are to wait for the next.
            self._server = WebServer(
                "pager", app, self._listener.dup(), _THREADS, _MAX_REQUEST_BYTES
            )
            self._server.start()
        names = ", ".join(self._callers) or "nobody"
        where = f", on http://{settings.watcher_address}/" if self._listener else ""
        log.info("siren-gateway %s: paging %s%s", __version__, names, where)

    def _caller(self, sender: Sender, former: _Caller | None) -> _Caller:
        settings = self._settings
        assert settings.pager
        if former:
            former.target.obey(sender, settings.language, settings.pager.storm_quiet)
            return former
        memory = Memory(self._folder / f"paged-{sender.name}.json")
        # An unwritable folder shows now, not at the first alarm.
        memory.save()
        caller = _Caller(
            Target(
                sender,
                memory,
                settings.language,
                settings.pager.storm_quiet,
                lambda: datetime.now(self._settings.timezone),
                self._watch,
            )
        )
        caller.start()
        return caller

    def _shut_down(self) -> None:
        deadline = time.monotonic() + _STOP_WITHIN
        for worker in self._workers():
            worker.stop()
        # What is under way should be noted, or it would be sent again.
        for worker in self._workers():
            if worker is not self._watch:
                worker.join(max(0.0, deadline - time.monotonic()))
        for caller in self._callers.values():
            caller.target.close(max(0.0, deadline - time.monotonic()))
        log.info("stopped")


def _senders_of(settings: Settings) -> list[Sender]:
    """Refuses settings with which the watcher could tell nobody."""
    pager = settings.pager
    if pager and (pager.target or not settings.alerts.smtp):
        return make_senders(pager)
    if lacks_mail_secrets(settings):
        raise InputError(
            "alerts.smtp_password: the watcher was not given it, and has no pager either"
        )
    if not settings.alerts.smtp:
        raise InputError(
            "there is nobody to tell; set alerts.smtp, or add [pager] with a token, "
            "and a [[pager.target]]"
        )
    if not names_a_gateway(settings):
        raise InputError("watcher.gateway_url: there is no gateway to watch; add its address")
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
