"""Every query and variable, against a real Prometheus and InfluxDB that hold the simulated day."""

import json
import subprocess
from pathlib import Path

import pytest

from gateway.settings.model import Settings
from gateway.setup.grafana import grafana_files
from tests.grafana import day, expected
from tests.grafana.day import NORTH, SOUTH, SPA, TOWER, TOWER_ID, TOWN, VILLAGE
from tests.grafana.expected import ALARMS, FURTHER, milliseconds, share
from tests.grafana.viewer import NAMES, Viewer, load
from tests.support.influxdb import InfluxDB
from tests.support.prometheus import Prometheus
from tests.support.servers import require

COUNTS = ("Can sound", "Cannot sound", "Not known", "Sabotage", "Open alarms")
NO_DATA = -1


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    (folder / "prometheus.yml").write_text("")
    prometheus = Prometheus(folder, folder / "prometheus.yml")
    influxdb = InfluxDB(folder / "influxdb")
    samples, points = day.simulate()
    (folder / "day.txt").write_text(samples, encoding="utf-8")
    backfill = ["tsdb", "create-blocks-from", "--max-block-duration=54h", "openmetrics"]
    subprocess.run([require("promtool"), *backfill, "day.txt", "data"], cwd=folder, check=True)
    with prometheus, influxdb:
        influxdb.query("CREATE DATABASE sirens")
        influxdb.write(points)
        yield prometheus, influxdb


@pytest.fixture
def view(servers):
    return lambda name, clock="24:00", **chosen: Viewer(*servers, load(name), clock, chosen)


def counts(wall):
    signs = wall.signs()
    return [signs[name] for name in COUNTS]


def test_the_wall_shows_what_is_expected(view):
    wall = view("wall")
    assert wall.signs() == expected.SIGNS
    lists = {title: wall.ranking(title) for title in (ALARMS, FURTHER)}
    assert lists | {"Map": wall.show("Map")} == expected.WALL


@pytest.mark.parametrize("name", expected.PANELS)
def test_every_panel_shows_what_is_expected(view, name):
    viewer = view(name, **(expected.CHOSEN_SITE if name == "site" else {}))
    titles = [panel["title"] for panel in viewer.dashboard["panels"]]
    assert sorted(titles) == sorted(expected.PANELS[name]), "each panel needs an expectation"
    for title in titles:
        assert viewer.show(title) == expected.PANELS[name][title], title


@pytest.mark.parametrize("name", NAMES)
def test_every_variable_offers_what_is_expected(view, name):
    offers = {
        "gateway": ["north", "south"],
        "district": [SOUTH],
        "municipality": ["Au", SPA],
        "site": {TOWER_ID: TOWER},
    }
    viewer = view(name, gateway="south", district=SOUTH, municipality=SPA)
    for variable in viewer.dashboard["templating"]["list"]:
        assert viewer.choices(variable["name"]) == offers[variable["name"]]


def test_all_offers_everything(view):
    assert view("wall").choices("district") == [SOUTH, NORTH]
    assert view("wall").choices("municipality") == ["Au", SPA, TOWN, VILLAGE]


def test_a_site_can_be_chosen_while_its_gateway_is_gone(view):
    site = view("site", "06:30", gateway="south", site="s2")
    assert site.choices("site") == {TOWER_ID: TOWER, "s2": "Repeater", "s3": "Nowhere"}
    assert site.show("State") == {"now": NO_DATA}


def test_filters_take_quotes_and_umlauts(view):
    chosen = {"district": [NORTH, SOUTH], "municipality": [SPA, VILLAGE]}
    wall, history = view("wall", **chosen), view("history", **chosen)
    assert counts(wall) == [0, 0, 1, 0, 1]
    assert wall.ranking(ALARMS) == [(TOWER, expected.MISSED)]
    assert wall.ranking(FURTHER) == [("Sites", "no others in trouble")]
    assert sorted(row[0] for row in wall.show("Map")) == ["Dark", TOWER]
    assert [row[1] for row in history.show("Latest events")] == [TOWER, *["Dark"] * 3]
    assert [row[3] for row in history.show("Sirens not known to have sounded")] == [TOWER]
    assert history.show("In maintenance") == []
    assert history.show("Faults raised") == {"mains": {10: 1}}
    assert history.show("Triggered") == {}
    assert sorted(row[0] for row in history.show("Availability")) == ["Dark", TOWER]
    assert view("history", district=SOUTH).show("Faults by site") == [
        ("Repeater", "south", "s2", 1)
    ]


