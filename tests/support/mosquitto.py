"""A real Mosquitto, and a subscriber that records what it is sent."""

import getpass
import json
import signal
import subprocess
import threading
import time
import uuid
from pathlib import Path
from typing import NamedTuple

import paho.mqtt.client as paho

from tests.support.servers import Server, free_port, require
from tests.support.waiting import eventually

ALLOW_ALL = "topic readwrite #"


class Mosquitto(Server):
    """The options apply to `port`, which is the gateway's. Subscribers come in through a second
    port that is always open to them.

    `acl`: lines of an ACL file. `users`: name to password. `tls`: makes `ca_file`, and
    `cert_file` and `key_file` for a client. `extra`: more lines for mosquitto.conf, and
    `listener` for its part on `port`.
    """

    def __init__(
        self,
        folder: Path,
        *,
        acl=ALLOW_ALL,
        users=None,
        tls=False,
        require_certificate=False,
        persistence=False,
        extra="",
        listener="",
    ):
        self.folder = folder / "mosquitto"
        self.folder.mkdir(parents=True, exist_ok=True)
        config = self.folder / "mosquitto.conf"
        super().__init__([require("mosquitto"), "-c", config], free_port(), self.folder / "log")
        self.subscriber_port = free_port()
        self.url = f"{'mqtts' if tls else 'mqtt'}://127.0.0.1:{self.port}"
        self._subscribers = []
        self._acl = acl
        self.set_users(users or {})
        lines = [
            "per_listener_settings true",
            f"user {getpass.getuser()}",
            "max_queued_messages 1000000",  # with 0, for no limit, it hangs up on each denial
            "set_tcp_nodelay true",
            f"persistence {str(persistence).lower()}",
            f"persistence_location {self.folder}/",
            extra,
            f"listener {self.subscriber_port} 127.0.0.1",
            "allow_anonymous true",
            f"listener {self.port} 127.0.0.1",
            f"allow_anonymous {str(not users).lower()}",
            f"password_file {self.folder}/passwords",
            f"acl_file {self.folder}/acl",
            listener,
            *(self._make_certificates(require_certificate) if tls else []),
        ]
        config.write_text("\n".join(lines) + "\n")

    def __exit__(self, *_):
        for subscriber in self._subscribers:
            subscriber.close()
        self.kill()

    def set_acl(self, acl):
        """Applies to every user, and at once if the broker is running."""
        self._acl = acl
        sections = [acl, *(f"user {name}\n{acl}" for name in self._users)]
        (self.folder / "acl").write_text("\n".join(sections) + "\n")
        if self.running:
            reloads = self.log.count("Reloading config")
            self.process.send_signal(signal.SIGHUP)
            eventually(lambda: self.log.count("Reloading config") > reloads)

    def set_users(self, users):
        self._users = users
        file = self.folder / "passwords"
        file.write_text("".join(f"{name}:{password}\n" for name, password in users.items()))
        if users:
            subprocess.run([require("mosquitto_passwd"), "-U", file], check=True)
        self.set_acl(self._acl)

    def subscribe(self, topic="#", **options):
        self._subscribers.append(Subscriber(self.subscriber_port, topic, **options))
        return self._subscribers[-1]

    def retained(self, topic="#"):
        """What a newcomer is told, as a map from topic to text."""
        with Subscriber(self.subscriber_port, topic) as newcomer:
            newcomer.sync()
            return {m.topic: m.text for m in newcomer.messages if m.retained}

    def _make_certificates(self, require_certificate):
        import trustme

        authority = trustme.CA()
        self.ca_file = self.folder / "ca.pem"
        self.cert_file = self.folder / "client.pem"
        self.key_file = self.folder / "client.key"
        server_file = self.folder / "server.pem"
        authority.cert_pem.write_to_path(self.ca_file)
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(server_file)
        client = authority.issue_cert("gateway.example.org")
        client.cert_chain_pems[0].write_to_path(self.cert_file)
        client.private_key_pem.write_to_path(self.key_file)
        return [
            f"cafile {self.ca_file}",
            f"certfile {server_file}",
            f"keyfile {server_file}",
            f"require_certificate {str(require_certificate).lower()}",
        ]


class Received(NamedTuple):
    topic: str
    text: str
    retained: bool
    at: float  # time.monotonic()

    @property
    def json(self):
        return json.loads(self.text)


class Subscriber:
    """Subscribed once it is made, and again after each reconnect. With `durable`, a broker with
    persistence keeps its messages across a restart."""

    def __init__(self, port, topic="#", durable=False):
        self.messages = []
        name = f"test-{uuid.uuid4().hex[:12]}"
        self._sync_topic = f"sync/{name}"
        self._synced = threading.Event()
        subscribed = threading.Event()
        client = paho.Client(paho.CallbackAPIVersion.VERSION2, name, clean_session=not durable)
        client.on_connect = lambda *_: client.subscribe([(topic, 1), (self._sync_topic, 1)])
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = self._record
        client.reconnect_delay_set(0.05, 0.2)
        client.connect("127.0.0.1", port)
        client.loop_start()
        self._client = client
        assert subscribed.wait(30), "the broker did not confirm the subscription"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()

    def sync(self):
        """Wait until everything the broker has taken so far has arrived."""
        self._synced.clear()
        self._client.publish(self._sync_topic, qos=1)
        assert self._synced.wait(30), "the broker did not answer"

    def on(self, pattern):
        return [m for m in list(self.messages) if paho.topic_matches_sub(pattern, m.topic)]

    def texts(self, pattern):
        return [message.text for message in self.on(pattern)]

    def payloads(self, pattern):
        return [message.json for message in self.on(pattern) if message.text]

    def _record(self, _client, _data, message):
        if message.topic == self._sync_topic:
            self._synced.set()
        elif not message.topic.startswith("sync/"):
            text = message.payload.decode()
            self.messages.append(Received(message.topic, text, message.retain, time.monotonic()))
