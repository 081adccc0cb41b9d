"""The history's filters and who was told, asked of the routes on a real journal."""

from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from gateway.web.api.reading import reading_routes
from gateway.web.app import control_app
from tests.support.control_room import MILL, ROOM, RULES, SCHOOL, YARD, district
from tests.support.rig import Rig
from tests.support.timeline import START

TECHNICAL, OPENED, CLOSED = 0xE005, 0xE007, 0xE00B
ZONE = ZoneInfo("Pacific/Auckland")
DAY = datetime.fromtimestamp(START, ZONE).date() + timedelta(1)
MIDNIGHT = datetime.fromisoformat(f"{DAY}T00:00").replace(tzinfo=ZONE).timestamp() - START


@pytest.fixture
def rig(tmp_path):
    sites = [SCHOOL, replace(MILL, municipality="Behausen"), *district(20, 2)]
    with Rig(tmp_path, sites=sites, telling=RULES) as rig:
        health = SimpleNamespace(engine=rig.engine)
        routes = reading_routes(health, rig.journal.reader, [], "de", zone=ZONE)
        client = control_app([routes]).test_client()
        rig.get = lambda path, **query: client.get(f"/api/v1/{path}", query_string=query)
        yield rig


def settle(rig, action):
    """Like `Engine.instruct`, which would wait for the engine's thread."""
    rig.engine._submit(action)
    rig.engine.turn()


@pytest.mark.parametrize("statuses", [True, False])
def test_each_filter_narrows_the_history(rig, statuses):
    rig.hear(MIDNIGHT - 1, 1001, OPENED)
    rig.hear(MIDNIGHT, 1002, OPENED)
    rig.hear(MIDNIGHT + 1, 2003, TECHNICAL)
    comment = 'ÖLSPUR "fault":"technical" 100%'
    settle(rig, lambda now: rig.engine._fleet.desk.acknowledge("s2", now, "Desk", comment))

    def found(**query):
        events = rig.get("events", statuses=statuses, **query).json
        return [it["site"] for it in events if it["event"] in ("raised", "acknowledged")]

    assert found() == ["s2", "m3", "s2", "s1"]
    assert found(site="s1") == found(municipality="Ahausen") == found(q="bachweg") == ["s1"]
    assert found(municipality="Ort 1") == found(fault="technical") == ["m3"]
    assert found(municipality="Ort 0") == found(municipality="Nowhere") == []
    assert found(site="s1", municipality="Behausen") == found(q="event") == found(q="_") == []
    assert found(until=DAY - timedelta(1)) == ["s1"]
    assert found(**{"from": DAY, "until": DAY}, fault="sabotage") == ["s2", "s2"]
    assert found(**{"from": "0001-01-01", "until": "9999-12-31"}) == found()
    assert found(q="muhle sabotage") == ["s2", "s2"]
    assert found(q="ölspur") == found(q="100%") == found(q="quittiert") == ["s2"]
    newest, older = rig.get("events", fault="sabotage", limit=2).json
    assert found(fault="sabotage", before=older["id"]) == ["s1"]
    assert found(fault="sabotage", after=older["id"]) == [newest["site"]]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"fault": "rust"}, "fault: "),
        ({"from": "2026-02-30"}, "from: "),
        ({"from": "2026-02-02", "until": "2026-02-01"}, "ends (2026-02-01) before it begins"),
    ],
)
def test_a_bad_filter_is_named(rig, query, cause):
    answer = rig.get("events", **query)
    assert answer.status_code == 400
    assert cause in answer.json["error"]


def test_who_was_told_is_of_this_alarm_and_no_earlier_one(rig):
    teller = rig.engine._teller

    def told(site):
        return {it["to"]: it["outcome"] for it in rig.get("told", site=site).json}

    def owed_to(name):
        return [it.number for to, own in teller.owed.items() if to.name == name for it in own]

    rig.hear(1, 1001, OPENED)
    assert told("s1") == {ROOM: "owed", YARD: "owed", "pager": "owed"}
    assert told("s2") == {}
    settle(rig, lambda now: teller.told(owed_to(ROOM), now))
    settle(rig, lambda now: teller.give_up(owed_to(YARD), "550", now))
    assert told("s1") == {ROOM: "told", YARD: "not_told", "pager": "owed"}
    assert "told" in [it["event"] for it in rig.get("events", fault="sabotage").json]

    rig.hear(100, 1001, CLOSED, OPENED)
    assert set(told("s1").values()) == {"owed"}


def test_news_that_waits_for_company_is_owed(rig):
    rig.hear(1, 1002, TECHNICAL)
    assert not rig.view.owed
    assert [(it["alarm"], it["outcome"]) for it in rig.get("told", site="s2").json] == [
        ("technical", "owed")
    ]
    rig.at(60)
    assert rig.view.owed
    assert not rig.view.held
