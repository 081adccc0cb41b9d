"""TETRAcontrol's messages, as bytes and as the fields of a well-formed one."""

import json

from gateway.fleet.messages import Callout, Status, TextStatus
from gateway.fleet.site import MAX_ISSI
from gateway.radio.capture_notes import format_note, read_note
from gateway.radio.interpreter import TextPatterns, Wanted
from gateway.radio.tetracontrol.messages import MessageReader
from tests.fuzz.inputs import REPEAT, literals, stretch

WANTED = Wanted(texts=TextPatterns([("*STATUS=1*", 0xE005)]), tokens=True)
FIELDS = ("type", "srcSSI", "destSSI", "statusCode", "remark", "text", "status")
WORDS = [
    *(f'"{it}":'.encode() for it in FIELDS),
    *(b"status", b"sds", b"callout", b"-1;", b"3;", b"0;", b"&02", b"&65536", b"$2002", b"|"),
    *(b"Gesendet: ", b"STATUS=1", b"16777216", b"null", b"NaN", b"1e999", b"\\ud800", b"E007"),
    *(REPEAT + it for it in (b"[", b"9", b" ", b"&", b";")),
]


def seeds():
    rows = [
        b"status|1001|9001|E007",
        b"status|1001|||||3",
        b"sds|1001|9001||0;-1;0;15|STATUS=1",
        b"callout|9000|9100||-1;5;124;&02&06|&02&06$2002",
        b"callout|9000|9100||-1;5;124;|Gesendet: &02&06 Probe",
        b"callout|1001|9000||3;-1;76;32768",
    ]
    return [*rows, *map(as_json, rows), *literals("test_tetracontrol_messages.py")]


def as_json(row):
    return json.dumps(dict(zip(FIELDS, row.decode("latin-1").split("|"), strict=False))).encode()


def check(data):
    reader, stream = MessageReader("main", WANTED), stretch(data)
    for message in (stream, as_json(stream)):
        before = sum(reader.rejected.values())
        items = reader.read(message)
        assert len(items) + sum(reader.rejected.values()) - before <= 1
        for heard in filter(None, items):
            check_heard(heard)
    # Whatever came before, and whatever its text is, an alert is that alert and no other.
    alert = {"type": "callout", "srcSSI": "9000", "remark": "-1;5;7;&02"}
    (heard,) = reader.read(json.dumps(alert | {"text": stream.decode("latin-1")}).encode())
    assert heard._replace(token=None) == Callout(9000, 7, (2,))
    check_heard(heard)


def check_heard(heard):
    status = heard.status if isinstance(heard, TextStatus) else heard
    if isinstance(status, Status):
        assert 0 <= status.issi <= MAX_ISSI and 0 <= status.code <= 0xFFFF
        assert 0 <= (status.destination or 0) <= MAX_ISSI
    if not isinstance(heard, Status):
        # A note is read back only if it holds nothing but numbers in range and fixed phrases.
        assert read_note(format_note(heard), "main") == heard
