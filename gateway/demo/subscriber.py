"""An ordinary MQTT client: the demo shows only what has really come through the broker."""

import queue
import threading
from collections.abc import Iterator
from typing import Self

from paho.mqtt.client import Client, MQTTMessage, topic_matches_sub
from paho.mqtt.enums import CallbackAPIVersion

from gateway.errors import GatewayError
from gateway.fleet.events import Event
from gateway.fleet.reasons import Reason
from gateway.section import Address

_SUBSCRIBE_SECONDS = 30
_EVENT_TOPICS = ("site/+/status", "site/+/event", "+/event", "activation/+")


class Subscriber:
    def __init__(self, broker: Address, prefix: str) -> None:
        self._broker = broker
        self._topics = [f"{prefix}/{topic}" for topic in _EVENT_TOPICS]
        self._inbox: queue.SimpleQueue[MQTTMessage] = queue.SimpleQueue()
        self._subscribed = threading.Event()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_connect = lambda *_: self._subscribe()
        self._client.on_subscribe = lambda *_: self._subscribed.set()
        self._client.on_message = lambda _client, _data, message: self._inbox.put(message)

    def __enter__(self) -> Self:
        self._client.connect_async(*self._broker)
        self._client.loop_start()
        if not self._subscribed.wait(_SUBSCRIBE_SECONDS):
            self.__exit__()
            raise GatewayError(
                Reason(
                    "demo.broker_did_not",
                    "the broker at {broker} did not accept a subscription",
                    broker=self._broker,
                )
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def events(self) -> Iterator[Event]:
        """Those that have arrived since the last call."""
        while not self._inbox.empty():
            message = self._inbox.get()
            # amqtt also sends retained messages that were not asked for.
            if not any(topic_matches_sub(topic, message.topic) for topic in self._topics):
                continue
            try:
                yield Event.from_payload(message.payload.decode())
            except (ValueError, KeyError, TypeError, AttributeError):
                continue  # the broker is open to anyone who wants to try a publish

    def _subscribe(self) -> None:
        self._client.subscribe([(topic, 1) for topic in self._topics])
