import os
import tomllib
from pathlib import Path

import pytest

from gateway.errors import InputError
from gateway.fleet.instant import parse_time
from gateway.radio.capture import CaptureWriter, capture_paths
from gateway.radio.capture_reader import UNTIMED_START, Listening, read_captures
from gateway.radio.framing import ShortData

HEADER = "+CTSDSR: 13,1001,0,9001,0,16"
SABOTAGE = ShortData(13, 1001, 9001, 16, b"\xe0\x07")
CASES = tomllib.loads((Path(__file__).parents[1] / "cases/wire.toml").read_text())["case"]
TEN = parse_time("2026-03-12T10:00:00Z")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "day.log"


def story(*paths, **options):
    return [(round(c.time - TEN, 3), c.item) for c in read_captures(paths, **options)]


def at(second):
    return f"2026-03-12T10:00:{second:02}Z {HEADER}\nE007\n"


def test_what_is_written_is_read_back_without_texts(path):
    writer = CaptureWriter(path)
    text = ShortData(12, 5, 6, 80, b"\x82\0\1\1Secret")
    writer.write_messages([SABOTAGE, text, ShortData(10, None, None, 32, b"Secr")], TEN)
    assert story(path) == [
        (0, Listening(False)),
        (0, SABOTAGE),
        (0, ShortData(12, 5, 6, 8, b"\x82")),
        (0, ShortData(10, None, None, 32, bytes(4))),
    ]
    assert b"Secr".hex() not in path.read_text().lower()
    writer.close()


def test_the_time_after_a_crash_is_not_listening_time(path):
    crashed = CaptureWriter(path)
    crashed.write_listening(True, TEN)
    crashed.keep_alive(TEN + 60)
    crashed.keep_alive(TEN + 70)
    with path.open("a") as file:
        file.write("2026-03-12T10:0")
    restarted = CaptureWriter(path)
    restarted.write_listening(True, TEN + 9000)
    marks = [(time, item.up) for time, item in story(path)]
    assert marks == [(0, False), (0, True), (60, False), (9000, True)]
    crashed.close()
    restarted.close()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_logged_once(caplog):
    writer = CaptureWriter(Path("/dev/full"))
    for _ in range(5):
        writer.write_messages([SABOTAGE], TEN)
    writer.close()
    assert caplog.text.count("No space left") == 1


def test_files_that_cannot_be_opened_are_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot write .*gone"):
        CaptureWriter(tmp_path / "gone/day.log")
    with pytest.raises(InputError, match=r"cannot read .*gone"):
        story(tmp_path / "gone")


