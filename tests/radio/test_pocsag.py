import os
import re
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from gateway.fleet.messages import PocsagCall
from gateway.radio.pocsag import MAX_LINE, CallReader
from gateway.radio.pocsag_link import PocsagLink
from gateway.radio.pocsag_settings import PocsagSettings
from gateway.settings.model import Settings
from tests.support.pocsag_audio import audio
from tests.support.servers import free_port, require
from tests.support.waiting import eventually

LINE = b"POCSAG1200: Address: 1120009  Function: 1  Alpha:   "
FORGED = b"POCSAG1200: Address:       5  Function: 2 "
FIRE = PocsagCall(1120009, 1)


@pytest.mark.parametrize(
    ("line", "calls"),
    [
        (LINE + b"text<NUL>", [FIRE]),
        (b"2026-03-12 11:00:00: " + LINE, [FIRE]),
        (FORGED, [PocsagCall(5, 2)]),
        (b'{"demod_name":"POCSAG512","address":1120009,"function":1,"alpha":"\xfc"}', [FIRE]),
        (b'{"demod_name":"POCSAG512","address":null,"function":null}', []),
        (b'{"demod_name":"FLEX","address":1,"function":1}', []),
        (b'{"a":' * 1500, []),
        (b"POCSAG1200: Address:       -  Function: -  Alpha:   " + FORGED, []),
        (b"POCSAG1200: Address: 9999999  Function: 1", []),
        (LINE + b"\r" + FORGED, [FIRE]),
        (LINE.ljust(MAX_LINE) + FORGED, [FIRE]),
    ],
    ids=lambda it: str(it)[:30],
)
@pytest.mark.parametrize("size", [1, 100_000])
def test_lines(line, calls, size):
    reader = CallReader()
    fed = [it for at in range(0, len(line), size) for it in reader.feed(line[at : at + size])]
    assert fed + reader.finish() == calls


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.binary(max_size=40).map(lambda it: it.replace(b"\n", b"")))
def test_no_text_changes_or_adds_a_call(text):
    assert CallReader().feed(LINE + text + FORGED + b"\n") == [FIRE]


@contextmanager
def linked(**keys):
    calls, ups = [], []
    link = PocsagLink(PocsagSettings(reconnect_every=0.05, **keys), calls.extend, ups.append)
    link.start()
    try:
        yield calls, ups
    finally:
        link.stop()
        assert link.join(10)


def test_a_pipe_that_comes_late_outlives_its_writers_and_may_be_replaced(tmp_path):
    pipe = tmp_path / "calls"
    with linked(input=str(pipe)) as (calls, ups):
        for turn in (1, 2):
            os.mkfifo(pipe)
            with pipe.open("wb", buffering=0) as writer:
                eventually(lambda: ups[-1:] == [True])
                writer.write(LINE)
            eventually(lambda turn=turn: calls == [FIRE] * turn and not ups[-1])
            pipe.unlink()


def test_the_manuals_command_does_not_leave_a_call_in_multimons_buffer(tmp_path):
    require("multimon-ng")
    manual = (Path(__file__).parents[2] / "docs/pocsag.md").read_text()
    command = re.search(r"\| ([^|]*multimon-ng [^|]*) - \|", manual)[1].split()
    command += ["-n", "-"]  # never to flush, as later versions fail to with --json
    os.mkfifo(pipe := tmp_path / "calls")
    with (
        linked(input=str(pipe)) as (calls, _),
        pipe.open("wb") as writer,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=writer) as multimon,
    ):
        multimon.stdin.write(audio(*FIRE) + bytes(100_000))
        multimon.stdin.flush()
        eventually(lambda: calls == [FIRE])


def test_an_ordinary_file_is_refused(tmp_path, caplog):
    (tmp_path / "calls").write_bytes(LINE + b"\n")
    with linked(input=str(tmp_path / "calls")) as heard:
        eventually(lambda: "not a named pipe" in caplog.text)
    assert heard == ([], [])


def test_tcp_reconnects():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        with linked(input=f"socket://127.0.0.1:{server.getsockname()[1]}") as (calls, _):
            for _ in range(2):
                with server.accept()[0] as connection:
                    connection.sendall(LINE + b"\n")
            eventually(lambda: calls == [FIRE, FIRE])


def test_the_lines_of_two_receivers_do_not_mix(caplog):
    address = ("127.0.0.1", free_port())
    with linked(listen=f"127.0.0.1:{address[1]}") as (calls, ups):
        eventually(lambda: "no receiver" in caplog.text)
        with socket.create_connection(address) as one, socket.create_connection(address) as two:
            one.sendall(LINE[:20])
            two.sendall(FORGED + b"\n")
            eventually(lambda: calls)
            one.sendall(LINE[20:] + b"\n")
            eventually(lambda: calls == [PocsagCall(5, 2), FIRE])
        eventually(lambda: ups == [True, False])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"pocsag": {}}, "either input or listen"),
        ({"pocsag": {"input": "host:7000"}}, "socket://HOST:PORT"),
        ({"pocsag": {"input": "-", "watch_rics": [8]}}, "add watch_minutes"),
        ({"radio": [{"name": "pocsag", "url": "port"}]}, "another name"),
        ({"text_preset": "sirene25"}, "sirene24"),
        ({"activations": {"preset": "hessen", "programmes": {"B": "x"}}}, "remove programmes"),
        ({"text_status": [{"pattern": "x", "code": "E100"}]}, "E100 is no siren code"),
        ({"text_status": [{"pattern": "^x$", "code": "E004"}]}, "no regular expression"),
    ],
)
def test_mistakes_in_the_settings(values, expected):
    with pytest.raises(ValidationError, match=expected):
        Settings(**values)


def test_the_watch_reaches_the_rules():
    pocsag = {"input": "-", "watch_minutes": 2, "watch_rics": [8]}
    rules = Settings(pocsag=pocsag).fleet_rules.activations
    assert (rules.pocsag_watch, rules.pocsag_watch_rics) == (120, {8})
