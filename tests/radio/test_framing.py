import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.fleet.messages import Status
from gateway.radio.framing import REJECTIONS, Framer, ShortData
from tests.radio.fakes import frame

CASES = tomllib.loads((Path(__file__).parents[1] / "cases/wire.toml").read_text())["case"]
CASES = [case for case in CASES if "captures only" not in case["name"]]
HEADER = b"+CTSDSR: 13,1001,0,9001,0,16\r\n"


def messages(*reads, framer=None):
    framer = framer or Framer()
    return [item for data in reads for item in framer.feed(data, 0) if isinstance(item, ShortData)]


def siren_statuses(*reads):
    statuses = [message.status("main") for message in messages(*reads)]
    return [f"{s.issi} {s.code:04X}" for s in statuses if s and 0xE000 <= s.code <= 0xE013]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_wire_case_in_every_split(case):
    data = case["bytes"].encode("latin-1")
    for first in range(len(data) + 1):
        for second in range(first, len(data) + 1):
            assert siren_statuses(data[:first], data[first:second], data[second:]) == case["expect"]
    assert siren_statuses(*(bytes([byte]) for byte in data)) == case["expect"]


def test_a_status_names_its_path():
    assert messages(frame(7, 0x8005))[0].status("north") == Status(7, 0x8005, "north", 9001)


@pytest.mark.parametrize("between", [b"AT+CSQ?\r", b"+CTXG: 1,3,0,0,1,2\r\n", b"OK\r\n", b"\0\xff"])
def test_a_line_between_header_and_payload_loses_nothing(between):
    assert siren_statuses(HEADER + between + b"E007\r\n") == ["1001 E007"]


@pytest.mark.parametrize(
    "between",
    [b"+CTS\xffSR: 13,1002,0,9001,0,16\r\n", b"+CTSDSR: 13,10\r\n", b"OK\r\n" * 11],
)
def test_a_header_does_not_lend_its_sender(between):
    assert siren_statuses(HEADER + between + b"E00B\r\n") == []


def test_a_header_goes_stale():
    framer = Framer()
    assert framer.feed(HEADER, 0) + framer.feed(b"E00B\r\n", 60) == []
    assert (framer.rejected["missing_payload"], framer.rejected["orphan_payload"]) == (1, 1)


def test_a_lost_line_end_after_a_payload_loses_nothing():
    assert siren_statuses(HEADER + b"E007" + HEADER + b"E008\r") == ["1001 E007", "1001 E008"]


@pytest.mark.parametrize("digits", [b"82" + b"A" * 19, b"82" + b"A" * 19 + b"0"])
def test_both_makers_paddings_give_the_same_data(digits):
    (message,) = messages(b"+CTSDSR: 12,1,0,2,0,84\r\n" + digits + b"\r\n")
    assert message.data == b"\x82" + b"\xaa" * 9 + b"\xa0"
    assert "data" not in repr(message)


@pytest.mark.parametrize("fields", [b"13,9001,16", b"13,9001,0,16"])
def test_short_forms_have_no_sender(fields):
    assert messages(b"+CTSDSR: " + fields + b"\rE007\r") == [
        ShortData(13, None, 9001, 16, b"\xe0\x07")
    ]


@pytest.mark.parametrize(
    ("identity", "issi"),
    [
        *(("26210011,1", 1), ("2621001123456,1", 123456), ("262100116777215,1", 16777215)),
        *(("02620100100001001,1", 1001), ("02620100100001001,5", 1001), ("26210011001,", 1001)),
        *(("1001,1", 1001), ("00001001,0", 1001), ("16777215,", 16777215)),
    ],
)
def test_every_form_of_identity(identity, issi):
    (message,) = messages(f"+CTSDSR: 13,{identity},{identity},16\r\nE007\r\n".encode())
    assert (message.sender, message.destination) == (issi, issi)


@pytest.mark.parametrize("time", ["", "26/03/12,10:00:30"])
def test_of_the_stack_only_what_came_in_and_was_unread_counts(time):
    reads = [
        f"+CMGR: 13,4,{it},0,100{it},0,9001,0,,{time},16\r\nE007\x1a".encode() for it in range(4)
    ]
    assert siren_statuses(*reads) == ["1000 E007"]
    assert [it.sender for it in messages(*reads, framer=Framer(rereads=True))] == [1000, 1001]


@pytest.mark.parametrize("end", [b"\r\n", b"\x1a"])
def test_a_result_is_under_way_from_its_first_character_to_its_last(end):
    framer, under_way = Framer(), []
    for byte in b"\r\n" + HEADER + b"E007" + end:
        framer.feed(bytes([byte]), 0)
        under_way.append(framer.mid_result)
    assert all(under_way[:-1])
    assert not under_way[-1]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"A" * 5000 + b"\r\n", "line_too_long"),
        (b"+CTSDSR: 13,99999999,0,9001,0,16\r\n", "bad_header"),
        (HEADER + b"E00\r\n", "bad_payload"),
        (HEADER, "missing_payload"),
        (b"E007\r\n", "orphan_payload"),
    ],
)
def test_malformed_input_is_counted_once(data, reason):
    framer = Framer()
    assert [m.sender for m in messages(data, frame(5, 0xE007), framer=framer)] == [5]
    assert framer.rejected == dict.fromkeys(REJECTIONS, 0) | {reason: 1}


def test_a_header_at_the_end_of_endless_noise_is_found():
    assert siren_statuses(*[b"\xf8" * 3000] * 50, HEADER, b"E007\r\n") == ["1001 E007"]


PIECES = st.binary(max_size=9) | st.sampled_from(
    [HEADER, b"E007", b"\r\n", b"+CTSDSR:", b"13,", b"x" * 4090, frame(2, 0xE008)]
)


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(PIECES, max_size=12), st.lists(st.floats(0, 1), max_size=6))
def test_any_input_in_any_split_gives_one_result_and_spares_the_next_status(pieces, cuts):
    data = b"".join(pieces) + frame(77, 0xE007)
    edges = [0, *sorted(int(cut * len(data)) for cut in cuts), len(data)]
    whole, split = Framer(), Framer()
    expected = whole.feed(data, 0)
    assert [item for a, b in pairwise(edges) for item in split.feed(data[a:b], 0)] == expected
    assert split.rejected == whole.rejected
    assert expected[-1].sender == 77
