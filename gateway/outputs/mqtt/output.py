"""The MQTT output: events and retained topics share one connection, and neither starves."""

import logging
import socket
import time
from contextlib import suppress
from pathlib import Path

from gateway.engine.view import View
from gateway.fleet.reasons import Reason
from gateway.labels import Language
from gateway.outputs.delivery import Output, RetryLaterError
from gateway.outputs.feed import Feed
from gateway.outputs.mqtt.connection import Connection, Refusal
from gateway.outputs.mqtt.dialer import Dialer, describe
from gateway.outputs.mqtt.event_stream import EventStream
from gateway.outputs.mqtt.home_assistant import Discovery
from gateway.outputs.mqtt.limits import Limits
from gateway.outputs.mqtt.rejected import Rejected
from gateway.outputs.mqtt.retained import RetainedTopics
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.topics import OFFLINE, Message, Topics
from gateway.worker import StoppingError

log = logging.getLogger(__name__)

# A broker that lets us in and throws us out at once has not ended the outage.
_PROBATION = 1.0
_FAREWELL_TIMEOUT = 1.0
# Some brokers hang up after a denial. Whichever of events and retained topics was not denied then
# has the next connection to itself for a moment, or it would never get its turn.
_HEAD_START = 1.0


class MqttOutput(Output):
    """`delivered` counts events; `rejected` counts retained messages too."""

    def __init__(
        self,
        settings: MqttSettings,
        feed: Feed,
        view: View,
        language: Language,
        rejected_file: Path | None = None,
    ) -> None:
        self._settings = settings
        self._topics = Topics(settings.prefix)
        self._dialer = Dialer(settings, self)
        self._limits = Limits(self._dialer, self._topics)
        self._rejected = Rejected(self, rejected_file)
        self._discovery = (
            Discovery(settings.home_assistant_prefix, self._topics, language)
            if settings.home_assistant
            else None
        )
        self._bell, self._bell_push = socket.socketpair()
        self._bell_rung = False
        self._events_were_denied = self._retained_was_denied = False
        self.protocol: str | None = None  # of the latest connection
        super().__init__("mqtt", feed, view)

    def wake(self) -> None:
        if not self._bell_rung:
            self._bell_rung = True
            with suppress(OSError):  # closed, because the output has stopped
                self._bell_push.send(b"!")

    def deliver(self) -> None:
        """One connection, from beginning to end."""
        try:
            connection = self._dialer.connect()
        except StoppingError:
            return
        self.connected = True
        self._note_protocol(connection.version)
        topics, limits, rejected = self._topics, self._limits, self._rejected
        events = EventStream(self, connection, topics, limits, rejected)
        retained = RetainedTopics(self, connection, topics, self._discovery, limits, rejected)
        said_offline = False
        try:
            self._serve(connection, events, retained)
            said_offline = self._say_offline(connection)
            return
        except OSError as error:
            loss = error
        finally:
            connection.close(will=not said_offline)
            events.settle()
            self._events_were_denied = events.denied
            self._retained_was_denied = bool(retained.denied)
        self.connected = False
        hung_up = isinstance(loss, ConnectionResetError)
        if not (hung_up and limits.explain_hang_up(connection.unanswered, connection.version)):
            limits.forget()
            problem = Reason(
                "mqtt.lost",
                "lost the broker at {address}: {cause}",
                address=str(self._settings.address),
                cause=describe(loss),
            )
            raise RetryLaterError(problem) from loss

    def close(self) -> None:
        self._bell.close()
        self._bell_push.close()

    def _serve(self, connection: Connection, events: EventStream, retained: RetainedTopics) -> None:
        retained_share = max(1, connection.window // 2)
        was_denied = self._events_were_denied or self._retained_was_denied
        probation = _PROBATION + (_HEAD_START if was_denied else 0)
        began = time.monotonic()
        retained.look(burst=False)
        if not self._retained_was_denied:
            retained.send(retained_share)  # `online` comes before any event
        while not self.stopping.is_set():
            self.beat()
            age = time.monotonic() - began
            if age > _HEAD_START or not self._events_were_denied:
                # Each side leaves the other part of the window. Events go first, and at once.
                events.send(connection.room - (connection.window // 4 if retained.waiting else 0))
            retained.look(burst=events.busy)
            if age > _HEAD_START or not self._retained_was_denied:
                retained.send(retained_share)
            if connection.exchange(retained.due_in, interrupt=self._bell.fileno()):
                self._bell.recv(64)
                self._bell_rung = False
            events.settle()
            if age > probation and not (events.denied or retained.denied):
                self.succeeded()

    def _say_offline(self, connection: Connection) -> bool:
        """If the broker does not confirm this in time, the will says the same."""
        answers: list[Refusal | None] = []
        deadline = time.monotonic() + _FAREWELL_TIMEOUT
        with suppress(OSError):
            while connection.room < 1 and time.monotonic() < deadline:
                connection.exchange(deadline - time.monotonic())
            connection.publish(Message(self._topics.status, OFFLINE.encode(), True), answers.append)
            while connection.unanswered and time.monotonic() < deadline:
                connection.exchange(deadline - time.monotonic())
        return answers == [None]

    def _note_protocol(self, version: str) -> None:
        if version != self.protocol:
            self.protocol = version
            caveat = "" if version == "5" else ", which cannot report a denied publish"
            log.info(
                "mqtt: connected to %s with MQTT %s%s", self._settings.address, version, caveat
            )
