"""Keeping a good site list in force, whatever is saved over the file."""

import json
import logging
import threading
from collections.abc import Callable
from pathlib import Path

from gateway.engine.engine import Engine
from gateway.errors import InputError, reason_of
from gateway.fleet.events import to_json
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.private_files import write_private
from gateway.worker import Worker

log = logging.getLogger(__name__)

_FAULTS_LOGGED = 20


class GoodList:
    """Remembers the last list that could be read, so that a restart with a broken one still
    watches the sirens."""

    def __init__(self, read: Callable[[], list[Site]], data_dir: Path) -> None:
        self._read = read
        self._copy = data_dir / "last-good-sites.json"
        self.problem: str | None = None

    def at_start(self) -> list[Site]:
        try:
            return self.read()
        except InputError as error:
            if not (sites := self._remembered()):
                raise
            self.refuse(error)
            return sites

    def read(self) -> list[Site]:
        sites = self._read()
        if not sites and self._remembered():
            raise InputError(
                Reason(
                    "list.emptied",
                    "the site list is empty or no longer named; if that is meant, delete {copy}",
                    copy=str(self._copy),
                )
            )
        self.problem = None
        return sites

    def refuse(self, error: InputError) -> None:
        faults = str(error).splitlines()
        reason = reason_of(error)
        self.problem = reason if isinstance(reason, Reason) else faults[0]
        log.error("the site list is refused, and the last good one stays in force")
        for fault in faults[:_FAULTS_LOGGED]:
            log.error("%s", fault)

    def remember(self, sites: list[Site]) -> None:
        if self.problem is None:
            try:
                write_private(self._copy, f"[{','.join(to_json(it.as_json()) for it in sites)}]")
            except OSError as error:
                log.warning("cannot write %s: %s", self._copy, error.strerror)

    def _remembered(self) -> list[Site]:
        try:
            return [Site.from_json(facts) for facts in json.loads(self._copy.read_bytes())]
        except (OSError, ValueError, TypeError, KeyError):
            return []


class ListKeeper(Worker):
    """Reads on a thread of its own, so that a long list delays no status."""

    def __init__(self, good_list: GoodList, engine: Engine) -> None:
        super().__init__("site list")
        self._list = good_list
        self._engine = engine
        self._asked = threading.Event()

    def wake(self) -> None:
        self._asked.set()

    def work(self) -> None:
        while True:
            asked = self._asked.wait(self.patience / 4)
            self.beat()
            if self.stopping.is_set():
                return
            if asked:
                self._asked.clear()
                self._reload()

    def _reload(self) -> None:
        try:
            sites = self._list.read()
        except InputError as error:
            self._list.refuse(error)
            return
        self._engine.perform(lambda fleet, now: fleet.set_sites(sites, now))
        self._list.remember(sites)
        log.info("the site list is reloaded: %d sites", len(sites))
