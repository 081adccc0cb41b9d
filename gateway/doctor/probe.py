"""One short conversation with a radio, in the daemon's own dialogue."""

import errno
import math
import termios
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import serial

from gateway.doctor.locks import is_locked
from gateway.radio import commands, ports
from gateway.radio.dialogue import ASK_MODEL, Dialogue
from gateway.radio.framing import STATUS_SERVICE, Framer, ShortData
from gateway.radio.health import Health
from gateway.radio.settings import RadioSettings
from gateway.radio.state import RadioState

USUAL_BAUD_RATES = (38400, 9600, 115200, 19200, 57600, 4800)
_GLANCE = 0.05
_LAST_REPLY = 0.5
_LONGEST_TALK = 20.0
_LONGEST_SILENCE = 10.0
_SILENCE_AT_A_GUESS = 1.0


class DaemonStartedError(Exception):
    """The port was given up for a daemon that has just started."""


class Probe:
    def __init__(self, settings: RadioSettings, daemon_started: Callable[[], bool]) -> None:
        self.statuses_heard = 0
        self.flow_control = settings.flow_control  # with which it was last tried
        self._settings = settings
        self._daemon_started = daemon_started

    def find(self) -> tuple[int, RadioState] | None:
        """The baud rate at which the radio answers, and its state. Raises OSError."""
        settings = self._settings
        if state := self._talk(settings, min(2 * settings.reply_timeout + 0.5, _LONGEST_SILENCE)):
            return settings.baud_rate, state
        for guess in self._guesses():
            if state := self._talk(guess, min(2 * settings.reply_timeout, _SILENCE_AT_A_GUESS)):
                return guess.baud_rate, state
        return None

    def _guesses(self) -> list[RadioSettings]:
        if not self.other_rates:
            return []
        settings = self._settings
        flows = dict.fromkeys([settings.flow_control, "none", "rtscts"])
        lines = [(rate, flow) for rate in (settings.baud_rate, *self.other_rates) for flow in flows]
        return [
            settings.model_copy(update={"baud_rate": rate, "flow_control": flow})
            for rate, flow in lines[1:]
        ]

    @property
    def other_rates(self) -> list[int]:
        if self._settings.url.startswith("socket://"):  # the port server sets the rate
            return []
        return [rate for rate in USUAL_BAUD_RATES if rate != self._settings.baud_rate]

    def _talk(self, settings: RadioSettings, patience: float) -> RadioState | None:
        self._give_way()
        self.flow_control = settings.flow_control
        health, framer = Health(settings.name, False, lambda *_: None), Framer()
        with closing(_open(settings)) as port:
            now = time.monotonic()
            health.connected(now)
            dialogue = Dialogue(settings, health, now)
            began, data = dialogue.wake_at + _GLANCE, b""
            answered, done_at = False, math.inf
            while now < min(done_at, began + (_LONGEST_TALK if answered else patience)):
                self._give_way()
                if not data and (command := dialogue.next_command(now)):
                    port.write(commands.encode(command))
                    if command == ASK_MODEL[-1]:  # the end of the dialogue's first round
                        done_at = min(done_at, now + _LAST_REPLY)
                data, now = port.read(_GLANCE), time.monotonic()
                items = framer.feed(data, now)
                if data:
                    dialogue.take_input(now, framer.mid_result)
                self._take(items, dialogue, now)
                answered |= health.state.answering
        return health.state if answered else None

    def _take(self, items: list[ShortData | str], dialogue: Dialogue, now: float) -> None:
        for item in items:
            if isinstance(item, str):
                dialogue.take_line(item, now)
            else:
                dialogue.take_message(item, now)
                self.statuses_heard += item.service == STATUS_SERVICE

    def _give_way(self) -> None:
        if self._daemon_started():
            raise DaemonStartedError


def _open(settings: RadioSettings) -> ports.Port:
    if not ports.is_device(settings.url):
        return ports.open_port(settings)
    if is_locked(Path(settings.url)):
        raise ports.PortBusyError
    try:
        return _UnlockedDevice(settings)
    except (termios.error, ValueError) as error:
        raise OSError(str(error)) from error
    except OSError as error:
        if error.errno == errno.EBUSY:
            raise ports.PortBusyError from error
        raise


class _UnlockedDevice:
    """Unlike the daemon's port it takes no lock, since a daemon that finds one refuses to start."""

    def __init__(self, settings: RadioSettings) -> None:
        self._serial = serial.Serial(
            settings.url,
            settings.baud_rate,
            rtscts=settings.flow_control == "rtscts",
            xonxoff=settings.flow_control == "xonxoff",
            timeout=_GLANCE,
            write_timeout=_LAST_REPLY,
        )

    def read(self, timeout: float) -> bytes:
        # Always waits a glance: pyserial sets the whole line up anew when its time-out changes.
        return self._serial.read(self._serial.in_waiting or 1)

    def write(self, data: bytes) -> None:
        with suppress(serial.SerialTimeoutException):
            self._serial.write(data)

    def close(self) -> None:
        # Closing waits up to 30 s for output that flow control holds back.
        with suppress(OSError, termios.error):
            self._serial.reset_output_buffer()
        self._serial.close()
