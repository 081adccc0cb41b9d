"""multimon-ng's lines, plain and JSON."""

import json

from gateway.fleet.messages import PocsagCall
from gateway.fleet.site import MAX_RIC
from gateway.radio.pocsag import MAX_LINE, CallReader, format_call, read_line
from tests.fuzz.inputs import REPEAT, literals, pieces, stretch

FIRE = PocsagCall(1120009, 1)
PLAIN = b"POCSAG1200: Address: 1120009  Function: 1  Alpha:   "
JSON = b'{"demod_name":"POCSAG512","address":1120009,"function":1,"alpha":%b}'
WORDS = [
    *(b'"timestamp":', b'"address":', b'"function":', b'"demod_name":', b"2026-03-12 11:00:00"),
    *(b"true", b"null", b"NaN", b"1e999", b"-1", b"2097152", b"\\ud800", b"+01:00", b": "),
    *(REPEAT + it for it in (b"[", b"]", b"9", b" ")),
]


def seeds():
    return [
        *(it for it in literals("test_pocsag.py") if b"POCSAG" in it or b"{" in it),
        b"2026-03-12 11:00:00: " + PLAIN,
        b"2026-03-12T10:00:00.123456: " + PLAIN,
        JSON % b'"","timestamp":"2026-03-12 11:00:00"',
        JSON % (REPEAT + b"[" + REPEAT + b"]"),
        JSON % (b'"","timestamp":' + b"[" * 480 + b"]" * 480),
        JSON % (b'"","address":' + (REPEAT + b"9") * 3),
        PLAIN + (REPEAT + b" ") * 5 + PLAIN,
    ]


def check(data):
    stream = stretch(data)
    whole, split = CallReader(), CallReader()
    calls, split_calls = whole.feed(stream), []
    for piece in pieces(stream):
        split_calls += split.feed(piece)
        assert len(split._partial) <= MAX_LINE
    calls += whole.finish()
    assert split_calls + split.finish() == calls, "the result depends on how the bytes are split"
    assert len(calls) <= stream.count(b"\n") + 1
    for call in calls:
        assert (type(call.ric), type(call.function)) == (int, int)
        assert 0 <= call.ric <= MAX_RIC and 0 <= call.function <= 3
        assert read_line(format_call(call)).call == call
    for text in stream.decode("latin-1").split("\n"):
        if (line := read_line(text)) and line.time:
            assert set(line.time) <= set("0123456789-+:.TZ "), "text came out as a time"
    # Whatever came before, and whatever a call's text is, it is that call and no other.
    assert whole.feed(PLAIN + stream.replace(b"\n", b"") + b"\n") == [FIRE]
    assert whole.feed(JSON % json.dumps(data[:1024].decode("latin-1")).encode() + b"\n") == [FIRE]
