"""The thread that keeps one radio's port open and hands on what it hears."""

import logging
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.radio import commands, ports
from gateway.radio.capture import CaptureWriter
from gateway.radio.dialogue import Dialogue
from gateway.radio.framing import STATUS_SERVICE, Framer, ShortData
from gateway.radio.health import Health
from gateway.radio.opening import LONGEST_WAIT, open_unless_stopped
from gateway.radio.settings import RadioSettings
from gateway.radio.stack import Stack
from gateway.radio.stack_file import StackFile
from gateway.radio.state import RadioState
from gateway.worker import Worker

log = logging.getLogger(__name__)

PASSIVE_SETTLE = 0.5  # a busy port server accepts a connection and then hangs up
_SHORT_READ = 1024  # bytes; less than any port's buffer, so such a read has emptied it


class RadioLink(Worker):
    """All callbacks run on the link's thread.

    `on_messages(radio name, messages)` is called once per read, whatever the state, and may block.
    `on_state(state, deaf_for)` is called on every change. When the radio goes down, `deaf_for` is
    the seconds since it was last known to be listening; otherwise it is 0.
    `is_stored()` says whether all messages so far are on disk, and may block. Only then are they
    deleted from the radio's stack; `stack_file` remembers them until that is done.
    """

    def __init__(
        self,
        settings: RadioSettings,
        on_messages: Callable[[str, list[ShortData]], None],
        on_state: Callable[[RadioState, float], None],
        capture: CaptureWriter | None = None,
        is_stored: Callable[[], bool] = lambda: True,
        stack_file: Path | None = None,
    ) -> None:
        super().__init__(Reason("worker.radio", "radio {name}", name=settings.name))
        self.settings = settings
        self.reconnects = 0
        self._on_messages = on_messages
        self._on_state = on_state
        self._capture = capture
        self._is_stored = is_stored
        self._stack_file = StackFile(stack_file)
        self._stack = Stack(settings.sds_protocols, self._stack_file.marks)
        self._framer = Framer(rereads=not settings.passive)
        self._health = Health(settings.name, settings.passive, self._report)
        self._claimed: ports.Port | None = None
        self._held_up = 0.0  # seconds spent in `on_messages`, during which no header ages
        self._emptied_at = 0.0  # what is read next has reached the port after this
        self._was_up = False
        self._reasons_logged: set[str] = set()

    @property
    def state(self) -> RadioState:
        return self._health.state

    @property
    def rejected(self) -> Mapping[str, int]:
        return self._framer.rejected

    def unproven_for(self) -> float:
        """Seconds since the radio was last known to listen, and the link to read it."""
        now = time.monotonic()
        return now - min(self._health.proven_at(now), self._emptied_at)

    def claim(self) -> None:
        """Lock a serial device before `start`, so that a second instance is refused at once."""
        if not ports.is_device(self.settings.url):
            return
        try:
            self._claimed = ports.open_port(self.settings)
        except ports.PortBusyError:
            raise GatewayError(
                f"{self.name}: the port {self.settings.url} is in use by another process; "
                "stop the other gateway or terminal program first"
            ) from None
        except OSError:
            return  # the thread reports it and keeps trying

    def work(self) -> None:
        for warning in self.settings.init_warnings:
            log.warning("%s: %s", self.name, warning)
        connected_before = False
        try:
            while not self.stopping.is_set():
                self.beat()
                if port := self._connect():
                    self.reconnects += connected_before
                    connected_before = True
                    with closing(port):
                        self._serve(port)
                self.stopping.wait(self.settings.reconnect_every)
        finally:
            if self._claimed:
                self._claimed.close()
            if self._capture:
                self._capture.close()

    def _connect(self) -> ports.Port | None:
        port, self._claimed = self._claimed, None
        try:
            return port or open_unless_stopped(self, partial(ports.open_port, self.settings))
        except OSError as error:
            url, cause = self.settings.url, ports.describe(error)
            reason = Reason("radio.cannot_open", "cannot open {url}: {cause}", url=url, cause=cause)
            self._health.disconnected(reason, time.monotonic())
            return None

    def _serve(self, port: ports.Port) -> None:
        opened = last_input = self._emptied_at = time.monotonic()
        self._health.connected(opened)
        dialogue = None
        if not self.settings.passive:
            dialogue = Dialogue(self.settings, self._health, opened, self._stack)
        failure: OSError | None = None
        while not self.stopping.is_set():
            self.beat()
            read_began = time.monotonic()
            try:
                # Only straight after an empty read is it known that no result is arriving.
                data = port.read(_time_to_wait(dialogue))
                if dialogue and not data:
                    self._speak(port, dialogue)
            except OSError as error:
                failure = error
                break
            now = time.monotonic()
            if data:
                last_input = now
                items = self._framer.feed(data, now - self._held_up)
                if dialogue:
                    dialogue.take_input(now, self._framer.mid_result)
                self._take(items, dialogue, now)
            elif dialogue and self._seems_dead(now - last_input):
                failure = OSError(Reason("radio.mute", "nothing comes from the radio"))
                break
            if len(data) < _SHORT_READ:
                self._emptied_at = read_began
            if dialogue:
                self._settle_stack(dialogue)
            elif now - opened >= PASSIVE_SETTLE:
                self._health.trust(now)
            if self._capture:
                self._capture.keep_alive(time.time())
        self._hang_up(failure)

    def _seems_dead(self, silent_for: float) -> bool:
        return not self.state.answering and silent_for > self.settings.reopen_after

    def _speak(self, port: ports.Port, dialogue: Dialogue) -> None:
        """The one place that writes to a radio."""
        if command := dialogue.next_command(time.monotonic()):
            port.write(commands.encode(command))

    def _take(self, items: list[ShortData | str], dialogue: Dialogue | None, now: float) -> None:
        messages = []
        # In their order: a status that follows signs of a reboot must not shorten the deaf spell.
        for item in items:
            if isinstance(item, str):
                (dialogue or self._health).take_line(item, now)
                continue
            if self.settings.passive or self._stack.take_message(item, now):
                messages.append(item)
            if dialogue:
                dialogue.take_message(item, now)
            if item.place:
                self._health.take_fetched()
            elif item.service == STATUS_SERVICE:
                self._health.take_status(now, waited=now - self._emptied_at)
        self._hand_on(messages, dialogue)

    def _hand_on(self, messages: list[ShortData], dialogue: Dialogue | None) -> None:
        if messages:
            began, wall = time.monotonic(), time.time()
            self._on_messages(self.settings.name, messages)
            if self._capture:
                self._capture.write_messages(messages, wall)
            self._excuse(began, dialogue)

    def _settle_stack(self, dialogue: Dialogue) -> None:
        began = time.monotonic()
        if self._stack.awaits_journal(began):
            self._stack.settle(self._is_stored(), time.monotonic())
            self._excuse(began, dialogue)
        self._stack_file.keep(self._stack.stored)

    def _excuse(self, since: float, dialogue: Dialogue | None) -> None:
        held_up = time.monotonic() - since
        self._held_up += held_up
        if dialogue:
            dialogue.excuse(held_up)

    def _hang_up(self, failure: OSError | None) -> None:
        now = time.monotonic()
        self._take(self._framer.finish(now - self._held_up), None, now)
        if failure:
            unnoticed_for = ports.DEAD_PEER_TIMEOUT if isinstance(failure, TimeoutError) else 0
            url, cause = self.settings.url, ports.describe(failure)
            reason = Reason("radio.lost", "lost {url}: {cause}", url=url, cause=cause)
            self._health.disconnected(reason, now, unnoticed_for)

    def _report(self, state: RadioState, deaf_for: float) -> None:
        self._on_state(state, deaf_for)
        if self._capture and state.up != self._was_up:
            self._capture.write_listening(state.up, time.time() - deaf_for, state.reason)
        self._log(state)
        self._was_up = state.up

    def _log(self, state: RadioState) -> None:
        """Each reason is logged once per outage, however often the link tries again."""
        if state.up:
            if not self._was_up:
                log.info("%s is up", self.name)
                self._reasons_logged.clear()
        elif state.reason not in self._reasons_logged:
            self._reasons_logged.add(state.reason)
            level = logging.WARNING if self._was_up or not state.link else logging.INFO
            log.log(level, "%s is not up: %s", self.name, state.reason)


def _time_to_wait(dialogue: Dialogue | None) -> float:
    if dialogue is None:
        return LONGEST_WAIT
    return min(max(dialogue.wake_at - time.monotonic(), 0.0), LONGEST_WAIT)
