"""A simulated radio on a port, served by a thread of its own. Any thread may call it."""

import os
import select
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from gateway.section import Address
from gateway.simulator.ports import Port, PtyPort, TcpPort
from gateway.simulator.responder import COLLECTOR, Responder
from gateway.simulator.stack import MessageStack

_BOOT_SECONDS = 2.0  # after a reboot that a command caused
_LOOK_FOR_CLIENT_SECONDS = 0.02  # nothing signals that a pty was opened
_BACKLOG_BYTES = 16384  # senders wait beyond this, so that replies do not queue behind a burst


class SimulatedRadio:
    """Use as a context manager. As on the air, a message sent while no client listens is lost,
    unless the radio has a stack. `quirks` replace fields of the `Make`."""

    def __init__(
        self,
        make: str = "motorola",
        link: Path | None = None,
        tcp: Address | None = None,
        **quirks: Any,
    ) -> None:
        self._responder = Responder(make, **quirks)
        self.aborted = 0  # results that a character from the client has cut off
        self._is_sending_slowly = False
        self._cleanup = ExitStack()
        self._port: Port = TcpPort(tcp) if tcp else PtyPort(link or self._temporary_link())
        self._changed = threading.Condition()
        self._outbox = bytearray()
        self._booted_at = 0.0
        self._clients_lost = 0
        self._routed_by_client = False
        self._closing = False
        self._thread = threading.Thread(target=self._serve, name="simulated-radio", daemon=True)

    def __enter__(self) -> Self:
        with self._cleanup as cleanup:
            self._port.open()
            cleanup.callback(self.unplug)
            self._wake_reader, self._wake_writer = os.pipe()
            os.set_blocking(self._wake_writer, False)
            cleanup.callback(os.close, self._wake_reader)
            cleanup.callback(os.close, self._wake_writer)
            self._thread.start()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._wake()
            self._closing = True
        self._thread.join()
        self._cleanup.close()

    @property
    def url(self) -> str:
        return self._port.url

    @property
    def routed(self) -> bool:
        """Whether the radio forwards statuses. It remembers that when its client goes."""
        return self._responder.routed

    @property
    def commands(self) -> list[str]:
        """The latest commands received, oldest first."""
        with self._changed:
            return list(self._responder.commands)

    @property
    def stack(self) -> MessageStack:
        return self._responder.stack

    @property
    def registration(self) -> int:
        """The state in +CREG. Only at 1 (home) and 5 (visited) does the radio hear anything."""
        return self._responder.registration

    @registration.setter
    def registration(self, state: int) -> None:
        self._responder.registration = state

    @property
    def signal(self) -> int | None:
        """In dBm; None is no signal."""
        return self._responder.signal

    @signal.setter
    def signal(self, dbm: int | None) -> None:
        self._responder.signal = dbm

    def wait_until_routed(self, timeout: float | None = 30.0) -> bool:
        """Wait until the present client has asked for statuses, and say whether it has."""
        with self._changed:
            return self._changed.wait_for(
                lambda: self._client() is not None and self.routed and self._routed_by_client,
                timeout,
            )

    def route(self, *pids: int) -> None:
        """Route statuses and these SDS protocols, as other software on the port would."""
        with self._changed:
            self._responder.route(*pids)

    def send_status(
        self, issi: int, code: int, destination: int = COLLECTOR, *, mid_reply: bool = False
    ) -> bool:
        """Say whether it was forwarded. `mid_reply` holds it back until the next command."""
        with self._changed:
            message = self._responder.status(issi, code, destination)
            if mid_reply:
                self._responder.hold_for_next_reply(message)
                return bool(message)
            return self.send_raw(message)

    def send_sds(
        self, issi: int, data: bytes, destination: int = COLLECTOR, *, bits: int | None = None
    ) -> bool:
        with self._changed:
            return self.send_raw(self._responder.sds(issi, data, destination, bits))

    def send_status_slowly(self, issi: int, code: int, gap: float = 0.002) -> bool:
        """As on a real line, with `gap` seconds between characters, so that a character from the
        client aborts it (6.4.6.6). Says whether it was forwarded whole. One call at a time."""
        with self._changed:
            self._read()
            message = self._responder.status(issi, code)
            self._is_sending_slowly = bool(message)
            for sent, byte in enumerate(message, 1):
                if not (self._is_sending_slowly and self.send_raw(bytes([byte]))):
                    self._is_sending_slowly = False
                    return False
                if sent < len(message):
                    self._changed.wait_for(lambda: not self._is_sending_slowly, gap)
            self._is_sending_slowly = False
            return bool(message)

    def send_raw(self, data: bytes) -> bool:
        """Write in one piece, routed or not, waiting for a slow client. False if there is none."""
        with self._changed:
            if not data or self._client() is None:
                return False
            clients_lost = self._clients_lost
            self._outbox += data
            self._flush()
            if self._outbox:
                self._wake()
            self._changed.wait_for(lambda: len(self._outbox) <= _BACKLOG_BYTES)
            return clients_lost == self._clients_lost

    def reboot(self, seconds: float = 0) -> None:
        """Answer nothing for that long, and forget the routing. The port stays open."""
        with self._changed:
            self._responder.reboot()
            self._booted_at = time.monotonic() + seconds

    def unplug(self) -> None:
        """Take the port away. The radio stays on, and keeps its routing."""
        with self._changed:
            self._lose_client()
            self._port.close()
            self._wake()

    def plug(self) -> None:
        with self._changed:
            self._port.open()

    def _temporary_link(self) -> Path:
        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="siren-radio-"))
        return Path(folder) / "radio"

    def _serve(self) -> None:
        while not self._closing:
            poller = select.poll()
            poller.register(self._wake_reader, select.POLLIN)
            with self._changed:
                self._read()
                self._flush()
                if (client := self._client()) is not None:
                    poller.register(client, select.POLLIN | (select.POLLOUT if self._outbox else 0))
                self._changed.notify_all()
                if self._closing:
                    return
            ready = poller.poll(_LOOK_FOR_CLIENT_SECONDS * 1000 if client is None else None)
            if self._wake_reader in dict(ready):
                os.read(self._wake_reader, 4096)

    def _client(self) -> int | None:
        client = self._port.client()
        if client is None:
            self._lose_client()
        return client

    def _read(self) -> None:
        if (client := self._client()) is None:
            return
        try:
            data = os.read(client, 4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self._lose_client()
        elif time.monotonic() >= self._booted_at:
            self._answer(data)

    def _answer(self, data: bytes) -> None:
        self.aborted += self._is_sending_slowly
        self._is_sending_slowly = False
        reboots, requests = self._responder.reboots, self._responder.routing_requests
        self._outbox += self._responder.receive(data)
        self._routed_by_client |= self._responder.routing_requests > requests
        if self._responder.reboots > reboots:
            self._booted_at = time.monotonic() + _BOOT_SECONDS

    def _flush(self) -> None:
        if self._outbox and (client := self._client()) is not None:
            try:
                del self._outbox[: os.write(client, self._outbox[:_BACKLOG_BYTES])]
            except BlockingIOError:
                pass
            except OSError:
                self._lose_client()

    def _lose_client(self) -> None:
        self._port.hang_up()
        self._outbox.clear()
        self._clients_lost += 1
        self._routed_by_client = False
        self._changed.notify_all()

    def _wake(self) -> None:
        if not self._closing:
            with suppress(BlockingIOError):  # a full pipe wakes the thread as well
                os.write(self._wake_writer, b".")
