"""What Alertmanager's webhook sends."""

import hashlib
import json
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


class Alert(BaseModel):
    model_config = ConfigDict(serialize_by_alias=True)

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
    def storm(self) -> tuple[str | None, str | None]:
        return self.labels.get("gateway"), self.labels.get("storm")

    @property
    def storm_key(self) -> str | None:
        """The quiet that it heeds. An area's alert heeds only that of an earlier one like it."""
        return self._quiet("" if "site" in self.labels else self.labels.get("alertname", "area"))

    @property
    def quiets(self) -> set[str]:
        """Those that its page begins: its own, and that of its municipality's sites."""
        return {key for key in (self.storm_key, self._quiet("")) if key}

    def _quiet(self, kind: str) -> str | None:
        where = [self.labels.get(it, "") for it in ("gateway", "district", "municipality")]
        return digest([storm, kind, *where]) if (storm := self.labels.get("storm")) else None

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