def test_a_site_with_an_awkward_id(view):
    site = view("site", gateway="south", site=TOWER_ID)
    assert site.show("Site") == [(TOWER, TOWER_ID, "2001", "electronic", SOUTH, SPA, None)]
    assert [row[:2] for row in site.show("Events")] == [
        ("20:04", "doubted"),
        ("15:30", "missed_opening"),
        ("06:40", "confirmed"),
        ("06:10", "doubted"),
    ]
    assert site.show("Doubt") == [("no_reply", milliseconds("20:04"))]
    assert [row[1] for row in site.show("Status messages")] == ["E00B", "E004"]
    assert site.show("Unknown") == {"": share(90 + 80 + 237, 1440)}


def test_colliding_site_ids_stay_apart(view):
    north, south = (view("site", gateway=it, site="s2") for it in ("north", "south"))
    assert (north.show("State"), south.show("State")) == ({"now": 4}, {"now": 0})
    assert {row[2] for row in north.show("Events")} == {"sabotage", None}
    assert {row[2] for row in south.show("Events")} == {"technical", None}
    assert south.show("Unavailable") == {"": share(360, 1440)}


def test_an_acknowledgement_shows_who_and_why(view):
    newest = view("site", "12:00", gateway="north", site="s5").show("Events")[0]
    assert newest == (
        "11:30",
        "acknowledged",
        "not_triggered",
        day.DISPATCHER,
        "geprüft",
        *[None] * 4,
    )


def test_a_site_shows_its_maintenance_and_all_its_deadlines(view):
    def maintenance(clock):
        return view("site", clock, gateway="south", site="s3").show("In maintenance until")[""]

    assert [maintenance(it) for it in ("06:00", "23:00")] == [NO_DATA, 0]
    assert maintenance("24:00") == expected.MAINTENANCE_ENDS
    dark = view("site", "10:32", gateway="north", site="s7").show("Deadlines")
    assert dark[:2] == [("soon", "service", expected.SERVICE_DUE), ("unknown", "inspection", 0)]
    assert sorted(row[:2] for row in dark[2:]) == [("running", "battery"), ("running", "repair")]


def test_no_deadline_is_no_all_clear_while_a_gateway_is_gone(view):
    assert view("wall", "06:00", gateway="south").signs()["Deadlines due"] == NO_DATA
    assert view("wall", "07:00", gateway="south").signs()["Deadlines due"] == 0
    assert view("history", "06:00").show("Deadlines")[0] == ("no_data", None, None, 0)


def test_a_site_never_heard_is_never_available(view):
    site = view("site", gateway="north", site="s6")
    assert [site.show(it)[""] for it in ("Available", "Unavailable", "Unknown")] == [0, 0, 1]
    assert site.show("Last heard") == {"": NO_DATA}
    assert 0 not in site.show("Faults over time")["sabotage"].values()


def test_doubt_is_unknown_time_unless_the_siren_is_known_not_to_work(view):
    assert counts(view("wall", "17:30", gateway="north")) == [0, 1, 5, 1, 3]
    degraded, broken = (view("site", "17:39", gateway="north", site=it) for it in ("s4", "s1"))
    assert degraded.show("Unknown") == {"": share(110 + 30, 1059)}
    assert broken.show("Unknown") == {"": share(110, 1059)}


