"""The journal's events over one connection, in the order of their ids.

Many are under way at once. When one is denied, the stream goes back to it and offers it alone
until the broker takes it. One that the broker will never take is set aside.
"""

import time
from collections import deque
from dataclasses import dataclass
from functools import partial

from gateway.fleet.events import Event
from gateway.outputs.delivery import Output
from gateway.outputs.mqtt.connection import Connection, Refusal, denial
from gateway.outputs.mqtt.limits import Limits
from gateway.outputs.mqtt.rejected import Rejected
from gateway.outputs.mqtt.topics import Message, Topics

_READ_AHEAD = 500
_RETRY_INTERVAL = 1.0


@dataclass(slots=True)
class _Sent:
    event: Event
    message: Message
    answered: bool = False
    refusal: Refusal | None = None


class EventStream:
    def __init__(
        self,
        output: Output,
        connection: Connection,
        topics: Topics,
        limits: Limits,
        rejected: Rejected,
    ) -> None:
        self._output = output
        self._connection = connection
        self._topics = topics
        self._limits = limits
        self._rejected = rejected
        self._read_up_to = output.feed.position
        self._unsent: deque[Event] = deque()
        self._sent: deque[_Sent] = deque()
        # Until the broker has taken a topic once, its site's later events wait for the answer:
        # they might be allowed where this one is not, and overtake it.
        self._allowed_topics: set[str] = set()
        self._sites_on_trial: set[str] = set()
        self._retry_at = 0.0
        self.denied = False

    @property
    def busy(self) -> bool:
        return bool(self._unsent) and not self.denied

    def send(self, room: int) -> None:
        if self.denied:
            due = not self._sent and time.monotonic() >= self._retry_at
            room = min(room, 1) if due else 0
        while room > 0 and (event := self._next()):
            message = Message(self._topics.event(event), event.payload.encode(errors="replace"))
            sent = _Sent(event, message)
            self._sent.append(sent)
            if refusal := self._limits.refusal(message, self._connection):
                sent.answered, sent.refusal = True, refusal
                self.settle()
                continue
            self._connection.publish(message, partial(self._answer, sent))
            if event.site is not None and message.topic not in self._allowed_topics:
                self._sites_on_trial.add(event.site)
            room -= 1

    def settle(self) -> None:
        """Move the cursor over the events that have been taken with no gap before them."""
        position = None
        while self._sent and self._sent[0].answered:
            sent = self._sent[0]
            if sent.refusal is None:
                self._output.delivered += 1
            elif sent.refusal.final:
                self._rejected.add(sent.message, sent.refusal.cause)
            else:
                self._go_back(denial(sent.message.topic, sent.refusal))
                break
            self.denied = False
            position = self._sent.popleft().event.id
        if position is not None:
            self._output.feed.advance(position)

    def _next(self) -> Event | None:
        if not self._unsent:
            self._unsent.extend(self._output.feed.read(self._read_up_to, _READ_AHEAD))
            if not self._unsent:
                return None
            self._read_up_to = self._unsent[-1].id
        return None if self._unsent[0].site in self._sites_on_trial else self._unsent.popleft()

    def _answer(self, sent: _Sent, refusal: Refusal | None) -> None:
        sent.answered, sent.refusal = True, refusal
        site, topic = sent.event.site, sent.message.topic
        if site is not None and topic not in self._allowed_topics:
            self._sites_on_trial.discard(site)
            if refusal is None:
                self._allowed_topics.add(topic)

    def _go_back(self, problem: str) -> None:
        self._output.failed(problem)
        self._unsent.extendleft(sent.event for sent in reversed(self._sent))
        self._sent.clear()
        self._allowed_topics.clear()
        self._sites_on_trial.clear()
        self._retry_at = time.monotonic() + _RETRY_INTERVAL
        self.denied = True
