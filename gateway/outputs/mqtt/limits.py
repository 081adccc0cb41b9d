"""What a broker will never take.

Few brokers say so. Most hang up, just as in an outage, and some do the same on a denial. So a
hang-up alone proves nothing. A limit counts as found only if the broker takes plain probes and
hangs up, time after time, on one that differs from them in nothing but its size or one character of
its topic. All probes share a branch of their own, so no ACL tells them apart.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress

from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.mqtt.connection import Connection, Refusal
from gateway.outputs.mqtt.dialer import Dialer
from gateway.outputs.mqtt.topics import Message, Topics
from gateway.worker import StoppingError

# A limit on size can be lifted while we stay connected, and an event has only one chance.
_SIZE_HOLDS_FOR_EVENTS = 60.0
_PLAIN_SIZE = 100
_FEWEST_PLAIN_PROBES = 10


class Limits:
    def __init__(self, dialer: Dialer, topics: Topics) -> None:
        self._dialer = dialer
        self._topics = topics
        self._plain = self._probe("x", _PLAIN_SIZE)
        self._characters: set[str] = set()
        self._sizes: dict[tuple[int, int], float] = {}  # of topic and payload: when it was found

    def refusal(self, message: Message, connection: Connection) -> Refusal | None:
        """Why this message need not be offered."""
        largest = getattr(connection.announced, "MaximumPacketSize", None)
        if largest and message.packet_size > largest:
            return Refusal(f"the broker takes no packet over {largest} bytes", final=True)
        for character in self._characters:
            if character in message.topic:
                return Refusal(f"the broker takes no {character!r} in a topic", final=True)
        for (topic, payload), found in self._sizes.items():
            holds = message.retain or time.monotonic() - found < _SIZE_HOLDS_FOR_EVENTS
            if holds and len(message.topic.encode()) >= topic and len(message.payload) >= payload:
                cause = f"too large: the broker takes no message of {topic + payload} bytes"
                return Refusal(cause, final=True)
        return None

    def explain_hang_up(self, unanswered: Sequence[Message], version: str) -> bool:
        """Look for a limit that one of these broke. Any may have, as a hang-up eats answers."""
        with suppress(OSError, RetryLaterError, StoppingError):
            for character in self._odd_characters(unanswered):
                if self._never_takes(self._probe(f"x{character}x", _PLAIN_SIZE), version):
                    self._characters.add(character)
                    return True
            for topic, payload in self._largest(unanswered):
                leaf = "x" * max(1, topic - len(self._topics.probe("").encode()))
                if self._never_takes(self._probe(leaf, payload), version):
                    self._sizes[topic, payload] = time.monotonic()
                    return True
        return False

    def forget(self) -> None:
        """After an outage it may be another broker."""
        self._characters.clear()
        self._sizes.clear()

    def _odd_characters(self, messages: Sequence[Message]) -> list[str]:
        used = {character for message in messages for character in message.topic}
        return sorted(it for it in used - set(self._plain.topic) if not it.encode().isalnum())

    def _largest(self, messages: Sequence[Message]) -> Iterator[tuple[int, int]]:
        """The sizes that no other exceeds in both topic and payload."""
        longest_payload = -1
        sizes = {(len(it.topic.encode()), len(it.payload)) for it in messages}
        for topic, payload in sorted(sizes, reverse=True):
            if payload > longest_payload:
                longest_payload = payload
                yield topic, payload

    def _probe(self, leaf: str, size: int) -> Message:
        return Message(self._topics.probe(leaf), b"{}".ljust(size))

    def _never_takes(self, probe: Message, version: str) -> bool:
        """A flapping connection would not always break at the probe, wherever that stands, and
        yet carry more than its bytes in small pieces."""
        pieces = _FEWEST_PLAIN_PROBES + probe.packet_size // _PLAIN_SIZE
        return (
            self._hangs_up_on(probe, version, after=1)
            and not self._hangs_up_on(self._plain, version, after=pieces)
            and all(self._hangs_up_on(probe, version, after) for after in (2, 3))
        )

    def _hangs_up_on(self, probe: Message, version: str, after: int) -> bool:
        """Raises OSError if it falls silent, or hangs up during the `after` plain probes before."""
        connection = self._dialer.connect_with(version, will=False)
        try:
            self._send(connection, self._plain, after)
            try:
                self._send(connection, probe, 1)
            except ConnectionResetError:
                return True
            return False
        finally:
            connection.close(will=False)

    def _send(self, connection: Connection, probe: Message, times: int) -> None:
        while times or connection.unanswered:
            if times and connection.room:
                connection.publish(probe, lambda _: None)
                times -= 1
            else:
                self._dialer.wait_for(connection)
