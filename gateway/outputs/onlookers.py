"""The programs that check on the gateway, and which of them have stopped.

They are known by their asking, and kept in a file, so that a restart hides no absence.
"""

import json
import logging
import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gateway.fleet.reasons import Reason
from gateway.fleet.refusals import NotFoundError
from gateway.private_files import write_private

log = logging.getLogger(__name__)

PROMETHEUS, ALERTMANAGER = "prometheus", "alertmanager"
SCRAPER = "scraper"  # a Prometheus that the user has set up, with an interval of its own
WATCHER = "watcher@"
_PATIENCE = {PROMETHEUS: 12.0, ALERTMANAGER: 12.0, SCRAPER: 280.0}
_WATCHERS_PATIENCE = 15.0
# After a boot, the others may start later than the gateway.
_START_GRACE = 30.0
_NAME = re.compile(rf"{'|'.join(_PATIENCE)}|{WATCHER}[A-Za-z0-9.-]{{1,64}}")
# Anybody who reaches /healthz can claim to be a watcher.
_MOST_WATCHERS = 8


class _Seen(NamedTuple):
    at: float | None  # None: not since the start
    was_missed: bool = False
    is_mute: bool = False
    is_outdated: bool = False


class Onlookers:
    """Any thread may use it."""

    def __init__(
        self, path: Path | None = None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._path, self._clock = path, clock
        self._began = clock()
        self._lock = threading.Lock()
        self._stored = self._load()
        self._seen = {name: _Seen(None, was_missed) for name, was_missed in self._stored.items()}

    def __contains__(self, name: str) -> bool:
        return name in self._seen

    def saw(self, name: str, is_mute: bool = False, is_outdated: bool = False) -> None:
        with self._lock:
            is_full = sum(it.startswith(WATCHER) for it in self._seen) >= _MOST_WATCHERS
            if name in self._seen or name in _PATIENCE or (_NAME.fullmatch(name) and not is_full):
                self._seen[name] = _Seen(self._clock(), is_mute=is_mute, is_outdated=is_outdated)

    def forget(self, name: str) -> None:
        with self._lock:
            if self._seen.pop(name, None) is None:
                raise NotFoundError(
                    Reason(
                        "onlooker.not_known",
                        "{name} has never checked on this gateway; these have: {known}",
                        name=name,
                        known=", ".join(self._seen) or "-",
                    )
                )
        self.store()

    def presence(self) -> dict[str, bool | None]:
        """By name. None while one that has not asked since the start may still come."""
        with self._lock:
            return {name: self._is_there(name, seen) for name, seen in self._seen.items()}

    def is_there(self, name: str) -> bool | None:
        """For one that is needed, whether it has ever come or not."""
        return self._is_there(name, self._seen.get(name, _Seen(None)))

    def troubles(self) -> dict[str, str | None]:
        """Why, by name; None while that cannot be known."""
        found: dict[str, str | None] = {}
        for name, is_there in self.presence().items():
            if is_there is None:
                found[name] = None
            elif not is_there:
                found[name] = Reason(
                    "onlooker.stopped",
                    "{who} has stopped; if that is for good, run: siren-gateway watch forget "
                    "{name}",
                    who=_title(name),
                    name=name,
                )
            elif self._seen.get(name, _Seen(None)).is_mute:
                found[name] = Reason("onlooker.mute", "{who} can reach nobody", who=_title(name))
        return found

    def outdated(self) -> list[str]:
        """A problem for each watcher whose files have changed without a reload."""
        return [
            Reason(
                "settings.watcher_outdated",
                "the changed settings of {who} are not in force; reload siren-pager there",
                who=_title(name),
            )
            for name, seen in self._seen.copy().items()
            if seen.is_outdated and self._is_there(name, seen)
        ]

    def store(self) -> None:
        """Writes only after a change, and never on behalf of a caller's request to be seen."""
        with self._lock:
            missed = {name: self._is_there(name, it) is False for name, it in self._seen.items()}
            if missed == self._stored or self._path is None:
                return
            self._stored = missed
        try:
            write_private(self._path, json.dumps(missed))
        except OSError as error:
            log.warning("cannot write %s: %s", self._path, error.strerror)

    def _is_there(self, name: str, seen: _Seen) -> bool | None:
        now, patience = self._clock(), _PATIENCE.get(name, _WATCHERS_PATIENCE)
        if seen.at is not None:
            return now - seen.at <= patience
        return False if seen.was_missed or now - self._began > max(patience, _START_GRACE) else None

    def _load(self) -> dict[str, bool]:
        try:
            stored = json.loads(self._path.read_bytes()) if self._path else {}
            return {name: bool(it) for name, it in stored.items() if _NAME.fullmatch(name)}
        except FileNotFoundError:
            pass
        except (OSError, ValueError, AttributeError):
            log.warning("cannot read %s; a watcher that has stopped is not missed", self._path)
        return {}


def _title(name: str) -> str:
    if name.startswith(WATCHER):
        return Reason("onlooker.watcher", "the watcher on {host}", host=name.removeprefix(WATCHER))
    if name == SCRAPER:
        return Reason("onlooker.scraper", "the Prometheus that read all of /metrics")
    return name.capitalize()