def test_several_radios_get_a_file_each(path):
    assert capture_paths(path, ["main"]) == {"main": path}
    assert [p.name for p in capture_paths(path, ["a", "b"]).values()] == ["day.a.log", "day.b.log"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_terminal_programs_encodings(path, mark, encoding, line_end):
    text = f"{mark}{at(1)}Tür\n2026-03-12T10:00:02Z {HEADER}\n2026-03-12T10:00:03Z E007"
    path.write_bytes(text.replace("\n", line_end).encode(encoding, "ignore"))
    assert story(path) == [(1, SABOTAGE), (3, SABOTAGE)]


@pytest.mark.parametrize(
    ("stamp", "seconds"),
    [
        ("2026-03-12t10:00:00.25z", 0.25),
        ("2026-03-12 11:00:00+01:00", 0),
        ("2026-03-12T05:00:00.500000000-0500", 0.5),
        ("2026-03-12T09:59:60Z", 0),
        ("2026-03-12T10:00:07", 7),
    ],
)
def test_ways_to_write_a_time(path, stamp, seconds):
    path.write_text(f"{stamp} {HEADER}\n{stamp} E007\n")
    assert story(path) == [(seconds, SABOTAGE)]


@pytest.mark.parametrize(
    "stamp",
    [
        "[2026-03-12 10:00:30] ",
        "[2026-03-12 10:00:30.000]",
        "(2026-03-12T11:00:30+01:00) RX: ",
        "12.03.2026 10:00:30.000 [RX] - ",
        "2026-03-12 10:00:30: ",
        "2026-03-12 10:00:30,000> ",
    ],
)
def test_a_terminal_programs_times(path, stamp):
    path.write_text(f"{stamp}{HEADER}\n{stamp}\n{stamp}E007\n")
    assert story(path) == [(30, SABOTAGE)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_wire_case_as_a_capture(path, case):
    path.write_bytes(case["bytes"].encode("latin-1"))
    statuses = [it.item.status("main") for it in read_captures([path])]
    sirens = [f"{it.issi} {it.code:04X}" for it in statuses if it and it.code >> 8 == 0xE0]
    assert sirens == case["expect"]


def test_times_with_no_date_run_past_midnight(path):
    path.write_text(
        "".join(f"{it} -> {HEADER}\n{it} -> E007\n" for it in ("23:59:58", "00:00:03.5"))
    )
    assert [it.time - UNTIMED_START for it in read_captures([path])] == [86398, 86403.5]


@pytest.mark.parametrize(
    "prefix", ["RX: ", "<< ", "{:4} ", "[{:5}.25] ", "Mar 12 10:00:{:02} pi cat[7]: ", "COM3,{},"]
)
def test_any_other_prefix(path, prefix):
    lines = [HEADER, "", "OK", "E007", "E004"]
    path.write_text("".join(f"{prefix.format(n)}{it}\n" for n, it in enumerate(lines, 8)))
    assert [it.item for it in read_captures([path])] == [SABOTAGE]


@pytest.mark.parametrize(
    "text",
    [
        f"RX: {HEADER}\nTX: E004\n",
        f"RX: {HEADER}\nRX: the code is E004\n",
        f"a: POCSAG512: Alpha: {HEADER}\na: POCSAG512: Alpha: E004\n",
    ],
)
def test_a_payload_counts_only_behind_its_headers_prefix(path, text):
    path.write_text(text)
    assert story(path) == []


def test_a_file_with_no_times_runs_at_a_message_a_second(path):
    path.write_text(f"OK\n{HEADER}\nE007\n" * 3)
    assert [c.time - UNTIMED_START for c in read_captures([path])] == [0, 1, 2]


def test_lines_before_the_first_time_get_that_time(path):
    path.write_text(f"{HEADER}\nE007\n{at(5)}")
    assert story(path) == [(5, SABOTAGE), (5, SABOTAGE)]


def test_files_of_one_name_are_merged_as_two_radios(path):
    other = path.parent / "other/day.log"
    other.parent.mkdir()
    path.write_text(at(1) + at(3))
    other.write_text(at(2) + at(3))
    merged = [(c.time - TEN, c.radio) for c in read_captures([path, other])]
    assert merged == [(1, "day"), (2, "day-2"), (3, "day"), (3, "day-2")]


@pytest.mark.parametrize(
    "stamp", ["9999-12-31T23:59:60Z", "0001-01-01T00:00:00+23:59", "7026-03-12T10:00:00Z"]
)
def test_a_damaged_year_is_counted_and_costs_neither_the_status_nor_later_times(path, stamp):
    path.write_text(f"{at(1)}{stamp} {HEADER}\nE007\n{at(9)}")
    rejected = {}
    assert story(path, rejected=rejected) == [(1, SABOTAGE), (1, SABOTAGE), (9, SABOTAGE)]
    assert (rejected["bad_time"], rejected["time_went_back"]) == (1, 0)


def test_a_clock_that_was_never_set_still_gives_times(path):
    path.write_text(f"1970-01-01T00:00:05+01:00 {HEADER}\nE007\n")
    assert [it.time for it in read_captures([path])] == [5 - 3600]


@pytest.mark.parametrize(
    "note",
    [
        "callout 7 from {}: 3190",
        "undecodable callout from {}: it is cut short",
        "text status E007 from {} to 9001",
        "text status E007 from 1001 to {}",
    ],
)
def test_a_note_is_read_only_if_its_issi_fits_24_bits(path, note):
    for issi, count in ((2**24 - 1, 1), (2**24, 0)):
        path.write_text(f"# {note.format(issi)}\n")
        assert len(story(path)) == count


def test_malformed_input_is_counted(path):
    path.write_text(f"{at(5)}{at(2)}2026-13-45T10:00:00Z OK\n{'x' * 200_000}\n{HEADER}")
    rejected = {}
    assert story(path, rejected=rejected) == [(5, SABOTAGE), (5, SABOTAGE)]
    assert {reason: count for reason, count in rejected.items() if count} == dict.fromkeys(
        ["time_went_back", "bad_time", "line_too_long", "missing_payload"], 1
    )


def test_a_long_file_is_streamed_with_progress(path):
    size = path.write_text(at(1) * 5000)
    progress = []
    stream = read_captures([path], lambda *report: progress.append(report))
    next(stream)
    assert all(done < size for done, _ in progress)
    assert sum(1 for _ in stream) == 4999
    assert progress[-1] == (size, size)


def test_a_pipe_can_be_read():
    reading, writing = os.pipe()
    os.write(writing, at(1).encode())
    os.close(writing)
    assert story(Path(f"/dev/fd/{reading}")) == [(1, SABOTAGE)]
    os.close(reading)


def test_a_terminal_log_of_a_message_stack_counts_as_listening(path, tmp_path):
    own = tmp_path / "own.log"
    own.write_text("2026-03-12T10:00:00.000Z # capture starts\n")
    path.write_text("2026-03-12T10:00:05.000Z +CMGR: 13,1,0,0,1001,0,9001,0,16\nE007\n")
    kinds = [type(item).__name__ for _, item in story(own, path)]
    assert kinds == ["PresumedListening", "Listening", "ShortData"]
