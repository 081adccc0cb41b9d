"""What the rules of telling keep across a restart, as memos."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

from gateway.fleet.ledger import Memos
from gateway.fleet.telling.news import Pause

T = TypeVar("T")


@dataclass(slots=True)
class Notes:
    """The little that belongs to no single matter or telling."""

    next_number: int = 1
    addresses: dict[str, list[str]] = field(default_factory=dict)  # of the settings, by key
    pagers: list[str] = field(default_factory=list)
    last_report: float | None = None
    deaf_since: dict[str, Any] | None = None  # the spell under way
    spells: list[dict[str, Any]] = field(default_factory=list)  # these three: since the last report
    undelivered: list[dict[str, Any]] = field(default_factory=list)
    callouts: int = 0  # unauthorised
    activations: list[int] = field(default_factory=list)  # the latest that were told
    unconfirmed: list[str] = field(default_factory=list)  # pagers whose last page was given up
    pauses: dict[str, Pause] = field(default_factory=dict)  # by pager
    doubted: list[int] = field(default_factory=list)  # sites that are yet to be told of
    doubted_since: float = 0.0  # steady time, as is the next
    doubts_told_at: float | None = None


class Shelf:
    def __init__(self, memos: Memos) -> None:
        self._memos = memos
        self._changed: Memos = {}
        # A journal without notes comes from a release that left telling to Alertmanager.
        self.is_new = (Notes, None) not in memos
        self.notes: Notes = memos.get((Notes, None)) or Notes()

    def found(self, kind: type[T]) -> list[T]:
        """As stored, oldest first."""
        numbered = {key[1] or 0: it for key, it in self._memos.items() if key[0] is kind}
        return [numbered[number] for number in sorted(numbered)]

    def next_number(self) -> int:
        self.notes.next_number += 1
        self.put_notes()
        return self.notes.next_number - 1

    def put(self, memo: Any) -> None:
        self._changed[type(memo), memo.number] = memo

    def drop(self, memo: Any) -> None:
        self._changed[type(memo), memo.number] = None

    def put_notes(self) -> None:
        self._changed[Notes, None] = self.notes

    def take(self) -> Memos:
        changed, self._changed = self._changed, {}
        return changed
