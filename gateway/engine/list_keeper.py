"""Keeping a good site list in force, whatever is saved over the file: the last one given, by
upload or by reload."""

import hashlib
import json
import logging
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gateway.causes import cause_of
from gateway.engine.engine import Engine
from gateway.errors import GatewayError, InputError, reason_of
from gateway.fleet.events import to_json
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.preview import Preview, preview
from gateway.fleet.reasons import Reason
from gateway.fleet.refusals import NotFoundError, OutdatedError
from gateway.fleet.site import Site
from gateway.private_files import write_private
from gateway.sites.given import PREVIOUS, UPLOADED, GivenList, digest_of, stored_list
from gateway.worker import Worker

log = logging.getLogger(__name__)

_FAULTS_LOGGED = 20
_LONGEST_WAIT = 10.0


class GoodList:
    """Remembers the last list that could be read, so that a restart with a broken one still
    watches the sirens."""

    def __init__(
        self, read: Callable[[], list[Site]], data_dir: Path, file: Path | None = None
    ) -> None:
        """`read` gives the upload while that outranks `file`."""
        self._read = read
        self._data_dir, self._file = data_dir, file
        self._file_digest: str | None = None
        self._copy = data_dir / "last-good-sites.json"
        self.problem: str | None = None
        self.in_force = GivenList([], "file", str(file or ""))
        self.version = secrets.token_hex(8)
        self.has_displaced_upload = False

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
        """Call it with what `at_start` or `read` gave, once that is in force."""
        upload = self._stored(UPLOADED)
        if not self.in_force.sites:
            self.in_force = upload or self.in_force._replace(sites=self._remembered())
        if self.problem is not None:
            return
        if upload and upload.sites == sites and upload.outranks(self._file):
            self.note_in_force(upload)
            return
        if self.in_force.source != "file":
            log.warning("%s takes the place of the uploaded site list", self._file)
            self.has_displaced_upload = True
        self.note_in_force(GivenList(sites, "file", str(self._file or "")))
        with _only_warning(self._data_dir / UPLOADED):
            (self._data_dir / UPLOADED).unlink(missing_ok=True)

    def keep_upload(self, given: GivenList) -> GivenList:
        """From here on, a start takes this list."""
        # A file that is out of reach just now must not pass for a new one when it is back.
        digest = digest_of(self._file) or self._file_digest or self.in_force.supersedes
        given = given._replace(supersedes=digest)
        try:
            given.store(self._data_dir / UPLOADED)
        except OSError as error:
            raise GatewayError(
                Reason(
                    "list.not_kept",
                    "the list cannot be stored, so the old one stays in force: {cause}",
                    cause=cause_of(error),
                )
            ) from None
        self.problem = None
        return given

    def note_in_force(self, given: GivenList) -> None:
        before, self.in_force = self.in_force, given
        self._file_digest = digest_of(self._file) or self._file_digest
        if before.sites != given.sites:
            self.version = secrets.token_hex(8)
            if before.sites:
                with _only_warning(self._data_dir / PREVIOUS):
                    before.store(self._data_dir / PREVIOUS)
        with _only_warning(self._copy):
            write_private(self._copy, to_json([it.as_json() for it in given.sites]))

    def previous(self) -> GivenList | None:
        return self._stored(PREVIOUS)

    def _stored(self, name: str) -> GivenList | None:
        try:
            return stored_list(self._data_dir / name)
        except InputError:
            return None

    def _remembered(self) -> list[Site]:
        if upload := self._stored(UPLOADED):
            return upload.sites
        try:
            return [Site.from_json(facts) for facts in json.loads(self._copy.read_bytes())]
        except (OSError, ValueError, TypeError, KeyError):
            return []


@contextmanager
def _only_warning(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        log.warning("cannot write %s: %s", path, error.strerror)


class Outcome(NamedTuple):
    changes: Preview
    site_count: int
    based_on: str  # stands for the list and the open alarms that `changes` were found against
    is_in_force: bool


class ListKeeper(Worker):
    """Reloads on a thread of its own, and takes an upload on its caller's, so that a long list
    delays no status. One list is given at a time."""

    def __init__(
        self, good_list: GoodList, engine: Engine, superseding: Callable[[], None] = lambda: None
    ) -> None:
        """`superseding` is called when an upload outranks the file as that now stands."""
        super().__init__("site list")
        self._list = good_list
        self._engine = engine
        self._superseding = superseding
        self._asked = threading.Event()
        self._giving = threading.Lock()

    @property
    def in_force(self) -> GivenList:
        return self._list.in_force

    def previous(self) -> GivenList | None:
        return self._list.previous()

    def upload(
        self, sites: list[Site], file: str, by: str | None, dry_run: bool, based_on: str | None
    ) -> Outcome:
        with self._turn():
            return self._give(GivenList(sites, "upload", file, by), dry_run, based_on)

    def bring_back(self, by: str | None, dry_run: bool, based_on: str | None) -> Outcome:
        with self._turn():
            if (old := self.previous()) is None:
                raise NotFoundError(Reason("list.no_previous", "there is no previous site list"))
            return self._give(GivenList(old.sites, "previous", old.file, by), dry_run, based_on)

    def wake(self) -> None:
        self._asked.set()

    def work(self) -> None:
        self._journal_displacement()
        while True:
            asked = self._asked.wait(self.patience / 4)
            self.beat()
            if self.stopping.is_set():
                return
            if asked and self._giving.acquire(timeout=1):
                try:
                    self._asked.clear()
                    self._reload()
                finally:
                    self._giving.release()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._giving.acquire(timeout=_LONGEST_WAIT):
            raise GatewayError(Reason("list.busy", "another site list is being read; try again"))
        try:
            yield
        finally:
            self._giving.release()

    def _give(self, given: GivenList, dry_run: bool, based_on: str | None) -> Outcome:
        roster, now = self._engine.perform(lambda fleet, now: (fleet.copy_of_roster(), now))
        changes = preview(roster, given.sites)
        seen = to_json([self._list.version, changes.with_open_alarms()])
        basis = hashlib.sha256(seen.encode()).hexdigest()[:16]
        if based_on not in (None, basis):
            raise OutdatedError(
                Reason(
                    "list.outdated",
                    "the list in force or its alarms have changed since the preview; look again",
                )
            )
        if not dry_run:
            self._put_in_force(self._list.keep_upload(given._replace(time=now.wall)))
        return Outcome(changes, len(given.sites), basis, not dry_run)

    def _put_in_force(self, given: GivenList) -> None:
        def relist(fleet: Fleet, now: Instant) -> None:
            _journal(given, fleet, now)
            fleet.set_sites(given.sites, now)

        # Noted first: an engine that answers too late still does the job.
        self._superseding()
        self._list.note_in_force(given)
        self._engine.perform(relist)
        log.info("%r put the site list %r in force", given.by, given.file)

    def _reload(self) -> None:
        try:
            sites = self._list.read()
        except InputError as error:
            self._list.refuse(error)
            return
        self._engine.perform(lambda fleet, now: fleet.set_sites(sites, now))
        self._list.remember(sites)
        self._journal_displacement()
        log.info("the site list is reloaded: %d sites", len(sites))

    def _journal_displacement(self) -> None:
        if self._list.has_displaced_upload:
            self._list.has_displaced_upload = False
            self._engine.perform(partial(_journal, self.in_force))


def _journal(given: GivenList, fleet: Fleet, now: Instant) -> None:
    detail = {"source": given.source, "file": given.file, "count": len(given.sites)}
    fleet.note("list_replaced", now, None, by=given.by, **detail)
