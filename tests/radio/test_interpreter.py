from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.fleet.messages import Callout, Status, TextStatus, UndecodableCallout
from gateway.radio import multipart, sds
from gateway.radio.capture_notes import format_note, read_note
from gateway.radio.framing import ShortData
from gateway.radio.interpreter import Interpreter, TextPatterns, Wanted
from gateway.settings.model import Settings
from gateway.simulator.player import callout_sds, reply_sds, text_sds

PATTERNS = TextPatterns([("*Sabotage: geöffnet*", 0xE007), ("STATUS=1", 0xE005), ("[?]", 0xE004)])
WARNING = Callout(9000, 7, (0x3190,), 9100)


@pytest.fixture
def interpreter():
    return Interpreter("main", Wanted(texts=PATTERNS))


def message(data, sender=9000):
    return ShortData(12, sender, 9100, 8 * len(data), data)


def parts(data, reference=b"\x05", size=9):
    body = data[:1] + data[3:]
    pieces = [body[at : at + size] for at in range(0, len(body), size)]
    return [
        b"\x8c\0\0" + reference + bytes([len(pieces), number]) + piece
        for number, piece in enumerate(pieces, 1)
    ]


@pytest.mark.parametrize(
    ("digits", "heard"),
    [
        (callout_sds(7, 0x3190).hex(), WARNING),
        ("C30001 0D 0071 0000 02 3190 414243", WARNING),
        ("C30101 01123456 0D 1071 0000 02 3190", WARNING),
        ("C30001 01 1071 1111 02 3190 FF41", WARNING),
        ("C30001 1A 1071 0000 02 3190 0041", WARNING),
        ("C30001 00 1071 0000 02 3190 FF41", WARNING),
        ("C30001 0D 1FF1 0000 04 3190 2000 FF41", Callout(9000, 255, (0x3190, 0x2000), 9100)),
        ("C30001 0D 1071 4142 20" + "3190" * 16 + "FF", Callout(9000, 7, (0x3190,) * 16, 9100)),
        ("C30001 0D 1071 0000 FE" + "3141" * 127, Callout(9000, 7, (0x3141,) * 127, 9100)),
        ("C30001 1A 1071 1111 02 3141 FF0041", Callout(9000, 7, (0x3141,), 9100)),
        (
            "C30001 01 1071" + "414220" + "43" * 32 + "FF",
            UndecodableCallout(9000, sds.UNKNOWN_LAYOUT, 9100),
        ),
        ("C3100001", None),
        *((f"C30001 0D {it:X}071 0000 02 3190 FF41", None) for it in range(2, 16)),
        ("C30001 01 36", None),
        ("C30001 0D 1071 0000 04 3190", UndecodableCallout(9000, sds.CUT_SHORT, 9100)),
        ("C3", UndecodableCallout(9000, sds.CUT_SHORT, 9100, False)),
        ("C30001 0D", UndecodableCallout(9000, sds.CUT_SHORT, 9100, False)),
        ("C30001 0D 1071 0000 03 319000", UndecodableCallout(9000, sds.UNKNOWN_LAYOUT, 9100)),
        (
            "C30001 0D 1071 0000 06 3190 FF414243",
            UndecodableCallout(9000, sds.UNKNOWN_LAYOUT, 9100),
        ),
        ("C30001 4142 02 4344 45", UndecodableCallout(9000, sds.UNKNOWN_LAYOUT, 9100, False)),
    ],
)
def test_callouts(interpreter, digits, heard):
    assert interpreter.take(message(bytes.fromhex(digits)), 0) == heard


@pytest.mark.parametrize("reference", [b"\x05", b"\x15\x77"])
@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_parts_in_any_order_twice_and_among_another_senders(interpreter, order, reference):
    ours, theirs = (parts(callout_sds(7, it), reference) for it in (0x3190, 0x2000))
    messages = [it for n in order for it in (message(ours[n]), message(theirs[n], 1)) * 2]
    heard = [interpreter.take(it, 0) for it in [*messages, message(ours[0])]]
    assert list(filter(None, heard)) == [WARNING, Callout(1, 7, (0x2000,), 9100)]
    assert interpreter.overdue(1000) == []


def test_a_reference_is_used_again(interpreter):
    both = parts(callout_sds(7, 0x3190)) + parts(callout_sds(8, 0x4190))
    heard = [interpreter.take(message(it), 0) for it in both]
    assert list(filter(None, heard)) == [WARNING, Callout(9000, 8, (0x4190,), 9100)]


def test_a_callout_that_stays_incomplete_is_reported_once_and_a_text_or_reply_is_not(interpreter):
    interpreter.take(message(parts(callout_sds(7, 0x3190))[0]), 5)
    interpreter.take(message(parts(b"\x82\0\0\1" + b"x" * 30)[0], 1001), 5)
    interpreter.take(message(parts(reply_sds(7, "x" * 30))[0], 1002), 5)
    assert interpreter.overdue(34) == []
    assert interpreter.overdue(40) == [(35, UndecodableCallout(9000, sds.PARTS_MISSING, 9100))]
    assert interpreter.overdue(50) == []