def test_all_is_in_order_only_without_alarms_and_doubt(view):
    wall = view("wall", "01:00")
    assert counts(wall) == [7, 0, 1, 0, 0]
    assert wall.ranking(ALARMS) == [("Open alarms", "none")]
    assert wall.ranking(FURTHER) == [(f"Mute · {TOWN}", "Unknown")]
    assert view("wall", "01:00", gateway="south").ranking(FURTHER) == [("Sites", "All in order")]
    assert view("history", "01:00").show("Open alarms") == [("No open alarms", None, None, 0)]


def test_a_filter_that_fits_no_site_is_not_in_order(view):
    wall = view("wall", "01:00", municipality="Renamed since")
    assert wall.ranking(ALARMS) == wall.ranking(FURTHER) == [("Gateway ?", "No data")]


def test_an_open_cabinet_is_an_unacknowledged_alarm_above_the_others(view):
    assert view("wall", "10:31").ranking(ALARMS)[:2] == expected.WALL[ALARMS][:3:2]


def test_a_channel_that_is_absent_or_untried_does_not_work(view):
    north, south = (view("wall", gateway=it).signs() for it in ("north", "south"))
    assert [(it["Mail"], it["Pager"]) for it in (north, south)] == [(0, 4), (3, 2)]
    assert view("wall", "02:20", gateway="north").signs()["Mail"] == 1, "no green while deaf"


def test_one_gateway_of_two_is_gone(view):
    wall = view("wall", "05:10")
    signs = wall.signs()
    assert [signs[it] for it in ("Reception", "Mail", "Pager")] == [3, NO_DATA, 4]
    assert counts(wall) == [NO_DATA] * 5
    assert wall.ranking(ALARMS) == [("Gateway south", "No data")]
    assert wall.ranking(FURTHER) == [("Gateway south", "No data"), *expected.WALL[FURTHER]]
    history = view("history", "05:10")
    assert set(history.show("Commissioning").values()) == {NO_DATA}
    assert history.show("Open alarms") == [("NO DATA", "south", None, 0)]
    assert counts(view("wall", "06:00", gateway="north")) == [5, 0, 1, 0, 0]
    assert view("health", "05:10").show("Radios") == {"north main": 1, "south ": NO_DATA}


def test_a_deaf_gateway_keeps_its_alarms_and_loses_its_green(view):
    wall = view("wall", "22:20")
    assert wall.signs()["Reception"] == 2
    assert counts(wall) == [NO_DATA, 1, NO_DATA, 1, 4]
    assert (TOWER, "50.5", "9.5", 1) in wall.show("Map")
    assert wall.ranking(ALARMS) == [("Gateway south", "No data"), *expected.WALL[ALARMS]]


@pytest.mark.parametrize("clock", ["07:50", "08:30"], ids=["a minute", "long"])
def test_nothing_is_green_when_prometheus_has_stopped_scraping(view, clock):
    wall = view("wall", clock)
    signs = wall.signs()
    assert signs["Reception"] in (3, NO_DATA)
    assert {signs[it] for it in (*COUNTS, "Mail", "Data as of")} == {NO_DATA}
    assert 0 not in [row[-1] for row in wall.show("Map")]
    assert wall.ranking(ALARMS)[0][1] == wall.ranking(FURTHER)[0][1] == "No data"
    assert all(name.strip() for name in view("health", clock).show("Radios"))


def test_the_wall_shows_journal_trouble_and_goes_on(view):
    wall = view("wall", "21:15")
    assert wall.signs()["Reception"] == 1
    assert wall.ranking(ALARMS) == expected.WALL[ALARMS]


def test_a_retention_policy_is_read_from(servers):
    _, influxdb = servers
    influxdb.query('CREATE RETENTION POLICY "ten years" ON sirens DURATION INF REPLICATION 1')
    influxdb.query(
        "SELECT * INTO \"ten years\".siren_status FROM siren_status WHERE site = 's5' GROUP BY *"
    )
    influx = {"url": influxdb.url, "database": "sirens", "retention_policy": "ten years"}
    files = grafana_files([Settings(language="en", influx=influx)], Path("/out"))
    (history,) = [json.loads(it.text) for it in files if it.path.endswith("history.json")]
    assert Viewer(*servers, history).show("Triggered") == {"triggered": {0: 1}}
