import json

import pytest

from gateway.cli import progress
from tests.support.command import siren_gateway

CAPTURE = """\
2026-03-12T10:00:00Z +CTSDSR: 13,1001,0,9001,0,16
2026-03-12T10:00:00Z E008
2026-03-12T10:00:05Z +CTSDSR: 13,7777,0,9001,0,16
2026-03-12T10:00:05Z E007
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.log").write_text(CAPTURE)
    (tmp_path / "sites.csv").write_text("issi,id,name,kind\n1001,s001,Mühle,motor\n")


def replay(*arguments):
    return siren_gateway("replay", *arguments, "--sites", "sites.csv")


def test_until_lets_delays_run_on_and_nothing_is_stored(tmp_path):
    last = replay("day.log", "--json", "--until", "2026-03-12T12:00:00+01:00").json_lines[-1]
    expected = {"time": "2026-03-12T10:00:30.000Z", "site": "s001", "event": "raised"}
    assert last.items() >= expected.items()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["day.log", "sites.csv"]


def test_until_also_cuts_short():
    events = replay("day.log", "--json", "--until", "2026-03-12T10:00:04Z").json_lines
    assert [event["name"] for event in events] == ["mains_fault"]


def test_states():
    states = replay("day.log", "--json", "--states").json_lines
    assert [(it["site"], it["listed"], it["state"]) for it in states] == [
        ("s001", True, "ok"),
        ("7777", False, "sabotage"),
    ]
    assert "(nicht gelistet)" in replay("day.log", "--states").out


def test_people_get_lines_in_their_language_and_time():
    first = replay("day.log").out.splitlines()[0]
    assert " ".join(first.split()).startswith(
        "12.03.2026 11:00:00 s001 Mühle Status E008 Stromnetz"
    )


def test_a_second_radio_saved_by_windows_gives_only_copies(tmp_path):
    (tmp_path / "spare.log").write_bytes(CAPTURE.replace("\n", "\r\n").encode("utf-16"))
    both = replay("day.log", "spare.log", "--json")
    assert both.out == replay("day.log", "--json").out
    assert "2 statuses; 2 copies" in both.err


def test_a_long_replay_shows_progress(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_AT_FIRST", 0)
    assert "replay: 100 %" in replay("day.log").err


def test_a_missing_capture_is_bad_input():
    result = replay("nowhere.log")
    assert result.status == 2
    assert "nowhere.log" in result.err


def test_sites_shows_the_list():
    assert json.loads(siren_gateway("sites", "sites.csv", "--json").out)[0]["kind"] == "motor"
    assert "Mühle" in siren_gateway("sites", "sites.csv").out
