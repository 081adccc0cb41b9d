"""The byte stream to the broker."""

import socket
import ssl
from typing import NoReturn

from gateway.errors import InputError
from gateway.outputs.mqtt import packets
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.section import Address

_NOT_NOW = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)
# More than a TLS record, so that nothing stays behind in the TLS layer where poll cannot see it.
_READ_SIZE = 65536


def tls_context(settings: MqttSettings) -> ssl.SSLContext | None:
    if not settings.tls:
        return None

    def refuse_passphrase() -> NoReturn:  # OpenSSL would ask the terminal
        raise InputError("mqtt.key_file: the key has a passphrase; store it without one")

    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        raise InputError(
            f"mqtt.ca_file: {settings.ca_file} must be a readable PEM certificate ({error})"
        ) from error
    if settings.cert_file:
        try:
            context.load_cert_chain(settings.cert_file, settings.key_file, refuse_passphrase)
        except OSError as error:
            raise InputError(
                f"mqtt.cert_file: {settings.cert_file} and key_file must be a readable PEM "
                f"certificate and its key ({error})"
            ) from error
    return context


class Wire:
    """Looks like a socket to paho, but only `fill` and `flush` reach the system.

    Each system call hands over the interpreter lock, so many messages share one.
    """

    def __init__(self, address: Address, tls: ssl.SSLContext | None, timeout: float) -> None:
        self._socket = socket.create_connection(address, timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls:
            self._socket = tls.wrap_socket(self._socket, server_hostname=address.host)
        self._socket.setblocking(False)
        self._partial = b""
        self.unread = bytearray()  # whole packets, for paho
        self.unsent = bytearray()

    def fill(self) -> list[tuple[int, int]]:
        """Returns the PUBACKs that came, as packet id and reason code. The rest is paho's."""
        try:
            received = self._socket.recv(_READ_SIZE)
        except _NOT_NOW:
            return []
        if not received:
            raise ConnectionResetError("closed by the broker")
        data, start, acknowledged = self._partial + received, 0, []
        while body := packets.find_packet(data, start):
            if data[start] == packets.PUBACK:
                acknowledged.append(packets.read_puback(data[body[0] : body[1]]))
            else:
                self.unread += data[start : body[1]]
            start = body[1]
        self._partial = data[start:]
        if len(self._partial) > _READ_SIZE:  # we subscribe to nothing, so all answers are small
            raise ConnectionResetError("it does not speak MQTT")
        return acknowledged

    def flush(self) -> None:
        try:
            while self.unsent:
                del self.unsent[: self._socket.send(self.unsent)]
        except _NOT_NOW:
            return

    def hang_up(self) -> None:
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def recv(self, size: int) -> bytes:
        if data := bytes(self.unread[:size]):
            del self.unread[:size]
            return data
        raise BlockingIOError

    def send(self, data: bytes) -> int:
        self.unsent += data
        return len(data)

    def setblocking(self, blocking: bool) -> None:
        """It never blocks."""

    def close(self) -> None:
        """paho closes right after its last `send`, which is still to be flushed."""
