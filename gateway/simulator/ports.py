"""Where a client finds the simulated radio: a pty or a TCP port. Nothing here blocks."""

import os
import select
import socket
import tty
from pathlib import Path
from typing import Protocol

from gateway.causes import cause_of
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason
from gateway.section import Address


class Port(Protocol):
    @property
    def url(self) -> str: ...

    def open(self) -> None: ...

    def close(self) -> None: ...

    def client(self) -> int | None:
        """The descriptor that leads to the client, while there is one."""

    def hang_up(self) -> None:
        """Forget a client that has gone."""


class PtyPort:
    """A symlink keeps the name stable across unplugs, as /dev/serial/by-id does."""

    def __init__(self, link: Path) -> None:
        self._link = link.absolute()
        self._master: int | None = None

    @property
    def url(self) -> str:
        return str(self._link)

    def open(self) -> None:
        if self._master is not None:
            return
        # Only a link that a killed simulator left behind is replaced, never a real port's.
        if self._link.is_symlink() and self._link.readlink().parent == Path("/dev/pts"):
            self._link.unlink()
        master, slave = os.openpty()
        tty.setraw(slave)
        device = os.ttyname(slave)
        os.close(slave)  # so that the master sees a hang-up whenever no client has it open
        try:
            self._link.symlink_to(device)
        except OSError as error:
            os.close(master)
            raise InputError(
                Reason(
                    "simulator.cannot_create_link",
                    "cannot create the link {link}: {cause}; choose another path",
                    link=self._link,
                    cause=cause_of(error),
                )
            ) from error
        os.set_blocking(master, False)
        self._master = master

    def close(self) -> None:
        if self._master is not None:
            self._link.unlink(missing_ok=True)
            os.close(self._master)
            self._master = None

    def client(self) -> int | None:
        if self._master is None:
            return None
        poller = select.poll()
        poller.register(self._master, select.POLLHUP)
        return None if poller.poll(0) else self._master

    def hang_up(self) -> None:
        pass


class TcpPort:
    """Serves one client at a time, like a serial port server. Port 0 picks a free one."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._listener: socket.socket | None = None
        self._client: socket.socket | None = None

    @property
    def url(self) -> str:
        return f"socket://{self._address}"

    def open(self) -> None:
        if self._listener is not None:
            return
        family = socket.AF_INET6 if ":" in self._address.host else socket.AF_INET
        try:
            self._listener = socket.create_server(self._address, family=family)
        except OSError as error:
            raise GatewayError(
                Reason(
                    "simulator.cannot_listen",
                    "cannot listen on {address}: {cause}",
                    address=self._address,
                    cause=cause_of(error),
                )
            ) from error
        self._listener.setblocking(False)
        self._address = Address(self._address.host, self._listener.getsockname()[1])

    def close(self) -> None:
        self.hang_up()
        if self._listener is not None:
            self._listener.close()
            self._listener = None

    def client(self) -> int | None:
        if self._client is None and self._listener is not None:
            try:
                self._client, _ = self._listener.accept()
            except (BlockingIOError, ConnectionError):
                return None
            self._client.setblocking(False)
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return None if self._client is None else self._client.fileno()

    def hang_up(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None
