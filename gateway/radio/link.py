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
from gateway.radio.keeping import Keeping
from gateway.radio.opening import LONGEST_WAIT, open_unless_stopped
from gateway.radio.reporting import StateReporter
from gateway.radio.settings import RadioSettings
from gateway.radio.spool import Reading
from gateway.radio.stack import Stack
from gateway.radio.stack_file import StackFile
from gateway.radio.state import RadioState
from gateway.radio.survival import Survival
from gateway.worker import Worker

log = logging.getLogger(__name__)

PASSIVE_SETTLE = 0.5  # a busy port server accepts a connection and then hangs up
_LAST_REPLY = 0.4  # seconds that a stop waits for it, so that the next process finds no doubt
_SHORT_READ = 1024  # bytes; less than any port's buffer, so such a read has emptied it


class RadioLink(Worker):
    """All callbacks run on the link's thread.

    `on_messages(radio name, messages)` is called once per read, whatever the state, and may block.
    `on_state(state, deaf_for)` is called on every change. When the radio goes down, `deaf_for` is
    the seconds since it was last known to be listening; otherwise it is 0.
    `is_stored()` says whether all messages so far are on disk, and may block. Only then are they
    deleted from the radio's stack; `stack_file` remembers them until that is done.
    With `keeping`, the port outlives the process, and messages come with their `arrival`.
    """

    def __init__(
        self,
        settings: RadioSettings,
        on_messages: Callable[[str, list[ShortData]], None],
        on_state: Callable[[RadioState, float], None],
        capture: CaptureWriter | None = None,
        is_stored: Callable[[], bool] = lambda: True,
        stack_file: Path | None = None,
        keeping: Keeping | None = None,
    ) -> None:
        super().__init__(Reason("worker.radio", "radio {name}", name=settings.name))
        self.settings = settings
        self.reconnects = 0
        self._on_messages = on_messages
        self._keeping = keeping
        self._capture = capture
        self._is_stored = is_stored
        self._stack_file = StackFile(stack_file)
        self._stack = Stack(settings.sds_protocols, self._stack_file.marks)
        self._framer = Framer(rereads=not settings.passive)
        self._health = Health(
            settings.name, settings.passive, StateReporter(settings.name, on_state, capture)
        )
        self._claimed: ports.Port | None = None
        self._held_up = 0.0  # seconds spent in `on_messages`, during which no header ages
        self._emptied_at = 0.0  # what is read next has reached the port after this
        self._fed_at = self._spoke_at = 0.0
        self._survival = Survival()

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

    def take_over(self) -> None:
        """Go on with what the last process has kept. Every link does so before any `claim`."""
        if self._keeping:
            readings, self._claimed = self._keeping.take_over()
            for reading in readings:
                found = [it for it in self._frame(reading) if isinstance(it, ShortData)]
                # What was read from the stack is still on it, unless the journal has it.
                if messages := [it for it in found if self.settings.passive or not it.place]:
                    self._on_messages(self.settings.name, self._keeping.stamp(messages, reading))

    def claim(self) -> None:
        """Lock a serial device before `start`, so that a second instance is refused at once."""
        if self._claimed or not ports.is_device(self.settings.url):
            return
        try:
            self._claimed = ports.open_port(self.settings)
        except ports.PortBusyError:
            raise GatewayError(
                Reason(
                    "radio.port_use_another",
                    "{name}: the port {url} is in use by another process; stop the other gateway "
                    "or terminal program first",
                    name=self.name,
                    url=self.settings.url,
                )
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
                else:
                    self._keep_up(None, is_quiet=True)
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
        opened = last_input = time.monotonic()
        dialogue, keeping = self._begin(port, opened), self._keeping
        failure: OSError | None = None
        while self._goes_on(dialogue):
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
                self._take_input(data, dialogue, now)
            elif dialogue and self._seems_dead(now - last_input):
                failure = OSError(Reason("radio.mute", "nothing comes from the radio"))
                break
            if len(data) < _SHORT_READ:
                self._emptied_at = read_began
                if keeping:
                    keeping.caught_up()
            if dialogue:
                self._settle_stack(dialogue)
            elif now - opened >= PASSIVE_SETTLE:
                self._health.trust(now)
            self._keep_up(dialogue, is_quiet=not data)
            if self._capture:
                self._capture.keep_alive(time.time())
        self._end(port, failure)

    def _begin(self, port: ports.Port, now: float) -> Dialogue | None:
        keeping, self._emptied_at = self._keeping, now
        if keeping and isinstance(port, ports.PassedPort):
            self._emptied_at = keeping.emptied_at
        elif keeping and isinstance(port, ports.DescriptorPort):
            keeping.keep(port)
        self._survival = Survival(keeping.signs if keeping and keeping.is_on_trial else ())
        self._health.connected(now)
        if self.settings.passive:
            return None
        return Dialogue(self.settings, self._health, now, self._stack, self._survival)

    def _end(self, port: ports.Port, failure: OSError | None) -> None:
        if self._keeping and isinstance(port, ports.DescriptorPort):
            if not failure:
                return  # the next process reads the rest of a message
            self._keeping.let_go(port)
        self._hang_up(failure)

    def _take_input(self, data: bytes, dialogue: Dialogue | None, now: float) -> None:
        reading = self._keeping.seal(data, now) if self._keeping else Reading(now, 0.0, False, data)
        items = self._frame(reading)
        if dialogue:
            dialogue.take_input(now, self._framer.mid_result)
        self._take(items, dialogue, reading)

    def _goes_on(self, dialogue: Dialogue | None) -> bool:
        if not self.stopping.is_set():
            return True
        is_awaited = self._keeping and dialogue and dialogue.awaits_reply
        return bool(is_awaited) and time.monotonic() < self._spoke_at + _LAST_REPLY

    def _frame(self, reading: Reading) -> list[ShortData | str]:
        if reading.waited:
            self._held_up += reading.at - self._fed_at
        self._fed_at = reading.at
        now = reading.at - self._held_up
        return self._framer.finish(now) if reading.is_last else self._framer.feed(reading.data, now)

    def _keep_up(self, dialogue: Dialogue | None, is_quiet: bool) -> None:
        if keeping := self._keeping:
            self._note(dialogue)
            began = time.monotonic()
            keeping.tidy(is_quiet, self._framer.mid_result, self._is_stored)
            self._excuse(began, dialogue)

    def _note(self, dialogue: Dialogue | None) -> None:
        """Judge the restart once that is possible, and leave word for the next one."""
        if not (keeping := self._keeping):
            return
        if keeping.is_on_trial:
            if self._health.is_off_network:
                keeping.give_up("the radio has been off the network")
            elif self.state.up and (self._survival.is_proved or not dialogue):
                keeping.prove()
            elif self.state.up or (dialogue and self._survival.is_refuted):
                keeping.give_up("nothing proves that the radio has kept its routing")
        signs = dialogue.reboot_signs(keeping.is_on_trial) if dialogue else ()
        keeping.note(self.state.up, signs, self._emptied_at)
        if not (keeping.is_on_trial or keeping.judged.is_set()):
            keeping.judged.set()

    def _seems_dead(self, silent_for: float) -> bool:
        return not self.state.answering and silent_for > self.settings.reopen_after

    def _speak(self, port: ports.Port, dialogue: Dialogue) -> None:
        """The one place that writes to a radio."""
        if not self.stopping.is_set() and (command := dialogue.next_command(time.monotonic())):
            self._note(dialogue)  # the command may wipe out a sign of a reboot
            self._spoke_at = time.monotonic()
            port.write(commands.encode(command))

    def _take(
        self, items: list[ShortData | str], dialogue: Dialogue | None, reading: Reading
    ) -> None:
        messages, now = [], reading.at
        # In their order: a status that follows signs of a reboot must not shorten the deaf spell.
        for item in items:
            if isinstance(item, str):
                (dialogue or self._health).take_line(item, now)
                self._note(dialogue)
                continue
            if self.settings.passive or self._stack.take_message(item, now):
                messages.append(item)
            if dialogue:
                dialogue.take_message(item, now)
            if item.place:
                self._health.take_fetched()
            elif item.service == STATUS_SERVICE:
                self._health.take_status(now, waited=now - self._emptied_at)
        if messages and self._keeping:
            messages = self._keeping.stamp(messages, reading)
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
        end = self._keeping.seal_end() if self._keeping else Reading(now, 0.0, True, b"")
        self._take(self._frame(end), None, end)
        if failure:
            unnoticed_for = ports.DEAD_PEER_TIMEOUT if isinstance(failure, TimeoutError) else 0
            url, cause = self.settings.url, ports.describe(failure)
            reason = Reason("radio.lost", "lost {url}: {cause}", url=url, cause=cause)
            self._health.disconnected(reason, now, unnoticed_for)
            self._note(None)


def _time_to_wait(dialogue: Dialogue | None) -> float:
    if dialogue is None:
        return LONGEST_WAIT
    return min(max(dialogue.wake_at - time.monotonic(), 0.0), LONGEST_WAIT)
