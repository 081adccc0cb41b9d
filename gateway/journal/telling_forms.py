"""What is stored of the outbox and the matters behind it. See `forms`."""

from gateway.fleet.telling.bulletin import Posted
from gateway.fleet.telling.matters import Matter
from gateway.fleet.telling.news import News, Pause, Place, Recipient, Telling, Turn
from gateway.fleet.telling.shelf import Notes
from gateway.fleet.telling.waiting_room import Held, Lane
from gateway.journal.shapes import (
    FLAG,
    INTEGER,
    SECONDS,
    TEXT,
    Form,
    Shape,
    by_name,
    many,
    optional,
)

# Like an event's detail, these are JSON in the core too, and their keys belong to the format.
_FACTS = by_name(Shape(lambda saved: saved))

PLACE = Form(
    Place,
    {
        "title": TEXT,
        "district": TEXT,
        "municipality": TEXT,
        "key": optional(INTEGER),
        "site": TEXT,
        "address": TEXT,
        "emails": many(TEXT, tuple),
        "contact": TEXT,
        "note": TEXT,
    },
    row=True,
)
NEWS = Form(
    News,
    {
        "turn": Shape(Turn),
        "alert": TEXT,
        "place": PLACE.shape,
        "id": INTEGER,
        "since": SECONDS,
        "time": SECONDS,
        "facts": _FACTS,
    },
    row=True,
)
RECIPIENT = Form(Recipient, {"channel": TEXT, "name": TEXT}, row=True)
MATTER = Form(
    Matter,
    {
        "number": INTEGER,
        "news": NEWS.shape,
        "told_at": SECONDS,
        "unanswered_since": optional(SECONDS),
        "escalated": FLAG,
        "muted": FLAG,
        "former_emails": many(TEXT, tuple),
        "threads": by_name(TEXT),
    },
)
LANE = Form(
    Lane,
    {
        "number": INTEGER,
        "recipient": RECIPIENT.shape,
        "name": TEXT,
        "sent_at": optional(SECONDS),
        "quiet_since": by_name(SECONDS),
    },
)
HELD = Form(
    Held,
    {
        "number": INTEGER,
        "lane": INTEGER,
        "steady": SECONDS,
        "news": NEWS.shape,
        "replies_to": optional(TEXT),
    },
)
TELLING = Form(
    Telling,
    {
        "number": INTEGER,
        "recipient": RECIPIENT.shape,
        "time": SECONDS,
        "steady": SECONDS,
        "news": many(NEWS.shape, tuple),
        "replies_to": many(TEXT, tuple),
        "unsure": INTEGER,
        "parts": INTEGER,
    },
)
POSTED = Form(
    Posted,
    {
        "number": INTEGER,
        "steady": SECONDS,
        "news": NEWS.shape,
        "escalated": FLAG,
        "is_relayed": FLAG,
    },
)
PAUSE = Form(
    Pause,
    {
        "server": TEXT,
        "time": SECONDS,
        "seconds": SECONDS,
        "retry_after": SECONDS,
        "reason": _FACTS,
        "is_unsure": FLAG,
    },
)
NOTES = Form(
    Notes,
    {
        "next_number": INTEGER,
        "addresses": by_name(many(TEXT)),
        "pagers": many(TEXT),
        "last_report": optional(SECONDS),
        "deaf_since": optional(_FACTS),
        "spells": many(_FACTS),
        "undelivered": many(_FACTS),
        "callouts": INTEGER,
        "activations": many(INTEGER),
        "unconfirmed": many(TEXT),
        "pauses": by_name(PAUSE.shape),
        "doubted": many(INTEGER),
        "doubted_since": SECONDS,
        "doubts_told_at": optional(SECONDS),
    },
)

MEMOS = {
    "matter": MATTER,
    "lane": LANE,
    "held": HELD,
    "telling": TELLING,
    "posted": POSTED,
    "telling_notes": NOTES,
}
