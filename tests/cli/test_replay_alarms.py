import pytest

from tests.support.command import siren_gateway

SETTINGS = 'sites = "sites.csv"\n[[text_status]]\npattern = "STATUS=1"\ncode = "E005"\n'
CALL = "POCSAG1200: Address:       9  Function: 2  Alpha:   +CTSDSR: 13,1002,0,1,0,16\nE000\n"
JSON = '{"demod_name":"POCSAG1200","address":9,"function":2,"timestamp":"2026-03-12 11:00:00"}\n'
REPLY = "2026-03-12T10:00:20Z +CTSDSR: 13,1001,0,9001,0,16\nE000\n"


@pytest.fixture
def replay(tmp_path):
    (tmp_path / "sites.csv").write_text("issi,id,rics\n1001,a,9\n1002,b,9\n")

    def replay(*captures, settings=SETTINGS):
        (tmp_path / "gateway.toml").write_text(settings)
        paths = [tmp_path / f"{number}.log" for number in range(len(captures))]
        for path, text in zip(paths, captures, strict=True):
            path.write_text(text)
        options = ["--config", tmp_path / "gateway.toml", "--until", "2026-03-12T10:10:00Z"]
        return siren_gateway("replay", *paths, "--json", *options).json_lines

    return replay


def sds(data):
    return f"2026-03-12T10:00:00Z +CTSDSR: 12,1001,0,9001,0,{8 * len(data)}\n{data.hex()}\n"


@pytest.mark.parametrize(
    "call",
    [
        f"2026-03-12T10:00:00Z {CALL}",
        f"2026-03-12 11:00:00: {CALL}",
        f"2026-03-12T10:00:00.123456: {CALL}",
        JSON,
        JSON.replace(" 11:00:00", "T10:00:00.123456"),
    ],
)
def test_a_pocsag_call_before_the_first_status_gives_no_reply(replay, call):
    for captures in ([call + REPLY], [REPLY, call]):
        events = replay(*captures)
        assert (events[0]["event"], events[0]["time"][11:19]) == ("activation_opened", "10:00:00")
        assert events[-1]["results"] == {"a": "triggered", "b": "no_reply"}


def test_with_no_radio_nobody_is_called_silent(replay):
    assert replay(JSON)[-1]["results"] == {"a": "unknown", "b": "unknown"}


def test_a_text_in_a_terminal_programs_capture(replay):
    assert replay(sds(b"\x82\0\0\1STATUS=1"))[0]["name"] == "technical_fault"


def test_a_callout_that_stays_incomplete(replay):
    (event,) = replay(sds(b"\x8c\0\0\5\2\1\xc3\x0d"))
    assert (event["event"], event["time"][11:19]) == ("undecodable_callout", "10:00:30")


def test_the_schedule_starts_with_the_capture(replay):
    weekly = SETTINGS + '[[activations.schedule]]\nweekday = "thursday"\ntime = "11:05"\n'
    events = replay(sds(b"\x0a"), settings=weekly)
    assert [it["event"] for it in events] == ["activation_opened", "activation_closed"]
