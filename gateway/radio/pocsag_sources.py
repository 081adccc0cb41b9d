"""Where multimon-ng's lines come from, behind one interface. Every failure is an OSError."""

import os
import select
import socket
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from gateway.fleet.messages import PocsagCall
from gateway.fleet.reasons import Reason
from gateway.radio.pocsag import CallReader
from gateway.radio.pocsag_settings import PocsagSettings
from gateway.radio.ports import CONNECT_TIMEOUT, HUNG_UP, READ_SIZE, notice_dead_peer
from gateway.section import Address

_MOST_CLIENTS = 8
_NO_WRITER: str = Reason("pocsag.no_writer", "nothing writes to the pipe")
_NO_RECEIVER: str = Reason("pocsag.no_receiver", "no receiver is connected")


class Source(Protocol):
    obstacle: str  # why no call can come just now; empty if one can

    def read(self, timeout: float) -> list[PocsagCall]: ...

    def close(self) -> None: ...


def open_source(settings: PocsagSettings) -> Source:
    if settings.listen:
        return _Listener(settings.listen)
    if settings.server:
        return _Stream(_descriptor(socket.create_connection(settings.server, CONNECT_TIMEOUT)))
    return _Pipe(settings.pipe) if settings.pipe else _Stream(os.dup(0))


def require_pipe(status: os.stat_result) -> None:
    # An ordinary file would keep the texts, and its old calls would count again at each start.
    if not stat.S_ISFIFO(status.st_mode):
        raise OSError(Reason("pocsag.no_pipe", "it is not a named pipe"))


def _descriptor(connection: socket.socket) -> int:
    notice_dead_peer(connection)
    return connection.detach()


def _readable(descriptors: list[int], timeout: float) -> list[int]:
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    return [descriptor for descriptor, _ in poll.poll(timeout * 1000)]


class _Stream:
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self.obstacle = ""
        self._reader = CallReader()

    def read(self, timeout: float) -> list[PocsagCall]:
        if self.obstacle:
            raise OSError(self.obstacle)
        if not _readable([self.descriptor], timeout):
            return []
        try:
            data = os.read(self.descriptor, READ_SIZE)
        except BlockingIOError:
            return []
        if not data:
            self.obstacle = HUNG_UP
        return self._reader.feed(data) if data else self._reader.finish()

    def close(self) -> None:
        os.close(self.descriptor)


class _Pipe:
    """Stays open between writers, so that none of them finds it without a reader."""

    def __init__(self, path: Path) -> None:
        require_pipe(path.stat())
        self.obstacle = _NO_WRITER
        self._path = path
        self._descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        self._reader = CallReader()

    def read(self, timeout: float) -> list[PocsagCall]:
        woken = _readable([self._descriptor], timeout)
        try:
            data = os.read(self._descriptor, READ_SIZE)
        except BlockingIOError:  # there is a writer, with nothing to say
            self.obstacle = ""
            return []
        if data:
            self.obstacle = ""
            return self._reader.feed(data)
        if not self.obstacle:
            self.obstacle = _NO_WRITER
            return self._reader.finish()
        if not os.path.samestat(self._path.stat(), os.fstat(self._descriptor)):
            raise OSError(Reason("pocsag.pipe_replaced", "the pipe was replaced"))
        if woken:  # once a writer has left, polling no longer waits
            time.sleep(timeout)
        return []

    def close(self) -> None:
        os.close(self._descriptor)


class _Listener:
    """Takes the lines of several receivers at once."""

    def __init__(self, address: Address) -> None:
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        self._server = socket.create_server(address, family=family)
        self._server.setblocking(False)
        self._clients: dict[int, _Stream] = {}
        self.obstacle = _NO_RECEIVER

    def read(self, timeout: float) -> list[PocsagCall]:
        calls = []
        for descriptor in _readable([self._server.fileno(), *self._clients], timeout):
            if descriptor not in self._clients:
                self._accept()
                continue
            try:
                calls += self._clients[descriptor].read(0)
            except OSError:
                self._clients.pop(descriptor).close()
        self.obstacle = "" if self._clients else _NO_RECEIVER
        return calls

    def close(self) -> None:
        for client in self._clients.values():
            client.close()
        self._server.close()

    def _accept(self) -> None:
        with suppress(BlockingIOError, ConnectionError), self._server.accept()[0] as connection:
            if len(self._clients) < _MOST_CLIENTS:
                client = _Stream(_descriptor(connection))
                self._clients[client.descriptor] = client
