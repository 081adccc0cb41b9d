"""What Alertmanager's webhook sends."""

import hashlib
import json
from typing import Literal

from pydantic import BaseModel, Field


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


class Alert(BaseModel):
    status: Literal["firing", "resolved"]
    labels: dict[str, str]
    annotations: dict[str, str] = Field(default_factory=dict)
    starts_at: str = Field("", alias="startsAt")

    @property
    def key(self) -> str:
        return digest(self.labels)

    @property
    def numbered(self) -> bool:
        """Whether the labels alone tell this alarm from an earlier one of its kind."""
        return bool(self.labels.get("id"))

    @property
    def storm_key(self) -> str | None:
        storm = self.labels.get("storm")
        return digest([self.labels.get("gateway"), storm]) if storm else None

    @property
    def summary(self) -> str:
        names = (self.labels.get("alertname", "Alarm"), self.labels.get("site"))
        return self.note("summary") or " ".join(filter(None, names))

    def note(self, name: str) -> str:
        """An annotation as one line, or nothing."""
        return one_line(self.annotations.get(name, ""))


class Notification(BaseModel):
    alerts: list[Alert]


def one_line(text: str) -> str:
    return " ".join("".join(it if it.isprintable() else " " for it in text).split())
