import json

import pytest

from gateway.fleet.messages import Callout, Status, TextStatus, UndecodableCallout
from gateway.radio.interpreter import TextPatterns, Wanted
from gateway.radio.sds import UNKNOWN_LAYOUT
from gateway.radio.tetracontrol.messages import MessageReader

WANTED = Wanted(texts=TextPatterns([("*Sabotage: geöffnet*", 0xE007)]), tokens=True)
SABOTAGE = Status(1001, 0xE007, "desk", 9100)
UNDECODABLE = UndecodableCallout(1001, UNKNOWN_LAYOUT, 9100)


def message(kind, **fields):
    fields = {"type": kind, "srcSSI": "1001", "destSSI": "9100"} | fields
    return json.dumps(fields, ensure_ascii=False)


def read(text, wanted=WANTED, encoding="utf-8"):
    reader = MessageReader("desk", wanted)
    items = reader.read(text.encode(encoding))
    assert not any(reader.rejected.values())
    return items


def test_a_status():
    assert read(message("status", statusCode="E007")) == [SABOTAGE]
    assert read(message("status", statusCode="e007", srcSSI=1001)) == [SABOTAGE]
    assert read(message("status", statusCode="E007", destSSI=""))[0].destination is None
    assert read(message("status", statusCode="", status="3")) == [None]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize("remark", ["0;-1;0;15", "", None])
def test_a_text_that_fits_a_pattern(encoding, remark):
    text = message("sds", remark=remark, text="XX.010 Sabotage: geöffnet 01")
    assert read(text, encoding=encoding) == [TextStatus(SABOTAGE)]


@pytest.mark.parametrize("kind", ["sds", "callout"])
@pytest.mark.parametrize(
    ("remark", "text", "expected"),
    [
        ("-1;5;124;&02&06", "&02&06$2002", Callout(1001, 124, (2, 6), 9100, "$2002")),
        ("-1;5;124;&12688 &8192", "&07 $4711", Callout(1001, 124, (0x3190, 0x2000), 9100)),
        ("-1;8;24;", "&01&21Probe &33", Callout(1001, 24, (1, 21), 9100)),
        ("-1;8;24", "Gesendet: &01$2003*S01*", Callout(1001, 24, (1,), 9100, "$2003")),
        ("-1;8;24;", "12 Verletzte &33", Callout(1001, 24, (), 9100)),
        ("-1;8;24;", "&014711", UNDECODABLE),
        ("-1;8;24;", "Gesendet: &01&4", UNDECODABLE),
        ("-1;8;24;&65536", "", UNDECODABLE),
        ("-1;8;24;" + "&01" * 128, "", UNDECODABLE),
        ("-1;8;24;Herr Muster", "", UNDECODABLE),
        ("-1", "", UNDECODABLE),
        ("3;-1;76;32768", "Sabotage: geöffnet", None),
        ("5;-1;0;15", "&02$2002", None),
        ("0;-1;0;15", "&02$2002", None),
    ],
)
def test_only_an_alert_is_a_callout(kind, remark, text, expected):
    assert read(message(kind, remark=remark, text=text)) == [expected]


def test_a_callout_of_no_known_kind_accuses_nobody():
    assert read(message("callout", text="&02")) == [UNDECODABLE._replace(is_alert=False)]


def test_only_what_is_wanted_is_taken():
    alert = message("callout", remark="-1;5;1;&02", text="$2002")
    assert read(alert, Wanted(callouts=False)) == [None]
    assert read(alert, Wanted())[0].token is None
    assert read("") == []
    for kind in ("pos", "radio", "devupd", "new"):
        assert read(message(kind, statusCode="E004")) == []


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"type": "status"', "bad_json"),
        pytest.param("[" * 100_000, "bad_json", id="deep"),
        ("[]", "bad_message"),
        ('{"type": null}', "bad_message"),
        (message("status"), "bad_message"),
        (message("status", statusCode="57351", status="57351"), "bad_message"),
        (message("status", statusCode="E004", srcSSI="16777216"), "bad_message"),
        (message("status", statusCode="E004", srcSSI="-1001"), "bad_message"),
        (message("sds", text="Sabotage: geöffnet", srcSSI=""), "bad_message"),
    ],
)
def test_what_is_malformed_is_counted(text, reason):
    reader = MessageReader("desk", WANTED)
    assert reader.read(text.encode()) == []
    assert {why: count for why, count in reader.rejected.items() if count} == {reason: 1}
