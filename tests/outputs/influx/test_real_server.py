"""The output against a real InfluxDB 1.x."""

import json
import re
from contextlib import closing
from functools import partial
from urllib.parse import unquote

import pytest
import trustme
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant
from gateway.fleet.messages import Status
from gateway.fleet.reasons import Reason, coded, decoded
from gateway.fleet.rules import Rules
from gateway.fleet.site import Site
from gateway.fleet.site_state import Deadline, SiteState
from gateway.fleet.vocabulary import Fault, Stage, State
from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.influx.database import Database
from gateway.outputs.influx.points import Points
from gateway.outputs.influx.settings import InfluxSettings
from gateway.words import words_in
from tests.support.feeds import START
from tests.support.influxdb import InfluxDB
from tests.support.timeline import Timeline
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with InfluxDB(tmp_path_factory.mktemp("influx")) as server:
        yield server


@pytest.fixture
def database(request):
    return request.node.name


@pytest.fixture
def query(server, database):
    return partial(server.query, database=database)


@pytest.fixture
def start(rig, server, database):
    return partial(rig.start, url=server.url, database=database)


def latest_state(query, site="s001"):
    rows = query(f"SELECT last(state) FROM siren_state WHERE site = '{site}'")
    return rows and rows[0]["last"]


def test_a_status_arrives_in_a_database_that_the_output_creates(rig, start, query):
    rig.set_site(name="Rathaus", district="Nord", municipality="Au")
    rig.feed.add_status(code="E008", name="mains_fault")
    start()
    rig.drain()

    assert query("SELECT * FROM siren_status") == [
        {
            "time": "2026-03-12T10:00:01.000000001Z",
            "gateway": "north",
            "site": "s001",
            "id": 1,
            "issi": 1001,
            "code": "E008",
            "name": "mains_fault",
            "site_name": "Rathaus",
            "district": "Nord",
            "municipality": "Au",
        }
    ]


def test_a_resend_adds_nothing_even_after_the_site_has_moved(rig, start, query):
    for _ in range(2500):
        rig.feed.add("raised", time=START, fault="sabotage", state="sabotage")
    for municipality in ("Au", "Berg"):
        rig.set_site(municipality=municipality)
        rig.feed.position = 0
        start()
        rig.drain()
        rig.stop()
        for measurement in ("siren_event", "siren_state"):
            assert query(f"SELECT count(id) FROM {measurement}")[0]["count"] == 2500


def test_two_gateways_with_the_same_site_id_stay_apart(rig, start, query):
    rig.feed.add_status()
    for gateway in ("north", "south"):
        rig.feed.position = 0
        start(gateway=gateway)
        rig.drain()
        rig.stop()
    rows = query("SELECT count(code) FROM siren_status GROUP BY gateway")
    assert {row["gateway"]: row["count"] for row in rows} == {"north": 1, "south": 1}


def test_details_of_any_shape_cause_no_conflict(rig, start, query):
    for value in ("text", 1, 1.5, True, None, [1], {"a": 1}, "ä" * 70_000):
        rig.feed.add("novel", value=value, number_value="x", district=5, state=value)
    rig.feed.add("not_listening", site=None, time=START - 3600)
    output = start()
    rig.drain()

    deaf, *novel = query("SELECT * FROM siren_event")
    assert output.rejected == 0
    assert (deaf["event"], deaf["site"]) == ("not_listening", None)
    texts = ["text", "1", "1.5", "true", None, "[1]", '{"a":1}', "ä" * 32_000 + "…"]
    assert [row["value"] for row in novel] == texts
    assert [row["number_value"] for row in novel[:4]] == [None, 1, 1.5, None]


def test_a_coded_reason_is_json_beside_the_english(rig, start, query):
    reason = Reason("test.outer", "radio: {why}", why=Reason("test.inner", 'no "{n}"', n=2))
    rig.feed.add("not_listening", site=None, reason=reason, coded_reason=coded(reason))
    output = start()
    rig.drain()

    (row,) = query("SELECT * FROM siren_event")
    assert (row["reason"], output.rejected) == ('radio: no "2"', 0)
    assert decoded(json.loads(row["coded_reason"])).values["why"].values == {"n": 2}


