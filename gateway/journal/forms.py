"""What is stored of sites and memos, field by field, in the newest format.

These names and orders belong to the format: to change one, add a step in `schema`. If only the
attribute of a class is renamed, say so in its form's `attributes`.
"""

import re
from ast import literal_eval
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gateway.fleet.activations.activation import Activation, Replies, Result, Slot
from gateway.fleet.activations.announcements import Call, CallKind, Intruder, RecentCalls
from gateway.fleet.activations.pocsag_watch import PocsagSilence
from gateway.fleet.debounce import Debouncer
from gateway.fleet.events import to_json
from gateway.fleet.instant import Instant
from gateway.fleet.ledger import MemoKey, Memos
from gateway.fleet.listening import ListeningClock
from gateway.fleet.notices import Notice
from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.fleet.site_state import Deadline, Maintenance, MissedOpening
from gateway.fleet.vocabulary import Doubt, Fault, Kind, Stage, State
from gateway.journal import telling_forms
from gateway.journal.shapes import (
    FLAG,
    INTEGER,
    SECONDS,
    TEXT,
    Form,
    MisfitError,
    Shape,
    by_name,
    many,
    optional,
    read_at,
)

# Only what identifies the site in a new list. The list gives its other facts at every start.
SITE = Form(
    Site,
    {
        "id": TEXT,
        "issi": optional(INTEGER),
        "name": TEXT,
        "kind": Shape(Kind),
        "district": TEXT,
        "municipality": TEXT,
    },
    row=True,
)
DEBOUNCER = Form(
    Debouncer,
    {
        "fault": Shape(Fault),
        "reported": FLAG,
        "raised": FLAG,
        "flapping": FLAG,
        "unacknowledged": FLAG,
        "acknowledged_by": optional(TEXT),
        "due": optional(SECONDS),
        "recent_starts": many(SECONDS),
        "last_report": SECONDS,
        "since": SECONDS,
        "began": SECONDS,
        "alarm_id": INTEGER,
    },
)
MISSED_OPENING = Form(MissedOpening, {"id": INTEGER, "since": SECONDS}, row=True)
MAINTENANCE = Form(
    Maintenance,
    {
        "id": INTEGER,
        "reason": TEXT,
        "by": TEXT,
        "since": SECONDS,
        "until": SECONDS,
        "due": SECONDS,
        "faults": many(Shape(Fault), tuple),
    },
    row=True,
)
DEADLINE = Form(Deadline, {"name": TEXT, "due": optional(SECONDS), "stage": Shape(Stage)}, row=True)
NOTICE = Form(
    Notice,
    {
        "id": INTEGER,
        "since": SECONDS,
        "occasion": INTEGER,
        "told_at": SECONDS,
        "unanswered": INTEGER,
    },
    row=True,
)
RECORD = Form(
    Record,
    {
        "key": INTEGER,
        "site": SITE.shape,
        "listed": FLAG,
        "retired": FLAG,
        "faults": Shape(
            many(DEBOUNCER.shape, lambda debouncers: {it.fault: it for it in debouncers}).read,
            lambda faults: list(map(DEBOUNCER.write, faults.values())),
        ),
        "last_heard": optional(SECONDS),
        "heard_by": optional(INTEGER),
        "quiet_since": SECONDS,
        "opened_since_closing": FLAG,
        "missed_opening": optional(MISSED_OPENING.shape),
        "maintenance": many(MAINTENANCE.shape, tuple),
        "deadlines": many(DEADLINE.shape, tuple),
        "visits": by_name(TEXT),
        "notices": by_name(NOTICE.shape),
        "announced_state": Shape(State),
        "former_ids": many(TEXT),
        "absorbed_keys": many(INTEGER),
        "doubts": Shape(
            lambda saved: {Doubt(at): it for at, it in by_name(SECONDS).read(saved).items()}
        ),
        "announced_doubt": optional(Shape(Doubt)),
        "deaf_at_proof": optional(SECONDS),
        "vouched_at": optional(SECONDS),
        "muted_openings": many(SECONDS),
    },
)

SLOT = Form(
    Slot,
    {
        "deadline": SECONDS,
        "unheard": FLAG,
        "excused": FLAG,
        "reply": optional(Shape(Result)),
        "replied_at": optional(SECONDS),
    },
    row=True,
)
ACTIVATION = Form(
    Activation,
    {
        "id": INTEGER,
        "programme": TEXT,
        "sources": many(TEXT),
        "opened": SECONDS,
        "began": SECONDS,
        "ends": SECONDS,
        "slots": by_name(SLOT.shape),
        "closed": optional(SECONDS),
        "tally_due": optional(SECONDS),
        "told_at": optional(SECONDS),
    },
)


