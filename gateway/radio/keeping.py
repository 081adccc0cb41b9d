"""Keeps a radio's port open, and what was read from it, from one process to the next.

systemd holds two descriptors for each radio: the port and its spool. The spool's note says how the
radio was doing, from which the next process judges whether listening went on without a break.
"""

import logging
import math
import os
import secrets
import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import Any

from gateway import descriptor_store
from gateway.radio import multipart, ports, sds
from gateway.radio.framing import SDS_SERVICE, Arrival, ShortData
from gateway.radio.settings import RadioSettings
from gateway.radio.spool import Reading, Spool

log = logging.getLogger(__name__)

# A serial port holds 4,095 bytes. How much a port server holds back for a socket is not known.
MAY_HAVE_OVERFLOWED = 4000
LONGEST_AWAY = 60.0  # seconds; for longer, nothing vouches for the radio's registration
_SPOOL, _PORT = "spool-", "port-"
_IN_PARTS = bytes([sds.MULTIPART]), bytes([sds.TEXT_WITH_HEADER])
_TIDY_INTERVAL = 1.0
_TIDY_ABOVE = 65536  # bytes, beyond which it does not wait for a pause


class Keeping:
    """Belongs to the link's thread. Others may wait for `judged`, and read `unbroken_since`."""

    def __init__(self, settings: RadioSettings, key: str, spool: Spool, port: int | None) -> None:
        self._settings, self._key, self._spool, self._passed = settings, key, spool, port
        self._line = [settings.url, settings.baud_rate, settings.flow_control]
        self._note = before = spool.read_note()
        self.signs: Collection[str] = before.get("signs", ())
        self.emptied_at: float = before.get("emptied_at", 0.0)
        # Since when the radio has listened and nothing of it is lost, on the monotonic clock.
        self.unbroken_since: float | None = None
        self.judged = threading.Event()
        self._claim: float | None = before.get("up_since")  # until it is proved or given up
        if before.get("passive") != settings.passive:
            self._claim = None
        self._is_same_line = before.get("line") == self._line
        self._backlog: int | None = None  # bytes that waited, until the port has been emptied
        self._tidy_at = -math.inf
        self._owes_journal = self._has_dropped = False

    @property
    def is_on_trial(self) -> bool:
        return self._claim is not None

    def take_over(self) -> tuple[list[Reading], ports.DescriptorPort | None]:
        """What the process before has read, and its port if that is still the one to use."""
        readings = self._spool.recover(time.monotonic())
        port = None if self._passed is None else ports.PassedPort(self._passed)
        self._backlog = 0
        if port and self._is_same_line and port.leads_to(self._settings.url):
            port.read_with = self._spool.read_from
            return readings, port
        self.give_up("its port was not kept")
        if port:
            readings += self._drain(port)
            self.let_go(port)
            port.close()
        if readings:
            readings.append(self.seal_end())
        self._backlog = None
        return readings, None

    def keep(self, port: ports.DescriptorPort) -> None:
        port.read_with = self._spool.read_from
        self.note(False, (), time.monotonic())
        descriptor_store.put(_PORT + self._key, port.descriptor)

    def let_go(self, port: ports.DescriptorPort) -> None:
        self.give_up("its port was lost")
        self._backlog = None
        self.note(False, (), self.emptied_at)
        descriptor_store.remove(_PORT + self._key)
        port.release()

    def seal(self, data: bytes, now: float) -> Reading:
        """For each read of the port that brought something."""
        waited = 0.0
        if self._backlog is not None:
            waited = now - self.emptied_at
            self._backlog += len(data)
            if self._backlog >= MAY_HAVE_OVERFLOWED:
                self.give_up("the port's buffer may have overflowed")
        return self._spool.seal(Reading(now, waited, False, data))

    def seal_end(self) -> Reading:
        return self._spool.seal(Reading(time.monotonic(), 0.0, True, b"\n"))

    def caught_up(self) -> None:
        self._backlog = None

    def stamp(self, messages: list[ShortData], reading: Reading) -> list[ShortData]:
        self._owes_journal = True
        if any(it.service == SDS_SERVICE and it.data.startswith(_IN_PARTS) for it in messages):
            # A part of a longer message is in no journal until the others have come.
            self._tidy_at = max(self._tidy_at, reading.at + multipart.LIFETIME)
        arrival = Arrival(self._key, reading.at, reading.waited)
        return [it._replace(arrival=arrival) for it in messages]

    def tidy(self, is_quiet: bool, mid_result: bool, is_stored: Callable[[], bool]) -> None:
        """Forget what the journal has."""
        spool, now = self._spool, time.monotonic()
        is_due = spool.used > (0 if is_quiet else _TIDY_ABOVE) and now >= self._tidy_at
        if not (spool.is_full or (is_due and not mid_result)):
            return
        self._tidy_at = max(self._tidy_at, now + _TIDY_INTERVAL)
        if not self._owes_journal or is_stored():
            self._owes_journal = self._has_dropped = False
        elif spool.is_full:
            self._has_dropped = True
            self.note(False, (), self.emptied_at)
        else:
            return
        spool.clear()

    def give_up(self, why: str) -> None:
        if self._claim is not None:
            log.warning("radio %s: the restart counts as a gap, as %s", self._settings.name, why)
            self._claim = None
            self._write_note(self._note | {"up_since": None})

    def prove(self) -> None:
        if time.monotonic() - self.emptied_at > LONGEST_AWAY:
            self.give_up("the radio has gone unchecked for too long")
        self.unbroken_since, self._claim = self._claim, None

    def note(self, up: bool, signs: Collection[str], emptied_at: float) -> None:
        """What the next process has to go by, if this one ends now."""
        if self._backlog is None and not self.is_on_trial:
            self.emptied_at = emptied_at
        if not up or self._has_dropped:
            self.unbroken_since = None
        elif self.unbroken_since is None and not self.is_on_trial:
            self.unbroken_since = time.monotonic()
        self._write_note(
            {
                "name": self._settings.name,
                "line": self._line,
                "passive": self._settings.passive,
                "up_since": self._claim or self.unbroken_since,
                "signs": sorted(signs),
                "emptied_at": math.floor(self.emptied_at),
            }
        )

    def _write_note(self, note: dict[str, Any]) -> None:
        if note != self._note:
            self._spool.write_note(note)
            self._note = note

    def _drain(self, port: ports.DescriptorPort) -> list[Reading]:
        port.read_with = self._spool.read_from
        readings = []
        with suppress(OSError):
            while not self._spool.is_full and (data := port.read(0)):
                readings.append(self.seal(data, time.monotonic()))
        return readings


