"""Empties a radio's message stack (EN 300 392-5, 6.12). No I/O; time is an argument.

Such a radio keeps what it receives, and sends only a notice. A message is found by its notice or
in a list, read, handed on, and deleted once the journal has it.

The radio gives a free slot to the next message. So a deletion is never repeated, and after any
doubt the slot is read again first. Reading marks a message as read, which tells one that was
handed on before from a new one like it.
"""

import math
import re
from collections import Counter, deque
from typing import NamedTuple

from gateway.fleet.reasons import Reason
from gateway.radio.framing import SDS_SERVICE, STATUS_SERVICE, ShortData
from gateway.radio.routing import UNANSWERED
from gateway.radio.sds import MULTIPART

ASK_CAPABILITIES = "AT+GCAP?"
TRIES = 3
PARTS_WAIT = 5.0  # seconds; the parts of a message reach the journal only together
JOURNAL_RETRY = 1.0

_UNREAD, _READ = 0, 1
_CAPABILITIES = re.compile(r'\+GCAP: *"?TETRA"? *,[^,]*, *([01]) *(,|$)')
_NOTICE = re.compile(r"\+CMTI: *([0-9]{1,2}) *(?:, *([0-9]{0,5}) *(?:, *([01]?))?)? *$")
_ENTRY = re.compile(r"\+CMGL: *([0-9]{1,2}) *, *([0-9]{1,5}) *(?:, *([0-9]?)|$)")
_FULL = Reason("radio.stack_full", "the radio's message stack is full; delete messages on it")


class Slot(NamedTuple):
    service: int
    number: int

    def command(self, name: str) -> str:
        return f"AT+{name}={self.service},{self.number}"


# What tells a message from another in the same slot. It holds nothing of a text.
Marks = dict[Slot, str]


def _mark(message: ShortData) -> str:
    return f"{message.sender},{message.destination},{message.bits},{message.data[:2].hex()}"


def _list(service: int, state: int) -> str:
    return f"AT+CMGL={service},{state}"


def is_notice(line: str) -> bool:
    return _NOTICE.search(line) is not None


