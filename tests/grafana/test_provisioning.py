import json
from pathlib import Path

import pytest
import yaml

from gateway.settings.model import Settings
from gateway.setup.grafana import grafana_files
from tests.grafana.viewer import NAMES

SOURCES = "grafana/provisioning/datasources/siren-gateway.yml"
URL = "https://influx.example.org:8086"


def generate(**settings):
    gateways = [Settings(**settings), Settings(name="second", language="en")]
    return {file.path: file for file in grafana_files(gateways, Path("/srv/$out"))}


def sources(files):
    return {
        it["uid"].removeprefix("siren-"): it
        for it in yaml.safe_load(files[SOURCES].text)["datasources"]
    }


def dashboards(files):
    return {name: json.loads(files[f"grafana/dashboards/{name}.json"].text) for name in NAMES}


def panels(files):
    return [panel for it in dashboards(files).values() for panel in it["panels"]]


def test_the_first_gateway_decides():
    files = generate(timezone="Europe/Vienna", alerts={"prometheus": "0.0.0.0:9091"})
    assert sources(files)["prometheus"]["url"] == "http://127.0.0.1:9091"
    wall = dashboards(files)["wall"]
    assert (wall["title"], wall["timezone"]) == ("Sirenen: Lagewand", "Europe/Vienna")
    provider = yaml.safe_load(files["grafana/provisioning/dashboards/siren-gateway.yml"].text)
    assert provider["providers"][0]["options"]["path"] == "/srv/$$out/grafana/dashboards"


def test_influxdb_1_with_an_awkward_password():
    influx = {"url": URL, "database": "sirens", "username": "no", "password": 'a$HOME"\\ #ü$$'}
    files = generate(influx=influx)
    source = sources(files)["influxdb"]
    assert (source["basicAuthUser"], source["jsonData"]["dbName"]) == ("no", "sirens")
    assert source["secureJsonData"] == {"basicAuthPassword": 'a$$HOME"\\ #ü$$$$'}
    assert [path for path, file in files.items() if file.secret] == [SOURCES]
    assert [path for path, file in files.items() if "HOME" in file.text] == [SOURCES]


def test_influxdb_2_and_3_with_an_authority_of_their_own(tmp_path):
    (tmp_path / "ca.pem").write_text("first line\nsecond line\n")
    influx = {"url": URL, "org": "o", "bucket": "b", "token": "t$1", "ca_file": tmp_path / "ca.pem"}
    files = generate(influx=influx)
    source = sources(files)["influxdb"]
    assert source["jsonData"] == {
        "version": "InfluxQL",
        "dbName": "b",
        "httpMode": "GET",
        "timeout": 25,
        "httpHeaderName1": "Authorization",
        "tlsAuthWithCACert": True,
    }
    assert source["secureJsonData"] == {
        "httpHeaderValue1": "Token t$$1",
        "tlsCACert": "first line\nsecond line\n",
    }
    assert files[SOURCES].secret


def test_every_panel_has_its_data_source():
    for settings in ({}, {"influx": {"url": URL, "database": "sirens"}}):
        files = generate(**settings)
        used = {it["datasource"]["uid"] for it in panels(files) if it["type"] != "text"}
        assert used == {source["uid"] for source in sources(files).values()}


def test_without_influxdb_its_panels_say_what_to_do():
    files = generate()
    notes = [it["options"]["content"] for it in panels(files) if it["type"] == "text"]
    assert notes and all("[influx]" in note for note in notes)
    assert "text" not in {it["type"] for it in dashboards(files)["wall"]["panels"]}


def test_all_of_the_walls_queries_fail_before_its_next_refresh():
    files = generate()
    wall = dashboards(files)["wall"]
    assert (wall["refresh"], sources(files)["prometheus-wall"]["jsonData"]["timeout"]) == ("7s", 4)
    # So many requests, and so many queries of one request, Grafana runs at a time.
    assert len(wall["panels"]) <= 5
    for panel in wall["panels"]:
        assert len(panel["targets"]) <= 10
        assert panel["datasource"]["uid"] == "siren-prometheus-wall"
        assert not any("datasource" in it for it in panel["targets"])


@pytest.mark.parametrize(
    ("rows", "view"),
    [
        ("1,a,50,9\n2,b,50,11\n3,c,,", {"id": "coords", "lat": 50, "lon": 10, "zoom": 8.57}),
        ("1,a,50,9", {"id": "coords", "lat": 50, "lon": 9, "zoom": 14}),
        ("1,a,,", {"id": "fit"}),
        ("no number,a,50,9", {"id": "fit"}),
    ],
)
def test_the_map_is_fixed_on_the_listed_sites(tmp_path, rows, view):
    (tmp_path / "sites.csv").write_text(f"issi,name,lat,lon\n{rows}\n")
    (shown,) = [
        it for it in panels(generate(sites=tmp_path / "sites.csv")) if it["type"] == "geomap"
    ]
    assert view.items() <= shown["options"]["view"].items()
