"""Which alarms one target has been paged for or is still owed, kept in a file.

An alert with an `id` label is the same alarm whenever its labels are equal. One without, such as
a dead gateway, has equal labels in every outage, and the call that resolved the last may have
been missed. It is the same alarm only on evidence: the same `startsAt`, or, while it has not been
resolved, the same `since` annotation. In doubt it pages: twice is better than never.
"""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, Field

from gateway.pager.alerts import Alert

log = logging.getLogger(__name__)

# Counted from Alertmanager's last mention, so its reminders keep an open alarm known.
KEEP_SECONDS = 30 * 86400
# Two alarms at each site of the largest list.
MAX_ALARMS = 100_000


_Model = TypeVar("_Model", bound=BaseModel)


class Call(BaseModel):
    """A page that is owed."""

    alerts: list[Alert]
    is_tried: bool = False
    unsure: int = 0  # attempts whose outcome is not known


class _Paged(BaseModel):
    seen: float
    starts_at: str
    since: str


class Backoff(BaseModel):
    """Since the last failed call."""

    server: str = ""
    failed_at: float = 0.0
    pause: float = 0.0
    retry_after: float = 0.0


class _State(BaseModel):
    backoff: Backoff = Field(default_factory=Backoff)
    alarms: dict[str, _Paged] = Field(default_factory=dict)
    storms: dict[str, float] = Field(default_factory=dict)
    held: dict[str, Alert] = Field(default_factory=dict)
    calls: list[Call] = Field(default_factory=list)


class Memory:
    """Not thread-safe."""

    def __init__(self, path: Path) -> None:
        self._file = StateFile(path)
        self._state = self._file.load(_State)
        self.held, self.calls = self._state.held, self._state.calls
        self.backoff = self._state.backoff

    @property
    def saved(self) -> bool:
        return self._file.saved

    def knows(self, alert: Alert) -> bool:
        paged = self._state.alarms.get(alert.key)
        if paged is None:
            return False
        same_since = bool(paged.since) and paged.since == alert.note("since")
        return alert.numbered or paged.starts_at == alert.starts_at or same_since

    def in_storm(self, alert: Alert, now: float, quiet: float) -> bool:
        paged_at = self._state.storms.get(alert.storm_key or "")
        # A clock that was set back must not lengthen the quiet.
        return paged_at is not None and 0 <= now - paged_at < quiet

    def remember(self, alerts: Iterable[Alert], now: float) -> None:
        for alert in alerts:
            paged = _Paged(seen=now, starts_at=alert.starts_at, since=alert.note("since"))
            self._state.alarms[alert.key] = paged

    def start_quiet(self, alerts: Iterable[Alert], now: float) -> None:
        self._state.storms |= {key: now for alert in alerts for key in alert.quiets}

    def resolve(self, alerts: Iterable[Alert]) -> None:
        for alert in alerts:
            if self.held.pop(alert.key, None):  # never paged, so news if it comes again
                self._state.alarms.pop(alert.key, None)
            elif paged := self._state.alarms.get(alert.key):
                paged.since = ""

    def forget_old(self, now: float) -> None:
        state, oldest = self._state, now - KEEP_SECONDS
        newest = sorted(state.alarms.items(), key=lambda it: it[1].seen)[-MAX_ALARMS:]
        state.alarms = {key: paged for key, paged in newest if paged.seen > oldest}
        state.storms = {key: time for key, time in state.storms.items() if time > oldest}

    def save(self) -> None:
        self._file.save(self._state)


class StateFile:
    """When the file fails, the service goes on without, and says so."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.saved = True

    def save(self, state: BaseModel) -> None:
        try:
            _replace_durably(self._path, state.model_dump_json())
        except OSError as error:
            if self.saved:
                log.error(
                    "cannot write %s: %s. Paging goes on, but a restart may repeat pages; "
                    "mend the folder or set pager.state_dir",
                    self._path,
                    error.strerror,
                )
            self.saved = False
        else:
            if not self.saved:
                log.info("%s can be written again", self._path)
            self.saved = True

    def load(self, form: type[_Model]) -> _Model:
        try:
            return form.model_validate_json(self._path.read_bytes())
        except FileNotFoundError:
            pass
        except (OSError, ValueError):
            log.warning("cannot read %s; alarms that are still open may page again", self._path)
        return form()


def _replace_durably(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".new")
    with draft.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
