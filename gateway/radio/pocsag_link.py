"""The thread that keeps the POCSAG input open and hands on its calls."""

import logging
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from gateway.fleet.messages import PocsagCall
from gateway.fleet.reasons import Reason
from gateway.radio.capture import CaptureWriter
from gateway.radio.opening import LONGEST_WAIT, open_unless_stopped
from gateway.radio.pocsag_settings import PocsagSettings
from gateway.radio.pocsag_sources import Source, open_source
from gateway.radio.ports import describe
from gateway.worker import Worker

log = logging.getLogger(__name__)

_SETTLE = 0.5  # a busy server accepts a connection and then hangs up


class PocsagLink(Worker):
    """Both callbacks run on the link's thread. It starts as down."""

    def __init__(
        self,
        settings: PocsagSettings,
        on_calls: Callable[[list[PocsagCall]], None],
        on_up: Callable[[bool], None],
        capture: CaptureWriter | None = None,
    ) -> None:
        super().__init__(Reason("worker.pocsag", "POCSAG input"))
        self._settings = settings
        self._on_calls = on_calls
        self._on_up = on_up
        self._capture = capture
        self._up = False
        self._reasons_logged: set[str] = set()

    def work(self) -> None:
        try:
            while not self.stopping.is_set():
                self.beat()
                try:
                    if source := open_unless_stopped(self, partial(open_source, self._settings)):
                        with closing(source):
                            self._serve(source)
                except OSError as error:
                    self._report(describe(error))
                except UnicodeError:
                    self._report(Reason("pocsag.no_host_name", "that is no host name"))
                self.stopping.wait(self._settings.reconnect_every)
        finally:
            if self._capture:
                self._capture.close()

    def _serve(self, source: Source) -> None:
        settled = time.monotonic() + _SETTLE
        while not self.stopping.is_set():
            self.beat()
            if calls := source.read(LONGEST_WAIT):
                wall = time.time()
                self._on_calls(calls)
                if self._capture:
                    self._capture.write_calls(calls, wall)
            if time.monotonic() >= settled:
                self._report(source.obstacle)

    def _report(self, obstacle: str) -> None:
        """Each reason is logged once per outage."""
        if self._up != (not obstacle):
            self._up = not obstacle
            self._on_up(self._up)
            if self._up:
                log.info("%s is up", self.name)
                self._reasons_logged.clear()
        if obstacle and obstacle not in self._reasons_logged:
            self._reasons_logged.add(obstacle)
            log.warning("%s is not up: %s: %s", self.name, self._settings.source, obstacle)