def keepings_for(radios: Sequence[RadioSettings]) -> dict[str, Keeping]:
    """By name, for those that can be kept. What was kept for any other radio is given up."""
    passed = descriptor_store.take_passed()
    left = dict(passed)
    radios = [it for it in radios if ports.can_be_kept(it.url) and descriptor_store.is_offered()]
    spools = {it.removeprefix(_SPOOL): Spool(left.pop(it)) for it in [*left] if _SPOOL in it}
    notes = {key: spool.read_note() for key, spool in spools.items()}
    keys: dict[str, str] = {}
    for radio in radios:  # it may have been renamed
        if key := next((k for k, it in notes.items() if radio.url in it.get("line", ())), None):
            keys[radio.name] = key
            del notes[key]
    for key, note in notes.items():  # or have another port
        keys.setdefault(note.get("name", ""), key)
    keepings = {}
    for radio in radios:
        if key := keys.get(radio.name):
            spool = spools.pop(key)
        else:
            key, spool = secrets.token_hex(8), Spool()
            descriptor_store.put(_SPOOL + key, spool.descriptor)
        keepings[radio.name] = Keeping(radio, key, spool, left.pop(_PORT + key, None))
    for key, spool in spools.items():
        descriptor_store.remove(_SPOOL + key)
        spool.close()
    for name, descriptor in left.items():
        descriptor_store.remove(name)
        ports.PassedPort(descriptor).release()
        os.close(descriptor)
    return keepings
