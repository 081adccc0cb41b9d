"""Wiring of the calls for Alertmanager: the routes, and a thread for each target."""

import logging
import os
import socket
import time
from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo
from functools import partial
from pathlib import Path

from gateway import __version__
from gateway.labels import Language
from gateway.pager.app import Watching, create_app
from gateway.pager.memory import Memory
from gateway.pager.sender import Sender, make_senders
from gateway.pager.settings import PagerSettings
from gateway.pager.target import OwnWatch, Target
from gateway.section import Address
from gateway.supervisor import Supervisor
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


class Switchboard:
    def __init__(
        self,
        folder: Path,
        watch: OwnWatch | None = None,
        watching: Callable[[], Watching] = Watching,
    ) -> None:
        self._folder, self._watch, self._watching = folder, watch, watching
        self._callers: dict[str, _Caller] = {}
        self._server: WebServer | None = None

    @property
    def workers(self) -> list[Worker]:
        return [*filter(None, [self._server]), *self._callers.values()]

    def obey(
        self,
        settings: PagerSettings | None,
        senders: Sequence[Sender],
        language: Language,
        timezone: tzinfo,
        listener: socket.socket | None,
    ) -> None:
        """A target keeps its memory and its pause."""
        self._timezone, quiet = timezone, settings.storm_quiet if settings else 0
        former, self._callers = self._callers, {}
        for sender in senders:
            caller = former.pop(sender.name, None) or self._start_caller(sender, language, quiet)
            caller.target.obey(sender, language, quiet)
            self._callers[sender.name] = caller
        for caller in former.values():
            caller.stop()
        self._serve(settings if senders else None, listener)
        names = ", ".join(self._callers) or "nobody"
        where = f", on http://{Address(*listener.getsockname()[:2])}/" if listener else ""
        log.info("siren-gateway %s: paging %s%s", __version__, names, where)

    def shut_down(self, others: Sequence[Worker] = ()) -> None:
        deadline, workers = time.monotonic() + _STOP_WITHIN, [*self.workers, *others]
        for worker in workers:
            worker.stop()
        # What is under way should be noted, or it would be sent again.
        for worker in workers:
            worker.join(max(0.0, deadline - time.monotonic()))
        for caller in self._callers.values():
            caller.target.close(max(0.0, deadline - time.monotonic()))
        log.info("stopped")

    def _start_caller(self, sender: Sender, language: Language, quiet: float) -> _Caller:
        memory = Memory(self._folder / f"paged-{sender.name}.json")
        # An unwritable folder shows now, not at the first alarm.
        memory.save()
        caller = _Caller(
            Target(
                sender, memory, language, quiet, lambda: datetime.now(self._timezone), self._watch
            )
        )
        caller.start()
        return caller

    def _serve(self, settings: PagerSettings | None, listener: socket.socket | None) -> None:
        if self._server:
            self._server.stop()
            self._server.join(1.0)
            self._server = None
        if listener:
            app = create_app(settings, [it.target for it in self._callers.values()], self._watching)
            # A copy, since a server closes its socket, and callers are to wait for the next.
            self._server = WebServer("pager", app, listener.dup(), _THREADS, _MAX_REQUEST_BYTES)
            self._server.start()


class PagerService:
    """Pages for Alertmanager, and watches no gateway."""

    def __init__(
        self, settings: PagerSettings, data_dir: Path, language: Language, timezone: tzinfo
    ) -> None:
        self._supervisor = Supervisor()
        self._switchboard = Switchboard(state_folder(settings, data_dir))
        senders, listener = make_senders(settings), listen_on(settings.listen, "pager.listen")
        self._start = partial(
            self._switchboard.obey, settings, senders, language, timezone, listener
        )

    def run(self) -> None:
        self._start()
        try:
            self._supervisor.watch(self._switchboard.workers)
        finally:
            self._switchboard.shut_down()
