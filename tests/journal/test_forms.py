"""The stored forms against the classes of the core, and against what was released."""

import dataclasses
import json
import sqlite3
from contextlib import closing
from typing import NamedTuple

import pytest

from gateway.fleet.activations.activation import Activation, Replies
from gateway.fleet.activations.announcements import Call, CallKind, RecentCalls
from gateway.fleet.activations.pocsag_watch import PocsagSilence
from gateway.fleet.site import Site
from gateway.journal import forms, schema, telling_forms
from gateway.journal.shapes import INTEGER, Form

FORMS = [
    it
    for module in (forms, telling_forms)
    for it in vars(module).values()
    if isinstance(it, Form) and it.kind is not dict
]
FROM_THE_LIST = {
    *("locality", "address", "lat", "lon", "email", "addresses", "rics"),
    *("heartbeat_hours", "battery_hours", "last_service", "last_inspection"),
    *("postcode", "contact", "phone", "note"),
}
WRITTEN_BY_HAND = {
    Replies: {"activation", "site_ids"},
    Call: {"kind", "origin", "content"},
    PocsagSilence: {"is_silent"},
}
COVERED = {it.kind: set(it.attributes.values()) for it in FORMS} | WRITTEN_BY_HAND


@pytest.mark.parametrize("kind", COVERED, ids=lambda it: it.__name__)
def test_every_field_of_the_core_is_in_its_stored_form(kind):
    fields = getattr(kind, "_fields", None) or [it.name for it in dataclasses.fields(kind)]
    assert set(fields) - (FROM_THE_LIST if kind is Site else set()) == COVERED[kind]


def test_every_memo_is_among_those_classes():
    assert {kind for kind, _ in forms.MEMOS.values()} <= COVERED.keys()


def test_what_is_read_is_written_the_same_again(folder):
    """So a stored name or order cannot change without a step that rewrites it."""

    def rows(table):
        with closing(sqlite3.connect(folder / "journal.sqlite3")) as connection:
            found = connection.execute(f"SELECT * FROM {table}").fetchall()
        name = "site" if table == "sites" else None
        return [(key, schema.upgraded(name or key, json.loads(it), 1)) for key, it in found]

    for _, saved in rows("sites"):
        assert json.loads(forms.write_record(forms.RECORD.read(saved))) == saved
    for key, saved in rows("memos"):
        (memo,) = forms.read_memos([(key, saved)]).items()
        written_key, text = forms.write_memo(*memo)
        assert (written_key, json.loads(text)) == (key, saved)
    released = {"listening", "announcements", "pocsag_silent", "activation", "replies"}
    assert {key.partition(".")[0] for key, _ in rows("memos")} == released


@pytest.mark.parametrize("kind", CallKind)
@pytest.mark.parametrize("content", [(), (1,), (1, 2), 3, 'it\'s "odd", reason=(\n'])
def test_any_call_is_known_again(kind, content):
    memo = RecentCalls({Call(kind, None, content): 1.5, Call(kind, 7, content): 2})
    key, text = forms.write_memo((RecentCalls, None), memo)
    assert forms.read_memos([(key, json.loads(text))]) == {(RecentCalls, None): memo}


def test_a_dropped_memo_is_null():
    assert forms.write_memo((Activation, 7), None) == ("activation.7", "null")


def test_a_renamed_and_moved_attribute_is_stored_as_before():
    class Renamed(NamedTuple):
        second: int
        new_name: int

    fields = {"first": INTEGER, "second": INTEGER}
    for row, saved in ((False, {"first": 1, "second": 2}), (True, [1, 2])):
        form = Form(Renamed, fields, row, attributes={"first": "new_name"})
        assert form.write(Renamed(second=2, new_name=1)) == saved
        assert form.read(saved) == Renamed(second=2, new_name=1)
