"""Any bytes as a capture, through `replay`'s rules and printing."""

import json
from pathlib import Path
from tempfile import NamedTemporaryFile
from zoneinfo import ZoneInfo

from gateway.cli.lines import event_line, states_table
from gateway.engine.replay import Replay
from gateway.errors import InputError
from gateway.fleet.events import to_json
from gateway.fleet.instant import parse_time
from gateway.fleet.rules import Rules
from gateway.fleet.site import MAX_ISSI
from gateway.radio.capture_reader import read_captures
from tests.fuzz import pocsag
from tests.fuzz.district import SITES
from tests.fuzz.inputs import REPEAT, stretch, wire_cases

ZONES = (ZoneInfo("Europe/Berlin"), ZoneInfo("America/New_York"))  # either side of UTC

_TEN = b"2026-03-12T10:00:00Z "
_LINES = [
    b"# capture starts",
    b"# radio up",
    b"# callout 7 from 9000: 3190",
    b"# callout 8 from 9000 to 9100: 0002 $2002\n# undecodable alert from 1 to 2: it is cut short",
    b"# undecodable callout from -: it is cut short",
    b"# text status E007 from 1001 to 9001",
    b"+CTSDSR: 13,1001,0,9001,0,16\nE008",
    b"+CTSDSR: 12,9000,0,9001,0,56\n8C0000050201C3",
    pocsag.PLAIN,
    b"# radio down: unplugged",
]
WORDS = [
    *(_TEN, b"9999-12-31T23:59:60Z ", b"0001-01-01T00:00:00Z ", b"2026-10-25 02:30:00: "),
    *(b"9999", b"0001", b"1969", b"+23:59", b"-23:59", b"\xff\xfe", b"\xef\xbb\xbf", REPEAT),
    *(b"[2026-03-12 10:00:30] ", b"12.03.2026 10:00:30 ", b"23:59:59.5 -> ", b"RX 12: "),
    *(it + b"\n" for it in _LINES),
    *pocsag.WORDS,
]


def seeds():
    own = b"".join(b"2026-03-12T10:0%d:00Z %b\n" % it for it in enumerate(_LINES))
    return [
        *wire_cases(),
        *(_TEN + it.lstrip() for it in wire_cases()),
        *pocsag.seeds(),
        *(
            b"".join(prefix + line + b"\n" for line in _LINES[6].split(b"\n"))
            for prefix in (b"[2026-03-12 10:00:30] ", b"23:59:59.5 -> ", b"RX 12: ")
        ),
        own,
        own.decode().encode("utf-16"),
    ]


def check(data):
    with NamedTemporaryFile() as file:
        file.write(stretch(data))
        file.flush()
        try:
            captured = list(read_captures([Path(file.name)], zone=ZONES[0]))
        except InputError:
            return
    times = [it.time for it in captured]
    assert times == sorted(times)
    replay = Replay(Rules(), SITES)
    for event in replay.run(captured):
        fields = json.loads(event.payload.encode())
        assert abs(parse_time(fields["time"]) - event.time) < 0.002
        assert all((fields.get(key) or 0) <= MAX_ISSI for key in ("issi", "sender"))
        assert all(event_line(event, "", "de", zone).isprintable() for zone in ZONES)
    states = replay.fleet.states()
    to_json([state.as_json() for state in states]).encode()
    for zone in ZONES:
        states_table(states, "en", zone).encode()