def _write_replies(replies: Replies) -> Any:
    """As an activation that has only these sites' slots."""
    activation, site_ids = replies
    slots = {it: activation.slots[it] for it in site_ids}
    return ACTIVATION.write(replace(activation, slots=slots))


def _read_replies(saved: Any) -> Replies:
    activation = ACTIVATION.read(saved)
    return Replies(activation, tuple(activation.slots))


# A call is the key of a JSON object, so one text: its `origin` and `content` as Python literals.
_CALLS = {
    CallKind.CALLOUT: "('callout', %r, %r)",
    CallKind.REFUSED: "('refused', %r, %r)",
    CallKind.UNDECODABLE: "UndecodableCallout(sender=%r, reason=%r)",
    CallKind.POCSAG: "PocsagCall(ric=%r, function=%r)",
}


def _write_calls(times: dict[Call, float]) -> dict[str, float]:
    return {_CALLS[kind] % (origin, content): it for (kind, origin, content), it in times.items()}


def _read_call(text: str) -> Call:
    for kind, template in _CALLS.items():
        if found := re.fullmatch(re.escape(template).replace("%r", "(.+?)"), text):
            return Call(kind, *map(literal_eval, found.groups()))
    raise MisfitError(f"{text!r:.60} is no kind of call")


def _read_calls(saved: Any) -> dict[Call, float]:
    return {_read_call(text): steady for text, steady in by_name(SECONDS).read(saved).items()}


INTRUDER = Form(
    Intruder,
    {"sender": optional(INTEGER), "id": INTEGER, "time": SECONDS, "steady": SECONDS},
    row=True,
)
RECENT_CALLS = Form(
    RecentCalls,
    {"recent": Shape(_read_calls, _write_calls), "intruders": many(INTRUDER.shape, tuple)},
    attributes={"recent": "times"},
)
LISTENING = Form(
    ListeningClock,
    {"running": FLAG, "changed_at": SECONDS, "listened_before": SECONDS, "unseen": SECONDS},
)

# A memo's key is its name here and, if there are several of its kind, a dot and its number.
MEMOS: dict[str, tuple[type, Shape]] = {
    "listening": (ListeningClock, LISTENING.shape),
    "announcements": (RecentCalls, RECENT_CALLS.shape),
    "pocsag_silent": (
        PocsagSilence,
        Shape(lambda saved: PocsagSilence(FLAG.read(saved)), lambda memo: memo.is_silent),
    ),
    "activation": (Activation, ACTIVATION.shape),
    "replies": (Replies, Shape(_read_replies, _write_replies)),
    **{name: (form.kind, form.shape) for name, form in telling_forms.MEMOS.items()},
}
_MEMO_NAMES = {kind: name for name, (kind, _) in MEMOS.items()}

# The table `meta` is used as plain JSON, so these only check it. A key may end in ".NAME".
_INSTANT = Form(Instant, {"steady": SECONDS, "wall": SECONDS}, row=True)
_CLOCK = Form(dict, {"boot": optional(TEXT), "offset": SECONDS, "now": _INSTANT.shape})
META = {
    "clock": Shape(lambda saved: _CLOCK.read({at: saved[at] for at in saved if at != "written"})),
    "unproven_for": SECONDS,
    "head": INTEGER,
    "cursor": INTEGER,
    "leap": optional(TEXT),
    "replaced_alarms": many(by_name(TEXT)),
    "replaced_untold": many(by_name(Shape(lambda saved: saved))),
    "leaps": many(many(INTEGER)),
    "pruned": by_name(INTEGER),
}


def write_record(record: Record) -> str:
    return to_json(RECORD.write(record))


def write_memo(key: MemoKey, memo: object) -> tuple[str, str]:
    """Its key and text. One that is dropped gives "null"."""
    kind, number = key
    name = _MEMO_NAMES[kind]
    write = MEMOS[name][1].write
    saved = write(memo) if write and memo is not None else memo
    return name if number is None else f"{name}.{number}", to_json(saved)


def read_memos(rows: Iterable[tuple[str, Any]]) -> Memos:
    memos: Memos = {}
    for key, saved in rows:
        name, _, number = key.partition(".")
        if name not in MEMOS or (number and not number.isdecimal()):
            raise MisfitError(f"the memo {key!r} is unknown")
        kind, shape = MEMOS[name]
        memos[kind, int(number) if number else None] = read_at(f"memo {key}", shape.read, saved)
    for (kind, of), memo in memos.items():
        if kind is Replies and (whole := memos.get((Activation, of))):
            memo.activation.slots = whole.slots | memo.activation.slots
            memos[Activation, of] = memo.activation
    return memos
