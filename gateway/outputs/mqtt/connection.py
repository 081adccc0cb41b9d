"""One MQTT connection, driven by the thread that owns it.

Each has a paho client of its own and a clean session, so that nothing is sent a second time behind
the journal's back.
"""

import re
import select
import socket
import ssl
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from paho.mqtt.client import MQTT_LOG_ERR, Client, DisconnectFlags
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from gateway.fleet.reasons import Reason
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.topics import OFFLINE, Message, Topics
from gateway.outputs.mqtt.wire import tls_failure

TIMEOUT = 5.0
VERSIONS = {"5": MQTTProtocolVersion.MQTTv5, "3.1.1": MQTTProtocolVersion.MQTTv311}
# Bounds the repeats after a lost connection, and what a new status can find ahead of it.
_LARGEST_WINDOW = 64
_FINAL_ANSWERS = ("Topic name invalid", "Payload format invalid", "Packet too large")


class Refusal(NamedTuple):
    cause: str
    final: bool  # else a denial, which somebody can mend


# Called with None once the broker has taken a message.
Receipt = Callable[[Refusal | None], None]


def denial(topic: str, refusal: Refusal) -> Reason:
    return Reason(
        "mqtt.denied",
        "the broker denies {topic} ({cause}); check its ACL",
        topic=topic,
        cause=refusal.cause,
    )


class Connection:
    """Raises OSError when it is lost: ConnectionResetError if it ended, rather than fell silent."""

    def __init__(
        self, settings: MqttSettings, tls: ssl.SSLContext | None, version: str, will: bool
    ) -> None:
        self.version = version
        self.answer: ReasonCode | None = None  # to the request to connect
        self.announced: Properties | None = None
        self.window = _LARGEST_WINDOW
        self._patience = settings.keepalive
        self._under_way: dict[int, tuple[Message, Receipt]] = {}
        self._waiting_since = 0.0
        self._sent_this_turn = 0
        self._ended: OSError | None = None

        client = self._client = Client(
            CallbackAPIVersion.VERSION2,
            settings.client_name,
            protocol=VERSIONS[version],
            reconnect_on_failure=False,
        )
        client.connect_timeout = TIMEOUT
        client.max_inflight_messages = 0  # `room` is the limit
        if tls:
            client.tls_set_context(tls)
        if will:
            client.will_set(Topics(settings.prefix).status, OFFLINE, qos=1, retain=True)
        username, password = settings.login
        if username:
            client.username_pw_set(username, password.get_secret_value() if password else None)
        client.on_socket_open = self._on_socket_open
        client.on_log = self._on_log
        client.on_connect = self._on_connect
        client.on_publish = self._on_publish
        client.on_disconnect = self._on_disconnect
        client.connect(*settings.address, keepalive=settings.keepalive)

    @property
    def room(self) -> int:
        """How many more messages may be under way."""
        return self.window - len(self._under_way)

    @property
    def unanswered(self) -> list[Message]:
        return [message for message, _ in self._under_way.values()]

    def publish(self, message: Message, receipt: Receipt) -> None:
        """The first message leaves at once, and those after it together, on `exchange`."""
        if not self._under_way:
            self._waiting_since = time.monotonic()
        self._sent_this_turn += 1
        if self._sent_this_turn == 2:
            self._cork(True)
        sent = self._client.publish(message.topic, message.payload, qos=1, retain=message.retain)
        if self._under_way.setdefault(sent.mid, (message, receipt))[0] is not message:
            self._end(self._no_answer())  # the ids have come full circle

    def exchange(self, timeout: float, interrupt: int | None = None) -> bool:
        """Wait for the broker and hand out receipts.

        True if the descriptor `interrupt` is readable, which also ends the wait.
        """
        client, ready = self._client, {}
        if self._sent_this_turn >= 2:
            self._cork(False)
        self._sent_this_turn = 0
        client.loop_misc()  # before the wait, as after it a status may be waiting
        if self._ended is None:
            poll = select.poll()
            poll.register(self._socket, select.POLLIN | select.POLLOUT * client.want_write())
            if interrupt is not None:
                poll.register(interrupt, select.POLLIN)
            decrypted = isinstance(self._socket, ssl.SSLSocket) and self._socket.pending()
            ready = dict(poll.poll(0 if decrypted else 1000 * max(timeout, 0)))
            if decrypted or self._socket.fileno() in ready:
                client.loop_read()
            if client.want_write():
                client.loop_write()
        if self._ended is not None:
            raise self._ended
        if self._under_way and time.monotonic() - self._waiting_since > self._patience:
            raise self._no_answer()
        return interrupt in ready

    def close(self, will: bool = True) -> None:
        """Unless told otherwise just hang up, so that the broker publishes the will."""
        if not will:
            self._client.disconnect()
        self._socket.close()

    def _cork(self, corked: bool) -> None:
        """paho writes each packet by itself, and each would wake the broker."""
        if self._ended is None and hasattr(socket, "TCP_CORK"):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, corked)

    def _no_answer(self) -> TimeoutError:
        return TimeoutError(
            Reason("mqtt.silent", "no answer for {seconds} s", seconds=self._patience)
        )

    def _end(self, error: OSError) -> None:
        self._ended = self._ended or error

    def _on_socket_open(self, _client: Client, _data: Any, opened: Any) -> None:
        self._socket: socket.socket = opened
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _on_log(self, _client: Client, _data: Any, level: int, text: str) -> None:
        """TLS 1.3 refuses a client's certificate after the handshake, which paho only logs."""
        if level == MQTT_LOG_ERR and "_ssl.c" in text:
            alert = re.search(r"\[SSL: (\w+)]", text)
            self._end(OSError(tls_failure(alert[1] if alert else "EOF")))

    def _on_connect(
        self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, limits: Properties | None
    ) -> None:
        client.on_log = None  # it would format two lines for every message
        self.answer, self.announced = reason, limits
        self.window = min(self.window, getattr(limits, "ReceiveMaximum", self.window))

    def _on_publish(self, _client: Client, _data: Any, mid: int, code: ReasonCode, _: Any) -> None:
        self._waiting_since = time.monotonic()
        _, receipt = self._under_way.pop(mid)
        receipt(Refusal(str(code), str(code) in _FINAL_ANSWERS) if code.is_failure else None)

    def _on_disconnect(
        self, _client: Client, _data: Any, flags: DisconnectFlags, reason: ReasonCode, _: Any
    ) -> None:
        if flags.is_disconnect_packet_from_server:
            self._end(ConnectionResetError(str(reason)))
        elif reason == "Keep alive timeout":
            self._end(self._no_answer())
        elif reason == "Protocol error":  # also Mosquitto's answer over its message_size_limit
            self._end(ConnectionResetError(Reason("mqtt.invalid", "its answer is not valid MQTT")))
        else:
            self._end(ConnectionResetError(Reason("mqtt.closed", "closed by the broker")))
