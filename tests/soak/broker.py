"""A broker with a witness, which sees exactly what the broker took from the gateway.

The witness subscribes once in each life of the broker, before the gateway's password is valid, so
nothing passes while it is away. It subscribes at QoS 0: Mosquitto then writes its copy before it
confirms to the gateway, and holds none back that could die with it. It has no session and skips
retained messages, so nothing that it records is a replay by the broker.
"""

import json
import threading
import time
from typing import NamedTuple

import paho.mqtt.client as paho

from tests.support.mosquitto import Mosquitto

USER, PASSWORD = "gateway", "soak-password"
_EVENT_TOPICS = ("site/+/status", "site/+/event", "gateway/event", "activation/+")


class Arrival(NamedTuple):
    topic: str
    event: dict
    at: float


class WitnessedBroker(Mosquitto):
    def __init__(self, folder):
        super().__init__(folder, users={USER: PASSWORD}, persistence=True)
        self.arrivals = []
        self._witness = None

    def __exit__(self, *_):
        self.kill()

    def admit(self, admitted):
        self.set_users({USER: PASSWORD if admitted else "another-password"})

    def start(self, timeout=60):
        self.admit(False)
        super().start(timeout)
        try:
            self._subscribe()
            self.admit(True)
        except BaseException:
            self.kill()
            raise
        return self

    def stop(self, timeout=15):
        self.assert_witnessed()
        super().stop(timeout)
        self._hear_out()

    def kill(self):
        super().kill()
        self._hear_out()

    def wipe(self):
        """Die, and keep nothing for the next start."""
        self.assert_witnessed()
        self.kill()
        (self.folder / "mosquitto.db").unlink(missing_ok=True)

    def assert_witnessed(self):
        assert self._witness.is_alive(), "the witness lost a running broker; the run proves nothing"

    def _subscribe(self):
        subscribed = threading.Event()
        client = paho.Client(paho.CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        client.on_connect = lambda *_: client.subscribe(
            [(f"sirens/{topic}", 0) for topic in _EVENT_TOPICS]
        )
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = self._record
        client.connect("127.0.0.1", self.subscriber_port, keepalive=3600)
        self._witness = threading.Thread(target=client.loop_forever, name="witness", daemon=True)
        self._witness.start()
        assert subscribed.wait(30), "the broker did not confirm the subscription"

    def _hear_out(self):
        """Let the witness read to the end of its connection."""
        if self._witness:
            self._witness.join(30)

    def _record(self, _client, _data, message):
        if not message.retain:
            self.arrivals.append(Arrival(message.topic, json.loads(message.payload), time.time()))
