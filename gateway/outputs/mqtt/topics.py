"""Where things are published."""

from typing import NamedTuple
from urllib.parse import quote

from gateway.fleet.events import Event
from gateway.fleet.vocabulary import Fault

ONLINE, OFFLINE = "online", "offline"
ON, OFF = "ON", "OFF"

# The percent sign is among them so that two ids never share a topic.
_RESERVED = frozenset("/+#%")
_PUBLISH_OVERHEAD = 10


class Message(NamedTuple):
    topic: str
    payload: bytes  # if retained, empty clears the topic
    retain: bool = False

    @property
    def packet_size(self) -> int:
        """At most this, with the header."""
        return len(self.topic.encode()) + len(self.payload) + _PUBLISH_OVERHEAD


def level(name: str) -> str:
    """A name as one topic level. Brokers hang up on control characters."""
    if name.isprintable() and _RESERVED.isdisjoint(name):
        return name
    return "".join(
        char if char.isprintable() and char not in _RESERVED else quote(char, "", errors="replace")
        for char in name
    )


class Topics:
    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.status = f"{prefix}/gateway/status"
        self.listening = f"{prefix}/gateway/listening"

    def radio(self, name: str) -> str:
        return f"{self.prefix}/gateway/radio/{level(name)}"

    def probe(self, leaf: str) -> str:
        return f"{self.prefix}/probe/{leaf}"

    def state(self, site_id: str) -> str:
        return f"{self.prefix}/site/{level(site_id)}/state"

    def fault(self, site_id: str, fault: Fault) -> str:
        return f"{self.prefix}/site/{level(site_id)}/fault/{fault}"

    def event(self, event: Event) -> str:
        if event.site is not None:
            leaf = "status" if event.kind == "status" else "event"
            return f"{self.prefix}/site/{level(event.site)}/{leaf}"
        if (activation := event.detail.get("activation")) is not None:
            return f"{self.prefix}/activation/{level(str(activation))}"
        return f"{self.prefix}/gateway/event"
