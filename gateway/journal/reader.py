"""Reading the journal, from any thread or process, without holding up its writer."""

import sqlite3
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.messages import Status
from gateway.fleet.refusals import no_such_activation
from gateway.journal.files import is_corruption

# The events that tell a site's story. A query must say just this to use their index.
HISTORY = "(kind != 'status' OR state IS NOT NULL)"
# Leaves out what became of mails and pages, which says nothing of how a site stood.
NO_RECEIPT = "kind NOT IN ('told', 'not_told')"
# An index too, of the events that hold a whole activation, by its id.
HAS_RESULTS = (
    "kind IN ('activation_opened', 'activation_updated', 'activation_closed',"
    " 'activation_corrected')"
)
ACTIVATION = "json_extract(payload, '$.activation')"


def journal_path(folder: Path) -> Path:
    return folder / "journal.sqlite3"


def connect_read_only(path: Path, immutable: bool = False) -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?mode=ro&immutable={immutable:d}"
    return sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)


class Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.damage: str | None = None  # set by whoever finds it, and mended by the writer
        self._connections: dict[int, sqlite3.Connection] = {}  # one a thread

    def query(self, sql: str, *parameters: object) -> list[Any]:
        thread, connections = threading.get_ident(), self._connections
        try:
            if thread not in connections:
                connections[thread] = connect_read_only(self.path)
                connections[thread].execute("PRAGMA cache_size = -256")
            return connections[thread].execute(sql, parameters).fetchall()
        except sqlite3.Error as error:
            if is_corruption(error) and connections is self._connections:
                self.damage = str(error)
            raise

    def events(self, condition: str, *parameters: object) -> list[Event]:
        rows = self.query(f"SELECT payload, site_key FROM events WHERE {condition}", *parameters)
        try:
            return [Event.from_payload(*row) for row in rows]
        except (ValueError, KeyError, TypeError, AttributeError):
            self.damage = "an event cannot be read"
            raise sqlite3.DatabaseError(self.damage) from None

    def last_statuses(self, seconds: float) -> list[tuple[Status, float]]:
        """The messages of the journal's last `seconds`, with their steady time, oldest first."""
        rows = self.query(
            "SELECT issi, code, radio, destination, steady FROM messages WHERE id > coalesce(("
            " SELECT id FROM messages"
            " WHERE steady < (SELECT steady FROM messages ORDER BY id DESC LIMIT 1) - ?"
            " ORDER BY id DESC LIMIT 1), 0) ORDER BY id",
            seconds,
        )
        return [(Status(*status), steady) for *status, steady in rows]

    def history(
        self,
        site_keys: Sequence[int] | None,
        before: int,
        limit: int,
        statuses: bool,
        told: bool = True,
    ) -> list[Event]:
        """Newest first, of everything or of one site.

        A site's has the gateway's own events too, but only its own mails and pages.
        """
        wanted = "1" if statuses else f"{HISTORY} AND kind != 'status'"
        if not told:
            wanted += " AND kind != 'told'"
        page = f"{wanted} AND id < ? ORDER BY id DESC LIMIT ?"
        if site_keys is None:
            return self.events(page, before, limit)
        # One query a key lets each walk its index backwards and stop early.
        found = [
            event
            for key in (*site_keys, None)
            for event in self.events(
                f"site_key IS ? AND (site_key IS NOT NULL OR {NO_RECEIPT}) AND {page}",
                key,
                before,
                limit,
            )
        ]
        return sorted(found, key=lambda event: -event.id)[:limit]

    def activation_events(self, before: int, limit: int) -> list[Event]:
        """The last event of each, newest first."""
        newest = (
            f"SELECT max(id) FROM events WHERE {HAS_RESULTS} AND {ACTIVATION} < ?"
            f" GROUP BY {ACTIVATION} ORDER BY {ACTIVATION} DESC LIMIT ?"
        )
        found = self.events(f"id IN ({newest})", before, limit)
        return sorted(found, key=lambda it: -it.detail["activation"])

    def activations(self, before: int, limit: int) -> list[dict[str, Any]]:
        """Each as it last stood, newest first."""
        return [it.detail for it in self.activation_events(before, limit)]

    def activation(self, number: int) -> dict[str, Any]:
        for found in self.activations(min(number, 2**62) + 1, 1):
            if found["activation"] == number:
                return found
        raise no_such_activation(number)

    def forget_file(self) -> None:
        """The path is a new file's now. A query under way ends on the old one."""
        self._connections, self.damage = {}, None

    def close(self) -> None:
        while self._connections:
            self._connections.popitem()[1].close()
