"""Getting a connection, in the best version of MQTT that the broker speaks."""

import ssl
import time
from contextlib import suppress

from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.mqtt.connection import Connection
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.wire import Wire, tls_context
from gateway.worker import StoppingError, Worker

_TIMEOUT = 5.0
_SHORT_TIMEOUT = 1.0  # some old brokers misread version 5 and wait for more
_GLANCE = 0.1  # how often a wait looks whether the worker is stopping
_NOT_UNDERSTOOD = ("Unsupported protocol version", "Client identifier not valid")


class _NotUnderstoodError(RetryLaterError):
    """The port is open, but whatever is behind it did not take up this version."""


def describe(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}); check url and ca_file"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed ({error.reason}); check the port, cert_file and key_file"
    return error.strerror or str(error)


class Dialer:
    def __init__(self, settings: MqttSettings, worker: Worker) -> None:
        self._settings = settings
        self._worker = worker
        self._tls = tls_context(settings)

    def connect(self) -> Connection:
        if self._settings.protocol != "auto":
            return self._connect(self._settings.protocol)
        with suppress(_NotUnderstoodError):
            return self._connect("5", _SHORT_TIMEOUT)
        # An old broker looks like one that is slow or just restarting. As 3.1.1 hides denials,
        # settle for it only if 5 fails again once the broker is known to be up.
        began = time.monotonic()
        try:
            self._connect("3.1.1").close(will=False)
        except _NotUnderstoodError:
            return self._connect("5")
        with suppress(_NotUnderstoodError):
            return self._connect("5", _SHORT_TIMEOUT + 3 * (time.monotonic() - began))
        return self._connect("3.1.1")

    def _connect(self, version: str, timeout: float = _TIMEOUT) -> Connection:
        connection = Connection(self._open_wire(), self._settings, version)
        try:
            self._await_welcome(connection, timeout)
        except Exception:
            connection.close()
            raise
        return connection

    def _await_welcome(self, connection: Connection, timeout: float) -> None:
        broker = f"the broker at {self._settings.address}"
        deadline = time.monotonic() + timeout
        try:
            while connection.answer is None:
                self._carry_on()
                if time.monotonic() > deadline:
                    raise TimeoutError("no answer")
                connection.exchange(_GLANCE)
        except OSError as error:
            if connection.answer is None:
                problem = f"{broker} did not accept the connection: {describe(error)}"
                raise _NotUnderstoodError(problem) from error
        if connection.answer.is_failure:
            reason = str(connection.answer)
            failure = _NotUnderstoodError if reason in _NOT_UNDERSTOOD else RetryLaterError
            raise failure(f"{broker} refused the connection: {reason}")

    def _open_wire(self) -> Wire:
        address = self._settings.address
        try:
            return self._worker.call_unless_stopped(lambda: Wire(address, self._tls, _TIMEOUT))
        except OSError as error:
            problem = f"cannot reach the broker at {address}: {describe(error)}"
            raise RetryLaterError(problem) from error

    def _carry_on(self) -> None:
        if self._worker.stopping.is_set():
            raise StoppingError
        self._worker.beat()
