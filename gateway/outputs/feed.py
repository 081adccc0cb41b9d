"""What an output needs of the journal."""

from typing import Protocol

from gateway.fleet.events import Event


class Feed(Protocol):
    """One output's cursor. Used from that output's thread."""

    @property
    def position(self) -> int:
        """Every event up to this id has been delivered."""

    @property
    def backlog(self) -> int:
        """How many events on disk are still owed."""

    def read(self, after: int, limit: int) -> list[Event]:
        """The next events on disk, oldest first. Ids may have gaps. Cheap when there are none."""

    def advance(self, position: int) -> None:
        """Record a delivery. It reaches the disk within a second or so."""
