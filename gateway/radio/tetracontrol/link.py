"""The thread that stays connected to TETRAcontrol and hands on what it hears."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from gateway.fleet.messages import Heard
from gateway.fleet.reasons import Reason
from gateway.radio.capture import CaptureWriter
from gateway.radio.interpreter import Wanted
from gateway.radio.opening import LONGEST_WAIT, open_unless_stopped
from gateway.radio.ports import describe
from gateway.radio.reporting import StateReporter
from gateway.radio.settings import RadioSettings
from gateway.radio.state import RadioState
from gateway.radio.tetracontrol.messages import MessageReader
from gateway.radio.tetracontrol.pulse import Pulse
from gateway.worker import Worker

if TYPE_CHECKING:
    from gateway.radio.tetracontrol.connection import Connection

_NO_ANSWER = Reason("tetracontrol.no_answer", "TETRAcontrol does not answer")
_FIRST_WAIT = 0.02  # while the radio is down, so that it is up soon after the answer


class TetraControlLink(Worker):
    """The callbacks are those of `RadioLink`, but the messages are already interpreted."""

    def __init__(
        self,
        settings: RadioSettings,
        wanted: Wanted,
        on_heard: Callable[[str, Sequence[Heard | None]], None],
        on_state: Callable[[RadioState, float], None],
        capture: CaptureWriter | None = None,
    ) -> None:
        super().__init__(Reason("worker.radio", "radio {name}", name=settings.name))
        self.settings = settings
        self.state = RadioState(settings.name, passive=True)
        self.reconnects = 0
        self._reader = MessageReader(settings.name, wanted)
        self._on_heard = on_heard
        self._report = StateReporter(self.name, on_state, capture)
        self._capture = capture
        self._proven_at = -math.inf
        self._emptied_at = 0.0  # what is read next has come after this

    @property
    def rejected(self) -> Mapping[str, int]:
        return self._reader.rejected

    def unproven_for(self) -> float:
        """Seconds since TETRAcontrol was last known to be there, and the link to read it."""
        return time.monotonic() - min(self._proven_at, self._emptied_at)

    def work(self) -> None:
        connected_before = False
        try:
            while not self.stopping.is_set():
                self.beat()
                if connection := self._connect():
                    self.reconnects += connected_before
                    connected_before = True
                    with closing(connection):
                        self._serve(connection)
                self.stopping.wait(self.settings.reconnect_every)
        finally:
            if self._capture:
                self._capture.close()

    def _connect(self) -> "Connection | None":
        # Imported only when used, to save the library's memory.
        from gateway.radio.tetracontrol.connection import Connection

        try:
            return open_unless_stopped(self, partial(Connection, self.settings))
        except OSError as error:
            url, cause = self.settings.url, describe(error)
            reason = Reason("radio.cannot_open", "cannot open {url}: {cause}", url=url, cause=cause)
            self._become(reason, link=False)
            return None

    def _serve(self, connection: "Connection") -> None:
        settings = self.settings
        pulse = Pulse(connection.ping, settings.poll_every, settings.reply_timeout)
        opened = self._emptied_at = time.monotonic()
        while not self.stopping.is_set():
            self.beat()
            now = time.monotonic()
            if pulse.is_alive(now):
                self._proven_at = max(pulse.proven_at, self._proven_at if self.state.up else now)
                self._become("", link=True)
            elif now - opened > settings.reply_timeout:
                # The connection stays for a while: what a stalled program sends late still counts.
                self._become(_NO_ANSWER, link=True)
                if now - max(opened, self._proven_at) > settings.reopen_after:
                    return
            try:
                self._read(connection, pulse)
            except OSError as error:
                url, cause = settings.url, describe(error)
                self._proven_at = max(self._proven_at, pulse.proven_at)
                reason = Reason("radio.lost", "lost {url}: {cause}", url=url, cause=cause)
                self._become(reason, link=False)
                return

    def _read(self, connection: "Connection", pulse: Pulse) -> None:
        began = time.monotonic()
        messages, are_all = connection.read(LONGEST_WAIT if self.state.up else _FIRST_WAIT)
        now, wall = time.monotonic(), time.time()
        if messages:
            pulse.prove(self._emptied_at, now)
        if heard := [it for data in messages for it in self._reader.read(data)]:
            self._on_heard(self.settings.name, heard)
            if self._capture:
                self._capture.write_heard(heard, wall)
            pulse.excuse(time.monotonic() - now)
        if are_all:
            self._emptied_at = began
        if self._capture:
            self._capture.keep_alive(wall)

    def _become(self, obstacle: str, *, link: bool) -> None:
        before, up = self.state, not obstacle
        self.state = replace(before, up=up, reason=obstacle, link=link, answering=up)
        if self.state != before:
            went_down = before.up and not up
            self._report(self.state, time.monotonic() - self._proven_at if went_down else 0.0)
