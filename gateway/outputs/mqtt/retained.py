"""The retained topics over one connection: everything at first, then what changes.

The queues hold only site ids. A payload is made from the view when its turn comes, so it is
always the latest, and memory does not grow with a backlog.
"""

import time
from collections import OrderedDict, deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from gateway.fleet.events import to_json
from gateway.fleet.site_state import SiteState
from gateway.fleet.vocabulary import Fault, State
from gateway.outputs.delivery import Output
from gateway.outputs.mqtt.connection import Connection, Refusal, denial
from gateway.outputs.mqtt.home_assistant import Discovery
from gateway.outputs.mqtt.limits import Limits
from gateway.outputs.mqtt.rejected import Rejected
from gateway.outputs.mqtt.topics import OFF, ON, ONLINE, Message, Topics
from gateway.radio.state import RadioState

_LAST_HEARD_INTERVAL = 0.1
_LAST_HEARD_INTERVAL_IN_A_BURST = 0.9
_RETRY_INTERVAL = 1.0
_RETRIES_PER_INTERVAL = 10


class _Message(NamedTuple):
    site_id: str | None
    topic: str
    payload: str  # empty clears the topic

    def encoded(self) -> Message:
        return Message(self.topic, self.payload.encode(errors="replace"), retain=True)


class RetainedTopics:
    def __init__(
        self,
        output: Output,
        connection: Connection,
        topics: Topics,
        discovery: Discovery | None,
        limits: Limits,
        rejected: Rejected,
    ) -> None:
        self._output = output
        self._view = output.view
        self._connection = connection
        self._topics = topics
        self._discovery = discovery
        self._limits = limits
        self._rejected = rejected
        self._radios: tuple[RadioState, ...] | None = None
        self._gateway: dict[str, str] = {}
        self._published: dict[str, SiteState | None] = {}  # None: cleared
        self._outbox: deque[_Message] = deque()
        self._under_way = 0

        self._sabotaged: OrderedDict[str, None] = OrderedDict()
        self._changed: OrderedDict[str, None] = OrderedDict()
        self._heard: OrderedDict[str, None] = OrderedDict()
        self._bulk: OrderedDict[str, None] = OrderedDict()
        self._undiscovered: OrderedDict[str | None, None] = OrderedDict()
        if discovery:
            self._undiscovered[None] = None
        self._heard_lately: dict[str, None] = {}
        self._heard_released_at = 0.0

        self.denied: OrderedDict[str, str | None] = OrderedDict()  # topic: site id
        self._retries: deque[str] = deque()
        self._retry_at = 0.0

        self._revision, states, removed = self._view.changes_since(0)
        states.sort(key=lambda state: state.state.number, reverse=True)
        self._bulk.update(dict.fromkeys([*(state.site.id for state in states), *removed]))

    @property
    def waiting(self) -> bool:
        """Whether state is waiting to be sent. Discovery and retries can wait."""
        return bool(self._outbox or self._sabotaged or self._changed or self._heard or self._bulk)

    @property
    def due_in(self) -> float:
        """Seconds until `look` has work even without news."""
        return _LAST_HEARD_INTERVAL if self._heard_lately else _RETRY_INTERVAL

    def look(self, burst: bool) -> None:
        """Note what has changed in the view."""
        if (radios := self._view.radios) != self._radios:
            self._queue_gateway(radios)
        self._revision, states, removed = self._view.changes_since(self._revision)
        for state in states:
            self._queue_for(state)[state.site.id] = None
        for site_id in removed:
            self._bulk[site_id] = None

        now = time.monotonic()
        interval = _LAST_HEARD_INTERVAL_IN_A_BURST if burst else _LAST_HEARD_INTERVAL
        if self._heard_lately and now - self._heard_released_at >= interval:
            self._heard.update(self._heard_lately)
            self._heard_lately.clear()
            self._heard_released_at = now
        if self.denied and not self._retries and now >= self._retry_at:
            self._retries.extend(islice(self.denied, _RETRIES_PER_INTERVAL))
            self._retry_at = now + _RETRY_INTERVAL

    def send(self, share: int) -> None:
        """Have up to `share` messages under way."""
        while self._under_way < share and self._connection.room > 0 and (message := self._next()):
            encoded, receipt = message.encoded(), partial(self._answer, message)
            self._under_way += 1
            if refusal := self._limits.refusal(encoded, self._connection):
                receipt(refusal)
            else:
                self._connection.publish(encoded, receipt)

    def _queue_for(self, state: SiteState) -> dict[str, None]:
        before = self._published.get(state.site.id)
        if before is None and state.state is State.UNKNOWN:
            return self._bulk
        if before is not None and replace(before, last_heard=state.last_heard) == state:
            return self._heard_lately
        return self._sabotaged if state.state is State.SABOTAGE else self._changed

    def _queue_gateway(self, radios: tuple[RadioState, ...]) -> None:
        topics = self._topics
        payloads = {topics.radio(radio.name): to_json(radio.as_json()) for radio in radios}
        payloads[topics.listening] = ON if any(radio.up for radio in radios) else OFF
        payloads[topics.status] = ONLINE
        for topic, payload in (dict.fromkeys(self._gateway, "") | payloads).items():
            if payload != self._gateway.get(topic):
                self._outbox.append(_Message(None, topic, payload))
        self._radios, self._gateway = radios, payloads

    def _next(self) -> _Message | None:
        while not self._outbox:
            if queue := self._sabotaged or self._changed or self._heard or self._bulk:
                self._queue_site(queue.popitem(last=False)[0])
            elif self._discovery and self._undiscovered:
                return self._config(self._discovery, self._undiscovered.popitem(last=False)[0])
            elif self._retries:
                self._queue_retry(self._retries.popleft())
            else:
                return None
        return self._outbox.popleft()

    def _queue_site(self, site_id: str) -> None:
        state = self._view.site(site_id)
        if site_id in self._published and self._published[site_id] == state:
            return
        before = self._published.get(site_id)
        self._published[site_id] = state
        if self._discovery and state is None:
            # First, or Home Assistant would feed the emptied state to the device's templates.
            self._outbox.append(self._config(self._discovery, site_id))
            self._undiscovered.pop(site_id, None)
        elif self._discovery and state and (before is None or state.site != before.site):
            self._undiscovered[site_id] = None
        self._outbox.extend(self._messages(site_id, state, before))

    def _config(self, discovery: Discovery, site_id: str | None) -> _Message:
        if site_id is None:
            return _Message(None, discovery.topic(None), discovery.gateway())
        state = self._published[site_id]
        payload = discovery.site(state.site) if state else ""
        return _Message(site_id, discovery.topic(site_id), payload)

    def _queue_retry(self, topic: str) -> None:
        if topic not in self.denied:
            return
        site_id = self.denied[topic]
        if self._discovery and topic == self._discovery.topic(site_id):
            self._undiscovered[site_id] = None
        elif site_id is None:
            self._outbox.append(_Message(None, topic, self._gateway.get(topic, "")))
        else:
            messages = self._messages(site_id, self._published[site_id], before=None)
            self._outbox.append(next(message for message in messages if message.topic == topic))

    def _messages(
        self, site_id: str, state: SiteState | None, before: SiteState | None
    ) -> Iterator[_Message]:
        """What takes the broker from `before`, or from anything at all, to `state`."""
        topics = self._topics
        if state is None:
            yield _Message(site_id, topics.state(site_id), "")
            yield from (_Message(site_id, topics.fault(site_id, fault), "") for fault in Fault)
            return
        yield _Message(site_id, topics.state(site_id), to_json(state.as_json()))
        active = set(state.faults)
        for fault in Fault if before is None else active.symmetric_difference(before.faults):
            yield _Message(site_id, topics.fault(site_id, fault), ON if fault in active else OFF)

    def _answer(self, message: _Message, refusal: Refusal | None) -> None:
        self._under_way -= 1
        topic = message.topic
        if refusal and refusal.final:
            self.denied.pop(topic, None)
            if message.payload:
                self._rejected.add(message.encoded(), refusal.cause)
                self._withdraw(message)
        elif refusal:
            self._output.failed(denial(topic, refusal))
            self.denied[topic] = message.site_id
            self.denied.move_to_end(topic)
        elif topic in self.denied:
            del self.denied[topic]
            if not self._retries:  # the ACL has been mended, probably for the others too
                self._retries.extend(self.denied)

    def _withdraw(self, refused: _Message) -> None:
        """The broker's older state may say that all is well. Older discovery does no harm."""
        if not (self._discovery and refused.topic == self._discovery.topic(refused.site_id)):
            self._outbox.appendleft(refused._replace(payload=""))
