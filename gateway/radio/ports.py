"""The three kinds of port, behind one interface. Every failure is an OSError.

pyserial empties the input buffer when it opens a port. A status is never repeated, so the classes
here keep what is waiting.
"""

import errno
import fcntl
import os
import queue
import select
import socket
import stat
import termios
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol
from urllib.parse import urlsplit

import serial
import serial.rfc2217

from gateway.causes import cause
from gateway.fleet.reasons import Reason
from gateway.radio.settings import RadioSettings

READ_SIZE = 65536
CONNECT_TIMEOUT = 5.0
DEAD_PEER_TIMEOUT = 25  # seconds until a port server that vanished without a word is noticed
HUNG_UP = Reason("port.hung_up", "closed at the other end")


class PortBusyError(OSError):
    """Another process holds the device."""


class Port(Protocol):
    def read(self, timeout: float) -> bytes:
        """Wait for the first byte and return all that is there; nothing after the time-out."""

    def write(self, data: bytes) -> None:
        """Drop what flow control holds back: the dialogue sees a missed reply and tries again."""

    def close(self) -> None: ...


def is_device(url: str) -> bool:
    return "://" not in url


def can_be_kept(url: str) -> bool:
    """Whether its descriptor is all there is to a port, so that another process can go on."""
    return is_device(url) or url.startswith("socket://")


def open_port(settings: RadioSettings) -> Port:
    try:
        if is_device(settings.url):
            return _DevicePort(settings)
        if settings.url.startswith("socket://"):
            return _SocketPort(settings.url)
        return _Rfc2217Port(settings)
    except (termios.error, ValueError) as error:
        raise OSError(str(error)) from error


def describe(error: OSError) -> str:
    if isinstance(error, PortBusyError):
        return Reason("port.busy", "another process holds it")
    if error.errno == errno.EACCES:
        return Reason(
            "port.permission_denied",
            "permission denied; add the gateway's user to the device's group (often dialout)",
        )
    if error.errno and error.errno > 0:
        return cause(os.strerror(error.errno))
    if error.args and isinstance(error.args[0], Reason):
        return error.args[0]
    return cause(str(error))


def _line_settings(settings: RadioSettings) -> dict[str, Any]:
    return {
        "baudrate": settings.baud_rate,
        "rtscts": settings.flow_control == "rtscts",
        "xonxoff": settings.flow_control == "xonxoff",
    }


def notice_dead_peer(connection: socket.socket) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in (("TCP_KEEPIDLE", 10), ("TCP_KEEPINTVL", 5), ("TCP_KEEPCNT", 3)):
        if hasattr(socket, name):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


class DescriptorPort:
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self.read_with: Callable[[int], bytes] = lambda it: os.read(it, READ_SIZE)
        self._poll = select.poll()
        self._poll.register(descriptor, select.POLLIN)

    def read(self, timeout: float) -> bytes:
        if not self._poll.poll(timeout * 1000):
            return b""
        try:
            data = self.read_with(self.descriptor)
        except BlockingIOError:
            return b""
        if not data:
            raise OSError(HUNG_UP)
        return data

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self.descriptor, data)

    def release(self) -> None:
        """Free the device or the port server at once, though systemd may still hold a copy."""
        with suppress(OSError):
            if stat.S_ISSOCK(os.fstat(self.descriptor).st_mode):
                with socket.socket(fileno=os.dup(self.descriptor)) as connection:
                    connection.shutdown(socket.SHUT_RDWR)
            else:
                fcntl.flock(self.descriptor, fcntl.LOCK_UN)

    def close(self) -> None:
        with suppress(termios.error):
            termios.tcflush(self.descriptor, termios.TCOFLUSH)
        os.close(self.descriptor)


class PassedPort(DescriptorPort):
    """Opened by an earlier process. Its line settings and its lock come with the descriptor."""

    def __init__(self, descriptor: int) -> None:
        os.set_blocking(descriptor, False)  # systemd may have changed that
        super().__init__(descriptor)

    def leads_to(self, url: str) -> bool:
        """A device may have been unplugged, or its name given to another."""
        if not is_device(url):
            return True
        try:
            termios.tcgetattr(self.descriptor)
            return os.stat(url).st_rdev == os.fstat(self.descriptor).st_rdev  # noqa: PTH116
        except (OSError, termios.error):
            return False


class _Serial(serial.Serial):
    def _reset_input_buffer(self) -> None:
        pass


class _DevicePort(DescriptorPort):
    def __init__(self, settings: RadioSettings) -> None:
        self._passive = settings.passive
        try:
            self._serial = _Serial(settings.url, exclusive=True, **_line_settings(settings))
        except OSError as error:
            if error.errno in (errno.EWOULDBLOCK, errno.EBUSY):
                raise PortBusyError from error
            raise
        super().__init__(self._serial.fileno())

    def close(self) -> None:
        if not self._passive:
            # Closing waits up to 30 s for output that flow control holds back.
            with suppress(OSError, termios.error):
                self._serial.reset_output_buffer()
        with suppress(OSError):
            self._serial.close()


class _SocketPort(DescriptorPort):
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        self._socket = socket.create_connection((parts.hostname, parts.port or 0), CONNECT_TIMEOUT)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        notice_dead_peer(self._socket)
        super().__init__(self._socket.fileno())

    def close(self) -> None:
        self._socket.close()


class _Rfc2217(serial.rfc2217.Serial):
    _socket: socket.socket
    _read_buffer: "queue.Queue[bytes | None]"  # single bytes, then None when the connection ends

    def reset_input_buffer(self) -> None:
        pass

    def reset_output_buffer(self) -> None:
        pass


class _Rfc2217Port:
    """Takes bytes from pyserial's queue, since its `read` drops those that precede a hang-up."""

    def __init__(self, settings: RadioSettings) -> None:
        # Many port servers never confirm a change of the control lines.
        url = settings.url + ("&" if "?" in settings.url else "?") + "ign_set_control"
        self._serial = _Rfc2217(url, **_line_settings(settings))
        self._ended = False
        notice_dead_peer(self._serial._socket)

    def read(self, timeout: float) -> bytes:
        data = bytearray()
        with suppress(queue.Empty):
            while not self._ended and len(data) < READ_SIZE:
                byte = self._serial._read_buffer.get(block=not data, timeout=timeout)
                self._ended = byte is None
                data += byte or b""
        if self._ended and not data:
            raise OSError(HUNG_UP)
        return bytes(data)

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def close(self) -> None:
        self._serial.close()
