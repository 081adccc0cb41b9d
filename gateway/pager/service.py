"""Wiring: builds the pager service, watches it and stops it."""

import logging
import os
import time
from datetime import datetime, tzinfo
from pathlib import Path

from gateway import __version__
from gateway.labels import Language
from gateway.pager.app import create_app
from gateway.pager.memory import Memory
from gateway.pager.sender import make_senders
from gateway.pager.settings import PagerSettings
from gateway.pager.target import Target
from gateway.supervisor import Supervisor
from gateway.web.server import WebServer, listen_on

log = logging.getLogger(__name__)

_STOP_WITHIN = 4.0
_THREADS = 32
# One call holds all alerts of a group, at about 1 kB each.
_MAX_REQUEST_BYTES = 64 * 1024 * 1024


def state_folder(settings: PagerSettings, data_dir: Path) -> Path:
    from_systemd = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
    return settings.state_dir or (Path(from_systemd) if from_systemd else data_dir / "pager")


class PagerService:
    def __init__(
        self, settings: PagerSettings, data_dir: Path, language: Language, timezone: tzinfo
    ) -> None:
        self._supervisor = Supervisor()
        senders = make_senders(settings)
        listener = listen_on(settings.listen, "pager.listen")
        folder = state_folder(settings, data_dir)
        self._targets = []
        for sender in senders:
            memory = Memory(folder / f"paged-{sender.name}.json")
            # An unwritable folder shows now, not at the first alarm.
            memory.save()
            self._targets.append(
                Target(
                    sender, memory, language, settings.storm_quiet, lambda: datetime.now(timezone)
                )
            )
        app = create_app(settings, self._targets)
        self._server = WebServer("pager", app, listener, _THREADS, _MAX_REQUEST_BYTES)
        names = ", ".join(sender.name for sender in senders)
        log.info("siren-gateway %s: paging %s, on http://%s/", __version__, names, settings.listen)

    def run(self) -> None:
        self._server.start()
        try:
            self._supervisor.watch([self._server, *self._targets])
        finally:
            self._shut_down()

    def _shut_down(self) -> None:
        deadline = time.monotonic() + _STOP_WITHIN
        self._server.stop()
        self._server.join(1.0)
        for target in self._targets:
            target.close(max(0.0, deadline - time.monotonic()))
        log.info("stopped")
