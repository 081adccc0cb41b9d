"""tests/cases/sds.toml on the live port, in the capture that this leaves, and in a terminal log."""

import json
import sqlite3
import tomllib
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from gateway.engine.replay import Replay
from gateway.fleet.site import Site
from gateway.radio.capture_reader import read_captures
from gateway.settings.model import Settings
from gateway.simulator.player import ALARM_GROUP
from tests.support.daemon import Gateway
from tests.support.waiting import eventually

CASES = tomllib.loads((Path(__file__).parents[1] / "cases/sds.toml").read_text())["case"]
SETTINGS = {
    "activations": {"authorised_senders": [9000]},
    "text_status": [{"pattern": "STATUS=1", "code": "E005"}],
}
OK = 0xE004


def told(events):
    found = []
    for it in events:
        if it["event"] == "status":
            found.append(f"status {it['code']}")
        elif it["event"] == "activation_opened":
            found.append(f"activation_opened {it['programme']}")
        elif it["event"] in ("undecodable_callout", "unauthorised_callout"):
            found.append(it["event"])
    return found


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_in_a_terminal_log(tmp_path, case):
    path, settings = tmp_path / "terminal.log", Settings(**SETTINGS)
    header = f"+CTSDSR: 12,{case['sender']},0,{ALARM_GROUP},0,{4 * len(case['hex'])}"
    path.write_text("".join(f"[2026-03-12 10:00:30] {it}\n" for it in (header, case["hex"])))
    replay = Replay(settings.fleet_rules, [Site("a", 1001)], settings.wanted)
    events = replay.run(read_captures([path]))
    assert told(json.loads(it.payload) for it in events) == case["expect"]


def test_on_the_live_port_and_in_its_capture(tmp_path, radio):
    capture = tmp_path / "day.log"
    sites = "issi,id\n1001,a\n"
    gateway = Gateway(tmp_path, radio, sites, arguments=["--capture", capture], **SETTINGS)
    expected = []
    with gateway:
        for case in CASES:
            data = bytes.fromhex(case["hex"])
            eventually(partial(radio.send_sds, case["sender"], data, ALARM_GROUP), what="the route")
            expected += case["expect"]
            if "status E005" in case["expect"]:  # or the next would be a copy
                assert radio.send_status(1001, OK, ALARM_GROUP)
                expected.append("status E004")
        eventually(lambda: capture.read_text().count(" E004\n") == expected.count("status E004"))
        gateway.stop()
    with closing(sqlite3.connect(gateway.data_dir / "journal.sqlite3")) as journal:
        payloads = journal.execute("SELECT payload FROM events ORDER BY id").fetchall()
    assert told(json.loads(it) for (it,) in payloads) == expected
    assert told(gateway.cli("replay", capture, "--json").json_lines) == expected
