"""The journal's events over one connection, in the order of their ids.

Many are under way at once. When one is denied, the stream goes back to it and offers it alone
until the broker takes it.
"""

import logging
import time
from collections import deque
from dataclasses import dataclass
from functools import partial

from gateway.fleet.events import Event
from gateway.outputs.delivery import Output
from gateway.outputs.mqtt.connection import Connection
from gateway.outputs.mqtt.topics import Topics

log = logging.getLogger(__name__)

_READ_AHEAD = 500
_RETRY_INTERVAL = 1.0


@dataclass(slots=True)
class _Sent:
    event: Event
    topic: str
    answered: bool = False
    denial: str | None = None
    too_large: bool = False


class EventStream:
    def __init__(self, output: Output, connection: Connection, topics: Topics) -> None:
        self._output = output
        self._connection = connection
        self._topics = topics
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
            sent = _Sent(event, self._topics.event(event))
            self._sent.append(sent)
            if not self._connection.publish(sent.topic, event.payload, partial(self._answer, sent)):
                sent.answered = sent.too_large = True
                self.settle()
                continue
            if event.site is not None and sent.topic not in self._allowed_topics:
                self._sites_on_trial.add(event.site)
            room -= 1

    def settle(self) -> None:
        """Move the cursor over the events that have been taken with no gap before them."""
        position = None
        while self._sent and self._sent[0].answered:
            sent = self._sent[0]
            if sent.denial is not None:
                self._go_back(sent)
                break
            self._count(sent)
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

    def _answer(self, sent: _Sent, denial: str | None) -> None:
        sent.answered, sent.denial = True, denial
        site = sent.event.site
        if site is not None and sent.topic not in self._allowed_topics:
            self._sites_on_trial.discard(site)
            if denial is None:
                self._allowed_topics.add(sent.topic)

    def _count(self, sent: _Sent) -> None:
        if sent.too_large:
            self._output.rejected += 1
            log.error("mqtt: event %d is larger than the broker allows; set aside", sent.event.id)
        else:
            self._output.delivered += 1

    def _go_back(self, denied: _Sent) -> None:
        self._output.failed(f"the broker denies {denied.topic} ({denied.denial}); check its ACL")
        self._unsent.extendleft(sent.event for sent in reversed(self._sent))
        self._sent.clear()
        self._allowed_topics.clear()
        self._sites_on_trial.clear()
        self._retry_at = time.monotonic() + _RETRY_INTERVAL
        self.denied = True
