"""What the rules have done since they were last asked."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from gateway.fleet.events import Event
from gateway.fleet.instant import Instant
from gateway.fleet.notices import next_telling, update_notices
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.record import Record
from gateway.fleet.timers import Timers

T = TypeVar("T")

# A memo is state that belongs to no single site. It is known by its class and, if there are
# several of that class, by a number.
MemoKey = tuple[type, int | None]
Memos = dict[MemoKey, Any]
# Is shown each step of a site, with its events, once it is complete.
Follower = Callable[[Record, Sequence[Event], Instant], None]


def recall(memos: Memos, kind: type[T]) -> T:
    """The one memo of this class, or a fresh one."""
    return memos.get((kind, None)) or kind()


class Changes(NamedTuple):
    events: list[Event]
    records: list[Record]
    memos: Memos  # None drops one


class Ledger:
    def __init__(self, next_id: int, records: Mapping[int, Record]) -> None:
        self._records = records
        self._tellings: Timers[int] = Timers()
        self.next_id = next_id
        self._events: list[Event] = []
        self._touched: dict[int, Record] = {}
        self._step: list[Event] = []
        self._memos: Memos = {}
        # Has the last word in each step of a site.
        self.review: Callable[[Record, Instant], None] = lambda record, now: None
        self.follower: Follower = lambda record, events, now: None

    def emit(self, kind: str, wall: float, record: Record | None = None, **detail: Any) -> Event:
        if isinstance(reason := detail.get("reason"), Reason):
            detail["coded_reason"] = coded(reason)
        event = Event(self.next_id, round(wall, 3), kind, detail=detail)
        if record:
            event.site, event.issi, event.site_key = record.site.id, record.site.issi, record.key
            self._step.append(event)
            if record.maintenance and record.mutes(detail.get("fault", kind)):
                detail["maintenance"] = True
        self.next_id += 1
        self._events.append(event)
        return event

    def remember(self, memo: object, number: int | None = None) -> None:
        """Have it stored, as it stands when the changes are written."""
        self._memos[type(memo), number] = memo

    def forget(self, kind: type, number: int) -> None:
        self._memos[kind, number] = None

    def step(self, record: Record, now: Instant, kind: str, **detail: Any) -> Event:
        """A step that makes just one event."""
        event = self.emit(kind, now.wall, record, **detail)
        self.settle(record, now)
        return event

    def settle(self, record: Record, now: Instant) -> None:
        """End one step of one site. Only its last event tells the new state: the `status` of an
        opening must not say "ok" on the way to `raised`."""
        self._touched[record.key] = record
        self.review(record, now)
        state = record.state
        if state is not record.announced_state and not record.retired:
            record.announced_state = state
            if not self._step:
                self.emit("site_changed", now.wall, record, change="facts")
            self._step[-1].detail["state"] = state.value
        events, self._step = self._step, []
        causes = record.causes_for_notice()
        record.notices = update_notices(record.notices, causes, self.next_id - 1, now)
        self._tellings.set(record.key, next_telling(record.notices, causes) if causes else None)
        self.follower(record, events, now)

    def next_due(self) -> float | None:
        return self._tellings.next_due()

    def expire_next(self, now: Instant) -> None:
        self.settle(self._records[self._tellings.pop()], now)

    def take(self) -> Changes:
        changes = Changes(self._events, list(self._touched.values()), self._memos)
        self._events, self._touched, self._memos = [], {}, {}
        return changes
