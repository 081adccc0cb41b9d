"""Asking the real daemon and the command line for reports."""

import csv
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from gateway.errors import GatewayError
from gateway.reports.child import make_in_child
from gateway.reports.order import Order
from gateway.simulator.radio import SimulatedRadio
from tests.support.command import siren_gateway
from tests.support.daemon import Gateway, fetch
from tests.support.rig import Rig


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    with SimulatedRadio(link=folder / "radio") as radio, Gateway(folder, radio) as gateway:
        gateway.hear(1003, 0xE007)
        yield gateway


@pytest.fixture
def stopped(tmp_path):
    """The settings of a gateway that once ran."""
    with Rig(tmp_path / "data") as rig:
        rig.hear(0, 1002, 0xE004)
        rig.at(6 * 3600)
    (tmp_path / "gateway.toml").write_text('language = "en"')
    return tmp_path / "gateway.toml"


def test_timeline(gateway):
    gateway.api("maintenance", {"sites": ["a/b"], "reason": "door", "hours": 1})
    found = gateway.api("timeline?site=a%2Fb&days=7")
    states = [it["state"] for it in found["segments"]]
    assert (states[0], states[-1]) == ("not_listening", "sabotage")
    assert [it["until"] for it in found["maintenance"]] == [found["until"]]


def test_the_web_and_the_command_report_the_same_fault(gateway):
    status, sheet = fetch(f"{gateway.url}/api/v1/report?format=csv&table=faults&district=")
    assert status == 200
    for text in (sheet, gateway.cli("report", "--table", "faults").out):
        (row,) = csv.DictReader(text.splitlines(), delimiter=";")
        assert (row["\ufeffSite"], row["Fault"], row["End"]) == ("a/b", "Sabotage", "")


def test_the_web_and_the_command_report_the_same_activation(gateway):
    gateway.hear(1002, 0xE000)
    sheet = gateway.cli("report", "--activation", "last", "--format", "csv").out
    (row,) = csv.DictReader(sheet.splitlines(), delimiter=";")
    assert (row["\ufeffSite"], row["Result"], row["Provisional"]) == ("s002", "Triggered", "yes")
    url = f"{gateway.url}/api/v1/activations/{row['Activation']}/report"
    assert fetch(f"{url}?format=csv")[1].splitlines() == sheet.splitlines()
    assert "Silent sirens are missing" in fetch(url)[1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["last"], "holds no activation"),
        (["0"], "no activation 0"),
        (["9" * 30], "no activation 999"),
        (["last", "--table", "faults"], "goes only with"),
    ],
)
def test_a_wrong_activation_is_explained(stopped, options, cause):
    result = siren_gateway("report", "--config", stopped, "--activation", *options)
    assert result.status == 2
    assert cause in result.err


def test_one_report_is_made_at_a_time(gateway):
    with ThreadPoolExecutor(4) as pool:
        answers = sorted(pool.map(fetch, [f"{gateway.url}/api/v1/report"] * 4))
    assert (answers[0][0], answers[-1][0]) == (200, 429)
    assert "Availability report" in answers[0][1]


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ("timeline?site=nowhere", 404, "nowhere"),
        ("timeline?site=s001&days=0", 400, "days"),
        ("report?from=2026-02-30", 400, "from"),
        ("report?from=2026-03-02&until=2026-03-01", 400, "before it begins"),
        ("report?from=9999-12-31", 400, "future"),
        ("report?until=0001-01-01", 400, "before 2000"),
        ("activations/99999999999999999999/report", 404, "no activation"),
        ("activations/1/report?format=pdf", 400, "format"),
        ("report?format=pdf", 400, "format"),
        ("report?municipality=K%C3%B6ln", 400, "'Köln'"),
    ],
)
def test_a_bad_request_is_explained(gateway, query, status, cause):
    got, text = fetch(f"{gateway.url}/api/v1/{query}")
    assert got == status
    assert cause in json.loads(text)["error"]


@pytest.mark.parametrize("may_write", [True, False])
def test_the_command_needs_no_daemon(stopped, tmp_path, monkeypatch, may_write):
    if not may_write:
        monkeypatch.setattr("os.access", lambda *_: False)  # modes would not bind root
    out, days = tmp_path / "march.csv", ["--from", "2026-03-12", "--until", "2026-03-12"]
    assert siren_gateway("report", "--config", stopped, *days, "--out", out).status == 0
    assert out.read_bytes().startswith(b"\xef\xbb\xbfSite;")
    assert b"\r\n1002;;Motor siren;;;25,00;0,00;75,00;6,00;0,00;18,00;" in out.read_bytes()
    assert may_write or not list((tmp_path / "data").glob("*-wal"))


def test_a_failing_command_keeps_the_earlier_file(stopped, tmp_path):
    (out := tmp_path / "report.html").write_text("earlier")
    (tmp_path / "data" / "journal.sqlite3").unlink()
    result = siren_gateway("report", "--config", stopped, "--out", out)
    assert (result.status, out.read_text()) == (2, "earlier")
    assert "no journal" in result.err


def test_a_report_that_takes_too_long_is_ended(stopped, tmp_path):
    order = Order("test", "en", ZoneInfo("UTC"), date(2026, 3, 1), date(2026, 3, 31))
    with (tmp_path / "out").open("wb") as out, pytest.raises(GatewayError, match="not ready"):
        make_in_child(out, tmp_path / "data", order, timeout=0.001)