class Stack:
    """Outlasts connections. Without `fetches` it only looks whether the stack can be listed."""

    def __init__(
        self, protocols: tuple[int, ...] = (), stored: Marks | None = None, fetches: bool = True
    ) -> None:
        self.stored = dict(stored or {})  # in the journal, and perhaps still on the stack
        self._unstored: Marks = {}  # handed on, and not yet known to be in the journal
        self._protocols = protocols
        self._services = (STATUS_SERVICE, SDS_SERVICE) if protocols else (STATUS_SERVICE,)
        self._fetches = fetches
        self._journal_due = -math.inf
        self.start_over()

    def start_over(self) -> None:
        """Anything may have happened to the stack."""
        self.present: bool | None = None
        self._lists: deque[str] = deque()
        self._to_read: dict[Slot, None] = {}
        self._waiting: set[Slot] = set()  # for the journal
        self._to_delete: deque[Slot] = deque()
        self._undeletable: set[Slot] = set()
        self._announced: set[Slot] = set()
        self._foreign: set[Slot] = set()  # somebody else's messages, which are left alone
        self._listed: set[Slot] | None = None  # by a sweep under way, none of whose lists failed
        self._under_way: Slot | None = None
        self._failures: Counter[str] = Counter()
        self._given_up: dict[str, tuple[Slot | None, Reason]] = {}
        self._needs_lists = self._has_shown_messages = self._full = False
        self._turn = 0

    @property
    def problem(self) -> str:
        reasons = [reason for _, reason in self._given_up.values()]
        return reasons[0] if reasons else _FULL if self._full else ""

    @property
    def has_work(self) -> bool:
        return bool(self._to_delete or self._lists or self._to_read)

    def sweep(self) -> None:
        """Look for all that waits. What was read before, by whomever, is the older."""
        if self.present is not False:
            self._lists = deque(
                _list(it, state) for it in self._services for state in (_READ, _UNREAD)
            )
            self._listed = set()

    def check(self) -> None:
        """Look for a message whose notice was lost, or try again what has failed."""
        if self.problem:
            if self._full and self._foreign:
                self._foreign.pop()  # reading it again tells whether there is room
            self.sweep()
        elif not self._lists:
            self._turn += 1
            self._lists.append(_list(self._services[self._turn % len(self._services)], _UNREAD))

    def next_command(self) -> str:
        """Only while it `has_work`."""
        if self._to_delete:
            self._under_way = self._to_delete.popleft()
            return self._under_way.command("CMGD")
        if self._lists:
            self._under_way = None
            return self._lists[0]
        self._under_way = next(iter(self._to_read))
        return self._under_way.command("CMGR")

    def take_line(self, line: str) -> None:
        if capabilities := _CAPABILITIES.search(line):
            self._needs_lists = capabilities[1] == "0"
            self.present = self.present or self._needs_lists
        elif notice := _NOTICE.search(line):
            self._take_notice(int(notice[1]), notice[2], notice[3] == "1")
        elif (entry := _ENTRY.search(line)) and int(entry[3] or _UNREAD) in (_UNREAD, _READ):
            self._take_entry(Slot(int(entry[1]), int(entry[2])), entry[3] == str(_UNREAD))

    def take_message(self, message: ShortData, now: float) -> bool:
        """Says whether it is to be handed on, which the caller must do before `settle`."""
        if (place := message.place) is None:
            return True
        slot, mark = Slot(message.service, place.number), _mark(message)
        self.present = self._has_shown_messages = True
        self._full = place.full
        self._to_read.pop(slot, None)
        self._succeeded(slot.command("CMGR"))
        self._keep(slot)
        if not self._is_ours(message, slot):
            self._foreign.add(slot)
            return False
        may_be_old = not place.unread or slot in self._undeletable
        if may_be_old and self.stored.get(slot) == mark:
            self._to_delete.append(slot)
            return False
        is_new = not (may_be_old and self._unstored.get(slot) == mark)
        self.stored.pop(slot, None)
        self._unstored[slot] = mark
        self._waiting.add(slot)
        if message.service == SDS_SERVICE and message.data.startswith(bytes([MULTIPART])):
            self._journal_due = now + PARTS_WAIT
        return is_new

    def awaits_journal(self, now: float) -> bool:
        return bool(self._unstored) and now >= self._journal_due

    def settle(self, is_stored: bool, now: float) -> None:
        """Whether the journal has all that was handed on."""
        if not is_stored:
            self._journal_due = now + JOURNAL_RETRY
            return
        self.stored |= self._unstored
        self._to_delete.extend(it for it in self._unstored if it in self._waiting)
        self._unstored, self._waiting = {}, set()

    def take_result(self, command: str, ok: bool, result: str | None) -> None:
        """Of the last `next_command`. The `result` is None if none came."""
        slot = self._under_way
        if slot is None:
            self._take_list_result(command, ok, result)
        elif command == slot.command("CMGD"):
            self._take_deletion(slot, ok, result)
        elif slot in self._to_read and self._gives_up(command, slot, result):
            del self._to_read[slot]

    def _take_notice(self, service: int, number: str | None, full: bool) -> None:
        self.present = True
        self._full |= full
        if not number:
            self._needs_lists = True
            if _list(service, _UNREAD) not in list(self._lists)[1:]:
                self._lists.append(_list(service, _UNREAD))
            return
        slot = Slot(service, int(number))
        self._announced.add(slot)
        self._foreign.discard(slot)
        self._undeletable.discard(slot)
        self._read(slot, is_new=True)

    def _take_entry(self, slot: Slot, unread: bool) -> None:
        self.present = self._has_shown_messages = True
        if self._listed is not None:
            self._listed.add(slot)
        if slot not in self._waiting and (unread or slot not in self._foreign):
            self._read(slot, is_new=unread and slot not in self._undeletable)

    def _read(self, slot: Slot, is_new: bool) -> None:
        if is_new and slot not in self._waiting and slot not in self._to_delete:
            self.stored.pop(slot, None)
            self._unstored.pop(slot, None)
        self._keep(slot)
        if self._fetches:
            self._to_read[slot] = None

    def _keep(self, slot: Slot) -> None:
        self._waiting.discard(slot)
        if slot in self._to_delete:
            self._to_delete.remove(slot)

    def _is_ours(self, message: ShortData, slot: Slot) -> bool:
        if message.service == STATUS_SERVICE or slot in self._announced:
            return True
        return message.service == SDS_SERVICE and any(
            it in self._protocols for it in message.data[:1]
        )

    def _take_deletion(self, slot: Slot, ok: bool, result: str | None) -> None:
        if ok:
            self._succeeded(slot.command("CMGD"))
            self.stored.pop(slot, None)
            self._undeletable.discard(slot)
            self._full = False
            if slot not in self._to_read:
                self._announced.discard(slot)
        elif result is None:  # it may be gone, and then cannot be read
            self._undeletable.discard(slot)
            if not self._gives_up(slot.command("CMGD"), None, result):
                self.sweep()
        else:
            if slot not in self._to_read:
                self._undeletable.add(slot)
            if not self._gives_up(slot.command("CMGD"), slot, result):
                self._to_read[slot] = None

    def _take_list_result(self, command: str, ok: bool, result: str | None) -> None:
        if ok:
            self._succeeded(command)
        elif not self.present and command == _list(STATUS_SERVICE, _UNREAD):  # it has no stack
            self._lists.clear()
            self._listed = None
            return
        else:
            is_vital = self._needs_lists and command == _list(STATUS_SERVICE, _UNREAD)
            if is_vital and not self._gives_up(command, None, result):
                return
            self._listed = None
        self._lists.popleft()
        if self._lists:
            return
        if self._listed is not None:
            self._forget_all_but(self._listed)
            self._listed = None
        self._to_read.update((slot, None) for slot, _ in self._given_up.values() if slot)

    def _forget_all_but(self, listed: set[Slot]) -> None:
        self.stored = {slot: it for slot, it in self.stored.items() if slot in listed}
        self._foreign &= listed
        self._full &= bool(listed or self._to_read)
        if not self._has_shown_messages:  # then an empty list proves nothing
            return
        still_failing = {it.command(name) for it in listed for name in ("CMGR", "CMGD")}
        for command in self._failures.keys() - still_failing:
            slot, _ = self._given_up.get(command, (None, None))
            if slot not in self._to_read:
                self._succeeded(command)

    def _succeeded(self, command: str) -> None:
        self._failures.pop(command, None)
        self._given_up.pop(command, None)

    def _gives_up(self, command: str, slot: Slot | None, result: str | None) -> bool:
        """Counts a failure. What is given up is tried again at each `check`."""
        self._failures[command] += 1
        if self._failures[command] < TRIES:
            return False
        reason = Reason(
            "radio.stack_failing",
            "the radio's message stack cannot be read and emptied ({command}: {result})",
            command=command,
            result=result or UNANSWERED,
        )
        self._given_up[command] = slot, reason
        return True
