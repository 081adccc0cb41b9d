"""One MQTT connection, driven by the thread that owns it.

Each has a paho client of its own, for log-in, will and keep-alive, and a clean session, so that
nothing is sent a second time behind the journal's back.
"""

import select
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from gateway.outputs.mqtt import packets
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.topics import OFFLINE, Topics
from gateway.outputs.mqtt.wire import Wire

# Called with None once the broker has taken a message, or with its reason for denying it.
Receipt = Callable[[str | None], None]

_VERSIONS = {"5": MQTTProtocolVersion.MQTTv5, "3.1.1": MQTTProtocolVersion.MQTTv311}
# Bounds the repeats after a lost connection, and what a new status can find ahead of it.
_LARGEST_WINDOW = 64
_LARGEST_PACKET = 2**28
_LAST_PACKET_ID = 0xFFFF
_PUBLISH_OVERHEAD = 10


class _ClientOnWire(Client):
    def __init__(self, wire: Wire, client_id: str, version: str) -> None:
        super().__init__(
            CallbackAPIVersion.VERSION2,
            client_id,
            protocol=_VERSIONS[version],
            reconnect_on_failure=False,
        )
        self._wire = wire

    def _create_socket(self) -> Any:
        return self._wire

    def read_packet(self) -> None:
        try:
            self.loop_read()
        except Exception as error:  # paho 2.1 lets its parser's errors out, of many types
            raise ConnectionResetError("its answer is not valid MQTT") from error

    def obey_keepalive(self, limits: Properties | None) -> None:
        """MQTT 5.0 section 3.2.2.3.14, which paho 2.1 ignores."""
        self._keepalive = getattr(limits, "ServerKeepAlive", self._keepalive)


class Connection:
    """Raises OSError when it is lost."""

    def __init__(self, wire: Wire, settings: MqttSettings, version: str) -> None:
        self.version = version
        self.answer: ReasonCode | None = None  # to the request to connect
        self.window = _LARGEST_WINDOW
        self._largest_packet = _LARGEST_PACKET
        self._wire = wire
        self._patience = settings.keepalive
        self._receipts: dict[int, Receipt] = {}
        self._packet_id = 0
        self._waiting_since = 0.0
        self._ended: str | None = None

        client = self._client = _ClientOnWire(wire, settings.client_name, version)
        client.will_set(Topics(settings.prefix).status, OFFLINE, qos=1, retain=True)
        username, password = settings.login
        if username:
            client.username_pw_set(username, password.get_secret_value() if password else None)
        client.on_connect = self._on_connect
        client.on_disconnect = self._on_disconnect
        client.connect(*settings.address, keepalive=settings.keepalive)

    @property
    def room(self) -> int:
        """How many more messages may be under way."""
        return self.window - len(self._receipts)

    @property
    def settled(self) -> bool:
        return not self._receipts

    def publish(self, topic: str, payload: str, receipt: Receipt, retain: bool = False) -> bool:
        """Queue a message. False if it is larger than the broker will ever take."""
        body = payload.encode(errors="replace")
        if len(body) + len(topic.encode()) + _PUBLISH_OVERHEAD > self._largest_packet:
            return False
        if not self._receipts:
            self._waiting_since = time.monotonic()
        while (packet_id := self._packet_id % _LAST_PACKET_ID + 1) in self._receipts:
            self._packet_id = packet_id
        self._packet_id, self._receipts[packet_id] = packet_id, receipt
        self._wire.unsent += packets.publish(topic, body, packet_id, retain, self.version)
        return True

    def flush(self) -> None:
        self._wire.flush()

    def exchange(self, timeout: float, interrupt: int | None = None) -> bool:
        """Send what is queued, wait for the broker and hand out receipts.

        True if the descriptor `interrupt` is readable, which also ends the wait.
        """
        wire = self._wire
        self._client.loop_misc()  # before the wait, as after it a status may be waiting
        wire.flush()
        poll = select.poll()
        poll.register(wire, select.POLLIN | (select.POLLOUT if wire.unsent else 0))
        if interrupt is not None:
            poll.register(interrupt, select.POLLIN)
        ready = dict(poll.poll(1000 * max(timeout, 0)))
        if wire.fileno() in ready:
            self._hand_out_receipts(wire.fill())
            while wire.unread and self._ended is None:
                self._client.read_packet()
        if self._ended is not None:
            raise ConnectionResetError(self._ended)
        if self._receipts and time.monotonic() - self._waiting_since > self._patience:
            raise TimeoutError(f"no answer for {self._patience} s")
        return interrupt in ready

    def close(self, will: bool = True) -> None:
        """Unless told otherwise just hang up, so that the broker publishes the will."""
        if not will:
            self._client.disconnect()
            with suppress(OSError):
                self._wire.flush()
        self._wire.hang_up()

    def _on_connect(
        self,
        _client: Client,
        _data: Any,
        _flags: Any,
        reason: ReasonCode,
        limits: Properties | None,
    ) -> None:
        self.answer = reason
        self._client.obey_keepalive(limits)
        self.window = min(self.window, getattr(limits, "ReceiveMaximum", self.window))
        self._largest_packet = getattr(limits, "MaximumPacketSize", _LARGEST_PACKET)

    def _hand_out_receipts(self, acknowledged: list[tuple[int, int]]) -> None:
        for packet_id, code in acknowledged:
            if receipt := self._receipts.pop(packet_id, None):
                self._waiting_since = time.monotonic()
                receipt(_denial(code) if code >= packets.FIRST_FAILURE else None)

    def _on_disconnect(
        self, _client: Client, _data: Any, _flags: Any, reason: ReasonCode, _properties: Any
    ) -> None:
        self._ended = self._ended or str(reason)


def _denial(code: int) -> str:
    try:
        return str(ReasonCode(PacketTypes.PUBACK, identifier=code))
    except (KeyError, ValueError):
        return f"reason code {code}"
