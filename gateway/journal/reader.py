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
from gateway.journal.sieve import Condition, Sieve, among, joined, says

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
_FEW_KEYS = 8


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
                connections[thread].create_function("says", -1, says, deterministic=True)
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
        sieve: Sieve | None = None,
    ) -> list[Event]:
        """Newest first, of everything or of some sites.

        Theirs has the gateway's own events too, but only their own mails and pages.
        """
        wanted = "1" if statuses else f"{HISTORY} AND kind != 'status'"
        if not told:
            wanted += " AND kind != 'told'"

        def walk(how: str, *whose: Condition) -> list[Event]:
            sifted = (sieve or Sieve()).conditions()
            where, values = joined("AND", [*whose, (wanted, []), ("id < ?", [before]), *sifted])
            ids = f"SELECT id FROM events {how} WHERE {where} ORDER BY id DESC LIMIT ?"
            return self.events(f"id IN ({ids}) ORDER BY id DESC", *values, limit)

        in_order = "NOT INDEXED" if statuses else "INDEXED BY history_in_order"
        if site_keys is None:
            return walk(in_order)
        of_the_gateway: Condition = f"site_key IS NULL AND {NO_RECEIPT}", []
        if len(site_keys) > _FEW_KEYS:
            return walk(in_order, joined("OR", [among("site_key", site_keys), of_the_gateway]))
        # One query a key lets each walk its index backwards and stop early.
        by_site = f"INDEXED BY {'events' if statuses else 'history'}_by_site"
        found = walk(by_site, of_the_gateway)
        found += [it for key in site_keys for it in walk(by_site, ("site_key = ?", [key]))]
        return sorted(found, key=lambda event: -event.id)[:limit]

    def receipts(self, site_keys: Sequence[int], after: int) -> list[Event]:
        """What became of a site's mails and pages since an event, oldest first."""
        own = f"site_key = ? AND id > ? AND {HISTORY} AND NOT {NO_RECEIPT}"
        found = (it for key in site_keys for it in self.events(own, key, after))
        return sorted(found, key=lambda event: event.id)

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
