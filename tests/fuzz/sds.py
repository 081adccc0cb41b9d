"""SDS through the interpreter into a fleet and on to JSON, and into a capture.

The input is a row of messages, each a control byte, a length byte and that many bytes of SDS.
The control byte chooses the sender, the pause before the message, and whether a crowd repeats it.
"""

import json
import re
import tomllib
from pathlib import Path
from tempfile import NamedTemporaryFile

from gateway.fleet.events import to_json
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Callout
from gateway.fleet.rules import Rules
from gateway.radio import multipart, sds
from gateway.radio.capture import CaptureWriter
from gateway.radio.capture_notes import format_note, read_note
from gateway.radio.framing import SDS_SERVICE, ShortData
from gateway.radio.interpreter import Interpreter, TextPatterns, Wanted
from gateway.simulator.player import callout_sds, reply_sds, text_sds
from tests.fuzz.district import SITES
from tests.fuzz.inputs import REPEAT, ROOT, literals, stretch

PATTERNS = TextPatterns([("*Sabotage: geöffnet*", 0xE007), ("STATUS=?", 0xE005)])
WANTED = Wanted(texts=PATTERNS, tokens=True)
START = 1_773_309_600.0
SENDERS = (1001, 1002, 9000, None)
PAUSES = (0, 1, 29, 4000)
CROWD = 0xF0

_CALLOUT_HEAD = callout_sds(7, 0x3190, "")
_TEXT_HEAD = b"\x82\0\0\1"
_CAPTURE_LINE = re.compile(r"# capture starts|\+CTSDSR: 12,[0-9,]+,[08]|[0-9A-F]{2}")
WORDS = [_CALLOUT_HEAD, _TEXT_HEAD, b"\x8c\0\0\5\2\1", b"\x8c\0\0\5\2\2", b"STATUS=1", REPEAT]
WORDS += [reply_sds(7), b"$2002", b"\r\r1001", *(text_sds("", it) for it in sds.TEXTS)]


def seeds():
    known = literals("test_interpreter.py")
    whole = [bytes.fromhex(it.decode()) for it in known if re.fullmatch(rb"C3[0-9A-F ]*", it)]
    whole += [_TEXT_HEAD[:3] + it for it in known if it[:1] in b"\x00\x01\x81"]
    whole += [_CALLOUT_HEAD + b"Probe", b"\x82\0\0\x1a" + "STATUS=1".encode("utf-16-be")]
    whole += [text_sds("STATUS=1", it, "1001") for it in sds.TEXTS] + [_CALLOUT_HEAD + b"$2002"]
    cases = tomllib.loads((ROOT / "tests/cases/sds.toml").read_text("utf-8"))["case"]
    whole += [bytes.fromhex(it["hex"]) for it in cases]
    return [
        _row([b"\x8a\0\0\1\5\0\3\7\2" + it for it in (b"\1STAT", b"\2US=1")]),
        *(_row([it]) for it in whole),
        *(_row(_parts(it)) for it in whole),
        _row(_parts(_CALLOUT_HEAD)[:1], CROWD),
        _row([b"\x8c\0\0\5\x09" + bytes([it]) + REPEAT + b"\xc3" for it in range(1, 7)]),
    ]


def check(data):
    messages = list(_messages(data))
    _check_hearing(messages)
    _check_capture([message for _, message in messages])
    text_head = text_sds("?", sds.TEXTS[len(data) % len(sds.TEXTS)])
    for head in (_CALLOUT_HEAD, reply_sds(7, ""), text_head):
        _check_that_text_leaves_no_trace(head, data[:200])
    _check_that_text_is_no_sub_address(data[:300])


def _check_hearing(messages):
    interpreter, fleet, now = Interpreter("main", WANTED), Fleet(Rules()), START
    fleet.set_sites(SITES, Instant(now, now))
    fleet.start_listening(Instant(now, now))
    for pause, message in [*messages, (PAUSES[-1], _message(b""))]:
        now += pause
        overdue = interpreter.overdue(now)
        for time, heard in [*overdue, (now, interpreter.take(message, now))]:
            if heard:
                # A note has room for numbers and fixed phrases only.
                assert read_note(format_note(heard), "main") == heard
                fleet.hear(heard, Instant(time, time))
        waiting = interpreter._assembler._messages.values()
        assert len(waiting) <= multipart.MOST_MESSAGES
        assert all(sum(map(len, it.parts.values())) <= multipart.MOST_BYTES for it in waiting)
    assert not waiting, "parts are kept beyond their lifetime"
    assert interpreter.take(_message(_CALLOUT_HEAD), now) == Callout(9000, 7, (0x3190,), 9100)
    fleet.advance(Instant(now, now))
    for event in fleet.take_changes().events:
        assert json.loads(event.payload.encode())["id"] == event.id
        assert event.kind != "undecodable_callout" or event.detail["reason"] in sds.REASONS
    to_json([state.as_json() for state in fleet.states()]).encode()


def _check_capture(messages):
    for line in _captured(messages):
        assert _CAPTURE_LINE.fullmatch(line) or read_note(line, "main"), line


def _check_that_text_leaves_no_trace(head, text):
    """Two texts of one length must look the same from outside, unless a pattern or token tells."""
    decoded = text.decode("latin-1")
    if WANTED.texts.code_for(f"?{decoded}") is not None or WANTED.token_in(decoded):
        return
    one, other = (
        [_message(it) for it in (whole, *_parts(whole))]
        for whole in (head + text, head + b"x" * len(text))
    )
    assert _heard(one) == _heard(other)
    assert _captured(one) == _captured(other)


def _check_that_text_is_no_sub_address(data):
    """In an alert that has its text where a German one has its sub-addresses."""
    text = "".join(filter(str.isprintable, data.decode("latin-1"))).encode("latin-1")
    (heard,) = _heard([_message(_CALLOUT_HEAD[:6] + text)])
    assert not isinstance(heard, Callout)


def _heard(messages):
    interpreter = Interpreter("main", WANTED)
    return [interpreter.take(message, 0) for message in messages]


def _captured(messages):
    with NamedTemporaryFile() as file:
        writer = CaptureWriter(Path(file.name), WANTED)
        writer.write_messages(messages, START)
        writer.close()
        return [line.partition(" ")[2] for line in file.read().decode("ascii").splitlines()]


def _messages(data):
    crowds = 0
    while len(data) >= 2:
        control, end = data[0], 2 + data[1]
        body, data = stretch(data[2:end])[:2048], data[end:]  # as much as a line can hold
        yield PAUSES[control >> 2 & 3], _message(body, SENDERS[control & 3])
        if control == CROWD and (crowds := crowds + 1) <= 2:
            yield from ((0, _message(body, it)) for it in range(multipart.MOST_MESSAGES + 1))


def _message(data, sender=9000):
    return ShortData(SDS_SERVICE, sender, 9100, 8 * len(data), data)


def _parts(whole):
    body = whole if whole[0] in sds.SIMPLE_TEXTS else whole[:1] + whole[3:]
    half = len(body) // 2
    return [b"\x8c\0\0\5\2\1" + body[:half], b"\x8c\0\0\5\2\2" + body[half:]]


def _row(messages, control=0):
    return b"".join(bytes([control, len(it)]) + it for it in messages)
