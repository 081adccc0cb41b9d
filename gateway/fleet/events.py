"""What happened, as the rules tell it to every output."""

import json
from dataclasses import dataclass, field
from typing import Any

import pydantic_core

from gateway.fleet.instant import format_time, parse_time


def to_json(value: object) -> str:
    """Compact, and several times quicker than the json module, which counts in a burst."""
    try:
        return pydantic_core.to_json(value).decode()
    except pydantic_core.PydanticSerializationError:  # half a surrogate pair, from a file name
        return (
            json.dumps(value, separators=(",", ":"), ensure_ascii=False)
            .encode(errors="replace")
            .decode()
        )


@dataclass(slots=True)
class Event:
    """Complete once the fleet has handed it out, and never changed after that.

    `detail` holds what the kind adds, such as `fault` or `code`. An event that changed its
    site's state has the new one there as `state`. Events of the gateway itself have no site.
    """

    id: int
    time: float
    kind: str
    site: str | None = None
    issi: int | None = None
    detail: dict[str, Any] = field(default_factory=dict)
    # Ties a site's history together when its id changes. Not published.
    site_key: int | None = field(default=None, compare=False)
    _payload: str | None = field(default=None, compare=False, repr=False)

    def as_json(self) -> dict[str, Any]:
        where = {} if self.site is None else {"site": self.site, "issi": self.issi}
        time = format_time(self.time)
        return {"id": self.id, "time": time, **where, "event": self.kind, **self.detail}

    @property
    def payload(self) -> str:
        """The event as JSON text, made once for the journal and all outputs."""
        if self._payload is None:
            self._payload = to_json(self.as_json())
        return self._payload

    @classmethod
    def from_payload(cls, payload: str, site_key: int | None = None) -> "Event":
        detail = pydantic_core.from_json(payload)
        return cls(
            id=detail.pop("id"),
            time=parse_time(detail.pop("time")),
            kind=detail.pop("event"),
            site=detail.pop("site", None),
            issi=detail.pop("issi", None),
            detail=detail,
            site_key=site_key,
            _payload=payload,
        )