def test_an_activation_stands_as_last_corrected_also_after_a_resend(rig, start, query):
    def at(seconds):
        return Instant(seconds, START + seconds)

    sites = [Site(f"s{it:03}", 1000 + it) for it in range(1, 5001)]
    fleet = Fleet(Rules())
    fleet.set_sites(sites, at(0))
    fleet.start_listening(at(0))
    fleet.announcements.expect("test", [it.id for it in sites], at(1), "Eva", None)
    fleet.hear(Status(1002, 0xE001, "main", 9001), at(4))
    fleet.advance(at(125))
    fleet.stop_listening(at(110), "unplugged")
    fleet.start_listening(at(130))
    fleet.hear(Status(1001, 0xE000, "main", 9001), at(141))
    events = fleet.take_changes().events
    late = [it for it in events if it.kind == "activation_corrected"][-1]
    assert len(Points("north").of_activation(late, lambda _: None)) == 2
    rig.feed.append(*events)
    rig.set_site(name="Rathaus")

    for position in (0, late.id - 1):
        rig.feed.position = position
        start()
        rig.drain()
        rig.stop()
        (whole,) = query("SELECT * FROM siren_activation")
        wanted = ("phase", "addressed", "triggered", "not_triggered", "no_reply", "unknown")
        assert [whole[it] for it in wanted] == ["corrected", 5000, 1, 1, 0, 4998]
        assert query("SELECT count(result) FROM siren_activation_result")[0]["count"] == 5000
        known = query("SELECT * FROM siren_activation_result WHERE result != 'unknown'")
        assert sorted((it["site_name"], it["result"], it["reply_seconds"]) for it in known) == [
            ("Rathaus", "triggered", 140),
            ("s002", "not_triggered", 3),
        ]
        assert query("SELECT count(id) FROM siren_activation_correction")[0]["count"] == 5000
    steps = query("SELECT * FROM siren_event WHERE event =~ /^activation/")
    assert [it["number_tally_waiting"] for it in steps] == [5000, 4999, 0, 0, 0]
    assert len(json.dumps(steps)) < 10_000


def test_a_snapshot_names_the_deadlines_that_press(rig, start, query):
    names = {"battery": Stage.SOON, "repair": Stage.PASSED, "service": Stage.RUNNING}
    deadlines = tuple(Deadline(name, START, stage) for name, stage in names.items())
    rig.view.update_sites([SiteState(Site("k", 9), True, State.OK, False, deadlines=deadlines)])
    start()
    eventually(lambda: latest_state(query, "k"))
    row = query("SELECT * FROM siren_state")[0]
    assert (row["deadlines_soon"], row["deadlines_passed"]) == ("battery", "repair")


def test_any_text_stays_text(server, database, query):
    query(f"CREATE DATABASE {database}")
    awkward = st.text("\"',= \\\n\r\t#äß🚨a", min_size=1, max_size=8)
    written = []

    @settings(derandomize=True, database=None, deadline=None, max_examples=300)
    @given(awkward, awkward)
    def collect(site_id, name):
        written.append(Site(site_id, 1, name))

    collect()
    lines = [
        line
        for number, site in enumerate(written)
        for line in Points("north").of_event(Event(number, START, "blip", site.id, 1), site)
    ]
    server.write("\n".join(lines), database)

    assert [
        (unquote(row["site"]), row["site_name"]) for row in query("SELECT * FROM siren_event")
    ] == [(site.id, re.sub(r"[\n\r\t]+", " ", site.name)) for site in written]


def test_no_snapshot_says_ok_while_nothing_listens(rig, start, query):
    rig.set_site("s001")
    rig.set_site("s002", State.SABOTAGE)
    start(snapshot_interval=3600)
    eventually(lambda: latest_state(query) == "ok")

    rig.set_radio(up=False, reason="unplugged")
    eventually(lambda: latest_state(query) == "unknown")
    assert latest_state(query, "s002") == "sabotage"
    (row,) = query("SELECT * FROM siren_state WHERE site = 's001' ORDER BY time DESC LIMIT 1")
    assert (row["can_sound"], row["readiness"]) == (False, "not_known")
    eventually(lambda: query("SELECT * FROM siren_radio WHERE reason = 'unplugged' AND up = false"))

    rig.set_radio(up=True)
    eventually(lambda: latest_state(query) == "ok")


def test_a_snapshot_does_not_hide_an_event_dated_before_it(rig, start, query):
    rig.set_site()
    start(snapshot_interval=3600)
    eventually(lambda: latest_state(query) == "ok")

    rig.feed.add("raised", fault="sabotage", state="sabotage")
    rig.set_site(state=State.SABOTAGE)
    eventually(lambda: latest_state(query) == "sabotage")


def test_doubt_and_maintenance_are_written_though_the_state_stays(rig, start, query):
    timeline = Timeline([Site("s001", 1001)]).play("0 1001 E009").until(100)
    fleet, now = timeline.fleet, timeline.at(100)
    start(snapshot_interval=3600)

    def expect(*values):
        rig.view.update_sites(fleet.states())
        rig.view.announce()
        fields = ("state", "readiness", "doubt", "doubt_since", "muted")
        newest = "SELECT * FROM siren_state ORDER BY time DESC LIMIT 1"
        eventually(lambda: [tuple(map(it.get, fields)) for it in query(newest)] == [values])

    expect("degraded", "can_sound", "", None, "")
    fleet.distrust(now)
    expect("degraded", "not_known", "restored", START + 100, "")
    fleet.doubts.confirm(["s001"], now, "Eva", "called")
    expect("degraded", "can_sound", "", None, "")
    fleet.maintenance.start(["s001"], now, "Eva", "grid", START + 999, [Fault.MAINS])
    expect("degraded", "can_sound", "", None, "mains")
    fleet.maintenance.start(["s001"], now, "Eva", "roof", START + 999)
    all_but_overheat = "sabotage,not_triggered,technical,switched_off,silent,mains,battery"
    expect("degraded", "can_sound", "", None, all_but_overheat)
    rig.feed.append(*timeline.all_events())
    rig.drain()
    assert [it["doubt"] for it in query("SELECT doubt FROM siren_event")] == ["restored", ""]


