"""Getting a connection, in the best version of MQTT that the broker speaks."""

import ssl
import time
from contextlib import suppress

from gateway.fleet.reasons import Reason
from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.mqtt.connection import TIMEOUT, Connection
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.wire import tls_context, tls_failure
from gateway.worker import StoppingError, Worker

_SHORT_TIMEOUT = 1.0  # some old brokers misread version 5 and wait for more
_GLANCE = 0.1  # how often a wait looks whether the worker is stopping
_NOT_UNDERSTOOD = ("Unsupported protocol version", "Client identifier not valid")


class _NotUnderstoodError(RetryLaterError):
    """The port is open, but whatever is behind it did not take up this version."""


def describe(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return Reason(
            "mqtt.untrusted",
            "its certificate is not trusted ({cause}); check url and ca_file",
            cause=error.verify_message,
        )
    if isinstance(error, ssl.SSLError):
        return tls_failure(error.reason)
    own = next((it for it in error.args if isinstance(it, Reason)), None)
    return own or error.strerror or str(error)


class Dialer:
    def __init__(self, settings: MqttSettings, worker: Worker) -> None:
        self._settings = settings
        self._worker = worker
        self._tls = tls_context(settings)

    def connect(self) -> Connection:
        if self._settings.protocol != "auto":
            return self.connect_with(self._settings.protocol)
        with suppress(_NotUnderstoodError):
            return self.connect_with("5", _SHORT_TIMEOUT)
        # An old broker looks like one that is slow or just restarting. As 3.1.1 hides denials,
        # settle for it only if 5 fails again once the broker is known to be up.
        began = time.monotonic()
        try:
            self.connect_with("3.1.1").close(will=False)
        except _NotUnderstoodError:
            return self.connect_with("5")
        with suppress(_NotUnderstoodError):
            return self.connect_with("5", _SHORT_TIMEOUT + 3 * (time.monotonic() - began))
        return self.connect_with("3.1.1")

    def connect_with(self, version: str, timeout: float = TIMEOUT, will: bool = True) -> Connection:
        connection = self._open(version, will)
        try:
            self._await_welcome(connection, timeout)
        except Exception:
            connection.close()
            raise
        return connection

    def wait_for(self, connection: Connection) -> None:
        """For a moment, unless the worker is stopping."""
        if self._worker.stopping.is_set():
            raise StoppingError
        self._worker.beat()
        connection.exchange(_GLANCE)

    def _await_welcome(self, connection: Connection, timeout: float) -> None:
        address = str(self._settings.address)
        deadline = time.monotonic() + timeout
        try:
            while connection.answer is None:
                if time.monotonic() > deadline:
                    raise TimeoutError(Reason("mqtt.no_answer", "no answer"))
                self.wait_for(connection)
        except OSError as error:
            if connection.answer is None:
                problem = Reason(
                    "mqtt.not_accepted",
                    "the broker at {address} did not accept the connection: {cause}",
                    address=address,
                    cause=describe(error),
                )
                raise _NotUnderstoodError(problem) from error
        if connection.answer.is_failure:
            cause = str(connection.answer)
            problem = Reason(
                "mqtt.refused",
                "the broker at {address} refused the connection: {cause}",
                address=address,
                cause=cause,
            )
            raise (_NotUnderstoodError if cause in _NOT_UNDERSTOOD else RetryLaterError)(problem)

    def _open(self, version: str, will: bool) -> Connection:
        try:
            return self._worker.call_unless_stopped(
                lambda: Connection(self._settings, self._tls, version, will), Connection.close
            )
        except OSError as error:
            problem = Reason(
                "mqtt.unreachable",
                "cannot reach the broker at {address}: {cause}",
                address=str(self._settings.address),
                cause=describe(error),
            )
            raise RetryLaterError(problem) from error