def test_waiting_messages_are_bounded_in_count_and_size(interpreter):
    for sender in range(multipart.MOST_MESSAGES + 1):
        interpreter.take(message(parts(callout_sds(7, 0x3190))[0], sender), 0)
    assert [it.sender for _, it in interpreter.overdue(0)] == [0]
    huge = parts(callout_sds(7, 0x3190, "x" * multipart.MOST_BYTES), size=200)
    assert not any(interpreter.take(message(it), 1) for it in huge)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"\x01STATUS=1", 0xE005),
        (b"\x81abc status=1\r\n\0", 0xE005),
        (b"\x01STATUS=10", None),
        (b"\x01Nord Sabotage: ge\xf6ffnet", 0xE007),
        (b"\x1a" + "Sabotage: GEÖFFNET".encode("utf-16-be"), 0xE007),
        (b"\x01[x]", 0xE004),
        (b"\x00STATUS=1", None),
    ],
)
def test_texts_single_and_multipart(interpreter, data, code):
    expected = code and TextStatus(Status(1001, code, "main", 9100))
    whole = b"\x82\0\0" + data
    for pieces in ([whole], parts(whole, size=3)):
        assert [interpreter.take(message(it, 1001), 0) for it in pieces][-1] == expected


@pytest.mark.parametrize("protocol", sds.TEXTS)
@pytest.mark.parametrize("identity", ["", "1001", "2620100100001001"])
def test_texts_on_every_protocol(interpreter, protocol, identity):
    for _ in range(2):
        heard = interpreter.take(message(text_sds("STATUS=1", protocol, identity), 1001), 0)
        assert heard.status.code == 0xE005


def test_a_pattern_that_allows_for_the_identity_still_fits():
    assert TextPatterns([("STATUS=1 262*", 1)]).code_for("STATUS=1\r\r2620100100001001") == 1


@pytest.mark.parametrize("element", [b"\0\3\7", b"\x08\4\7\7"])
def test_a_text_that_its_header_splits_is_joined(interpreter, element):
    start = b"\x8a\0\0\x81abc" + bytes([len(element) + 2]) + element
    halves = [start + b"\2\2" + b"ge\xf6ffnet", start + b"\2\1" + b"Sabotage: "]
    first, second = (interpreter.take(message(it, 1001), 0) for it in halves)
    assert (first, second.status.code) == (None, 0xE007)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("XX.YY.SIRENE.010.SPRT Sabotage: geöffnet 01", 0xE007),
        ("XX.YY.SIRENE.010.SPRT STATUS=0 01", 0xE004),
        ("XX.YY.SIRENE.010.SPRT Fehler Netz\r\r1001", 0xE008),
        ("Batteriespannung niedrig 02", 0xE009),
        ("Fehler bei der Alarmauslösung", 0xE001),
        ("STATUS=0 STATUS=1", 0xE005),
        ("STATUS=01", None),
        ("AKKUSTATUS=0", None),
        ("Nord STATUS=1", 0xE006),
    ],
)
def test_the_sirene24_preset_comes_after_ones_own_patterns(text, code):
    own = [{"pattern": "Nord *", "code": "E006"}]
    assert Settings(text_preset="sirene24", text_status=own).wanted.texts.code_for(text) == code


@pytest.mark.parametrize("function", range(6))
@pytest.mark.parametrize(("coding", "codec"), [(1, "latin-1"), (13, "utf-8"), (26, "utf-16-be")])
def test_no_text_is_taken_for_sub_addresses(interpreter, function, coding, codec):
    head = b"\xc3\0\0" + bytes([coding, function << 4, 0x71])
    for start in ("Pat", "B3 ", "F2\n", "Tür", "a„b"):
        text = (start + "ient Mustermann\0" * 15).encode(codec, "replace")
        for size in range(len(text)):
            heard = interpreter.take(message(head + text[:size]), 0)
            assert not getattr(heard, "sub_addresses", ())


@pytest.mark.parametrize(
    ("preset", "text", "token"),
    [
        ("hessen", "&02&06$2002", "$2002"),
        ("hessen", "$4711 $2001\r\r2620100100009000", "$2001"),
        ("hessen", "$20021 $2004 2002", None),
        ("nrw", "$2002", None),
    ],
)
def test_only_hessens_token_is_taken_from_a_text(preset, text, token):
    interpreter = Interpreter("main", Settings(activations={"preset": preset}).wanted)
    heard = interpreter.take(message(callout_sds(7, 2, text)), 0)
    assert heard == Callout(9000, 7, (2,), 9100, token) == read_note(format_note(heard), "main")


def test_a_pattern_of_many_stars_comes_to_an_end():
    assert TextPatterns([("*a" * 99 + "b", 1)]).code_for("a" * 8000) is None


def test_with_callouts_off_none_is_read_or_routed():
    wanted = Wanted(callouts=False, texts=PATTERNS)
    interpreter, whole = Interpreter("main", wanted), callout_sds(7, 0x3190)
    assert not any(interpreter.take(message(it), 0) for it in [whole, *parts(whole)])
    assert (wanted.protocols, Wanted(callouts=False).protocols) == ((130, 2, 9, 137, 138, 140), ())


STARTS = [
    b"",
    b"\xc3",
    b"\xc3\0\0\x0d",
    b"\x82\0\0",
    b"\x8a\0\0\1",
    b"\2",
    b"\x8c\0\0",
    b"\x8c\0\0\0\1\1",
]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(STARTS), st.binary(max_size=30)), max_size=5))
def test_whatever_any_bytes_give_survives_a_capture(inputs):
    interpreter = Interpreter("main", Wanted(texts=TextPatterns([("*", 0xE004)])))
    for start, rest in inputs:
        heard = interpreter.take(message(start + rest), 0)
        assert read_note(format_note(heard) or "", "main") == heard