def test_snapshots_repeat(rig, start, query):
    rig.set_site()
    start(snapshot_interval=1)
    eventually(lambda: len(query("SELECT state FROM siren_state")) >= 2)
    eventually(lambda: len(query("SELECT up FROM siren_radio")) >= 2)


def test_a_point_that_cannot_be_written_blocks_nothing(rig, start, server, database, query):
    query(f"CREATE DATABASE {database}")
    server.write(f"siren_event comment=1i {int(START)}000000000", database)
    for number in range(40):
        rig.feed.add("acknowledged", **({"comment": 'a "b'} if number in (7, 8) else {}))
    output = start()
    rig.drain()

    assert query("SELECT count(id) FROM siren_event")[0]["count"] == 38
    assert output.rejected == 2
    assert rig.rejected_file.read_text().count("field type conflict") == 2

    query("CREATE DATABASE mended")
    server.write(rig.rejected_file.read_text(), "mended")
    rows = server.query("SELECT * FROM siren_event", "mended")
    assert [(row["id"], row["comment"]) for row in rows] == [(8, 'a "b'), (9, 'a "b')]


def test_a_missing_retention_policy_is_waited_for(rig, start, database, query):
    rig.feed.add_status()
    output = start(retention_policy="long")
    eventually(lambda: "retention policy not found" in (output.problem or ""))
    query(f"CREATE RETENTION POLICY long ON {database} DURATION INF REPLICATION 1")
    rig.drain()
    assert len(query("SELECT code FROM long.siren_status")) == 1


def test_an_outage_loses_no_change_of_state(rig, tmp_path, caplog):
    with InfluxDB(tmp_path) as server:
        output = rig.start(url=server.url, database="sirens")
        eventually(lambda: output.connected)
        server.kill()
        rig.feed.add("raised", fault="mains", state="degraded")
        rig.feed.add("cleared", fault="mains", state="ok")
        eventually(lambda: output.failures >= 4)
        assert rig.feed.backlog == 2
        assert caplog.text.count("Connection refused") == 1

        server.start()
        rig.drain()
        rows = server.query("SELECT state, state_number FROM siren_state")
        assert [(row["state"], row["state_number"]) for row in rows] == [("degraded", 2), ("ok", 0)]


def test_a_hung_server_times_out_and_does_not_hold_up_a_stop(rig, start, server):
    server.freeze()
    try:
        rig.feed.add_status()
        patient, hasty = start(timeout=300), start(timeout=0.2)
        eventually(lambda: "did not answer within 0.2 s" in (hasty.problem or ""))
        rig.stop()
    finally:
        server.thaw()
    assert (patient.failures, rig.feed.backlog) == (0, 1)


def test_missing_rights_are_named_and_waited_for(rig, tmp_path, caplog):
    with InfluxDB(tmp_path, auth=True, http_options="max-body-size = 2000") as server:
        server.query("CREATE USER writer WITH PASSWORD 'old'")
        for _ in range(100):  # far more than one request may hold
            rig.feed.add_status()
        output = rig.start(url=server.url, database="sirens", username="writer", password="gehe:ïm")
        for problem, remedy in [
            ("check the credentials", "SET PASSWORD FOR writer = 'gehe:ïm'"),
            ("have an administrator create it", "CREATE DATABASE sirens"),
            ("the right to write", "GRANT WRITE ON sirens TO writer"),
        ]:
            eventually(lambda problem=problem: problem in (output.problem or ""), what=problem)
            server.query(remedy)
        rig.drain()

        assert server.query("SELECT count(code) FROM siren_status")[0]["count"] == 100
        assert "gehe:ïm" not in caplog.text


def test_a_problem_can_be_said_in_german(server):
    astray = InfluxSettings(url=f"{server.url}/astray", database="sirens")
    with closing(Database(astray)) as database, pytest.raises(RetryLaterError) as failure:
        database.write([Points("north").probe()])
    (problem,) = failure.value.args
    reply = "HTTP 404 404 page not found"
    assert problem == f"{reply}; check the url, and that the database or bucket exists"
    assert words_in("de").reason(problem).startswith(f"{reply}; url prüfen")


def test_tls_needs_the_right_scheme_and_authority(rig, tmp_path):
    authority, pem, ca_file = trustme.CA(), tmp_path / "server.pem", tmp_path / "ca.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    authority.cert_pem.write_to_path(ca_file)
    options = f'https-enabled = true\nhttps-certificate = "{pem}"'
    with InfluxDB(tmp_path, http_options=options) as server:
        https = server.url.replace("http", "https")
        rig.feed.add_status()
        plain = rig.start(url=server.url, database="sirens")
        untrusting = rig.start(url=https, database="sirens")
        eventually(lambda: plain.failures and "verify failed" in (untrusting.problem or ""))
        rig.stop()
        assert (rig.feed.backlog, plain.rejected) == (1, 0)

        trusting = rig.start(url=https, database="sirens", ca_file=ca_file)
        rig.drain()
        assert (trusting.delivered, trusting.rejected) == (1, 0)
