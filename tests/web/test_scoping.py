"""Every route of the application, called by somebody who is limited to Ahausen.

Whatever belongs to the other municipality has "fremd" in its name, and an ISSI from 7770001 on.
A new route fails here until it says whom it is for and, if it is `scoped`, has its requests in
PROBES.
"""

import json
import pickle
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from gateway.fleet.instant import format_time
from gateway.fleet.messages import Status
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.outputs.channels import Channel
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import Exposition
from gateway.reports.making import read_report, write_report
from gateway.web.access.accounts import Accounts, Rights
from gateway.web.access.rights import Audience, audience_of
from gateway.web.api import reports
from gateway.web.app import api_routes, network_app
from gateway.web.context import Context
from gateway.web.settings import WebSettings
from tests.support.rig import Rig
from tests.support.timeline import START

FOREIGN = re.compile(r"fremd|777000\d|53\.777", re.IGNORECASE)
OWN = [
    Site(f"own{n}", 1000 + n, f"Schule {n}", district="Kreis", municipality="Ahausen")
    for n in (1, 2, 3, 4)
]
OTHERS = [
    Site(
        f"fremd{n}",
        7770000 + n,
        "Fremdhaus",
        district="Kreis",
        municipality="Fremdorf",
        lat=53.777,
        lon=9.0,
    )
    for n in (1, 2, 3, 4)
]
UNLISTED = 7770009
AHAUSEN = Rights(municipalities=("ahausen",))
SABOTAGE, TRIGGERED, NOT_TRIGGERED = 0xE007, 0xE000, 0xE001

DAYS = {"from": format_time(START)[:10]}
WHY = {"reason": "checked"}
SELECTIONS = [
    {"sites": ["SITE"]},
    {"sites": ["own1", "SITE"]},
    {"municipality": "AREA"},
    {"district": "Kreis"},
]
# Queries or bodies, by endpoint. SITE, AREA, SPELL and NUMBER are filled in, in the path too.
PROBES = {
    "monitoring.metrics": [{}, {"part": "alerts"}, {"part": "sites"}],
    "reading.overview": [{}],
    "reading.sites": [{}],
    "reading.one_site": [{}],
    "reading.events": [
        {"limit": 1000},
        {"site": "SITE"},
        {"municipality": "AREA"},
        {"q": "fremd"},
        {"fault": "sabotage"},
    ],
    "reading.told": [{"site": "SITE"}],
    "reading.list_programmes": [{}],
    "reading.activations": [{}],
    "reading.one_activation": [{}],
    "reading.maintenance": [{}],
    "reports.site_timeline": [{"site": "SITE"}],
    "reports.report": [
        DAYS,
        DAYS | {"municipality": "AREA"},
        *(
            DAYS | {"format": "csv", "table": it}
            for it in ("sites", "faults", "activations", "deadlines")
        ),
    ],
    "reports.activation_report": [{}, {"format": "csv"}],
    "board.map_settings": [{}],
    "board.outline": [{}],
    "actions.acknowledge": [{}],
    "actions.close_fault": [WHY | {"fault": "sabotage"}],
    "actions.forget": [{}],
    "actions.record_visit": [{"visit": "service"}],
    "actions.confirm": [WHY | it for it in (*SELECTIONS, {"all": True})],
    "actions.start_maintenance": [WHY | {"hours": 1} | it for it in SELECTIONS],
    "actions.end_maintenance": [{"id": "SPELL"}, {"site": "SITE"}],
    "actions.expect_activation": [
        {"programme": "test", "window": 9000} | it for it in (*SELECTIONS, {})
    ],
    "login.change_password": [{"current": "none", "password": "a token has none"}],
}
NAME_NO_SITE = {
    "reading.list_programmes",
    "reading.activations",
    "reading.told",
    "reports.site_timeline",
    "board.map_settings",
}
NEVER_SUCCEED = {"actions.forget", "login.change_password"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


class District:
    """Two municipalities with a past that ties them together."""

    def __init__(self, folder, rig):
        self.rig, self.accounts = rig, Accounts(folder)
        rig.engine.start()
        self.do(lambda fleet, now: fleet.note("trial", now, by="Fremd"))
        self.shared = self.announce("warning", "own1", "own2", "fremd1", "fremd2")
        self.hear((1001, TRIGGERED), (7770001, NOT_TRIGGERED))
        rig.clock.seconds = 1000
        self.foreign = self.announce("test", "fremd1")
        self.announce("test", "own2", "fremd2")
        self.hear(*((it.issi, SABOTAGE) for it in OWN + OTHERS), (UNLISTED, SABOTAGE))
        self.shared_spell = self.maintain("own2", "fremd2")
        self.foreign_spell = self.maintain("fremd1")
        swapped = [replace(OWN[2], issi=7770003), replace(OTHERS[2], issi=1003)]
        self.relist(OWN[:2] + OTHERS[:2] + swapped + OWN[3:])  # and fremd4 has left
        alarms = [
            {"site": it, "title": it, "alarm": "sabotage", "since": format_time(START)}
            for it in ("own1", "fremd1")
        ]
        untold = [
            it | {"alert": "SirenSabotage", "open": False, "address": "", "to": {}} for it in alarms
        ]
        replaced = {"reason": "restored", "alarms": alarms, "untold": untold}
        self.do(lambda fleet, now: fleet.note("journal_replaced", now, **replaced))
        self.do(lambda fleet, now: fleet.note("told", now, channel="mail", to="a@fremd", about=[]))

        outline = folder / "outline.json"
        shapes = [
            {"properties": {"GEN": name}, "geometry": {"type": "Point", "coordinates": [9, lat]}}
            for name, lat in (("Ahausen", 51.5), ("Fremdorf", 53.777))
        ]
        outline.write_text(json.dumps({"features": shapes}))
        mail = Channel("mail", False, False, ("amt@fremdorf.example is refused",))
        self.health = Health(
            rig.engine, [], [], lambda: Reason("x.y", "row 5: fremd1"), lambda: [mail]
        )
        context = Context(
            *("sirens", "en", ZoneInfo("UTC"), folder, WebSettings(outline=outline), self.health),
            *(rig.journal.reader, Exposition(self.health, "en", ZoneInfo("UTC"), [])),
        )
        self.app = network_app(api_routes(context), context)
        self.client = self.app.test_client()
        self.limited = bearer(self.accounts.make_token("town", False, AHAUSEN))

    def do(self, action):
        return self.rig.engine.perform(action)

    def hear(self, *statuses):
        self.do(lambda fleet, now: [fleet.hear(Status(*it, "main", 9001), now) for it in statuses])

    def relist(self, sites):
        self.do(lambda fleet, now: fleet.set_sites(sites, now))

    def announce(self, programme, *ids):
        return self.do(lambda it, now: it.announcements.expect(programme, ids, now, "desk", None))[
            0
        ].id

    def maintain(self, *ids):
        return self.do(
            lambda it, now: it.maintenance.start(ids, now, "desk", "work", now.wall + 3600)
        )[0].id

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}", query_string=query, headers=self.limited).json

    def call(self, rule, method, probe, names, headers):
        values = {
            "site": names["SITE"],
            "number": names["NUMBER"],
            "ending": "js",
            "filename": "main.js",
        }
        path = rule.build({it: values[it] for it in rule.arguments})[1]
        given = json.loads(
            re.sub('"(SITE|AREA|SPELL)"', lambda it: json.dumps(names[it[1]]), json.dumps(probe))
        )
        how = {"query_string": given} if method == "GET" else {"json": given}
        with self.client.open(path, method=method, headers=headers, **how) as answer:
            # The ISSI that came to own3 is its own now.
            return answer.status_code, answer.text.replace("7770003", "own")

    def routes(self, *audiences):
        for rule in self.app.url_map.iter_rules():
            view = self.app.view_functions[rule.endpoint]
            if (Audience.PUBLIC if rule.endpoint == "static" else audience_of(view)) in audiences:
                yield from ((rule, it) for it in rule.methods - {"HEAD", "OPTIONS"})

    def all_that_is_foreign(self):
        view = self.rig.view
        sites = {it.site.id: it for it in view.sites() if it.site.municipality != "Ahausen"}
        parts = (it.among(sites) for it in view.overall.activations)
        return sites, [it for it in parts if it.results]


@pytest.fixture
def district(tmp_path, monkeypatch):
    def make_here(out, data_dir, order):
        """A process for each report would take a minute."""
        with open(out.fileno(), "w", encoding="utf-8", closefd=False) as text:
            write_report(
                text, read_report(data_dir, pickle.loads(pickle.dumps(order)), START + 1001)
            )

    monkeypatch.setattr(reports, "make_in_child", make_here)
    with Rig(tmp_path, sites=OWN + OTHERS) as rig:
        try:
            yield District(tmp_path, rig)
        finally:
            rig.engine.stop()
            rig.engine.join(10)


def test_every_route_says_whom_it_is_for(district):
    assert [rule.rule for rule, _ in district.routes(None)] == []
    assert {rule.endpoint for rule, _ in district.routes(Audience.SCOPED)} == set(PROBES)


def test_a_route_that_says_nothing_is_closed(district):
    district.app.get("/new")(lambda: "Fremdorf")
    assert district.client.get("/new").status_code == 200
    assert district.client.get("/new", headers=district.limited).status_code == 403


def test_no_route_shows_or_changes_what_is_anothers(district):
    own = {
        "SITE": "own1",
        "AREA": "Ahausen",
        "SPELL": district.shared_spell,
        "NUMBER": district.shared,
    }
    moved = own | {"SITE": "own3"}
    foreign = {
        "SITE": "fremd1",
        "AREA": "Fremdorf",
        "SPELL": district.foreign_spell,
        "NUMBER": district.foreign,
    }
    unlisted = foreign | {"SITE": str(UNLISTED)}
    unreal = {"SITE": "nowhere", "AREA": "Nirgends", "SPELL": 987654, "NUMBER": 987654}
    before = district.all_that_is_foreign()

    def without_echo(answer, names):
        return answer[0], re.sub("|".join(rf"\b{it}\b" for it in names.values()), "?", answer[1])

    for rule, method in district.routes(Audience.UNLIMITED, Audience.ADMINISTRATORS):
        assert district.call(rule, method, {}, own, district.limited)[0] == 403, rule
    for rule, method in district.routes(Audience.PUBLIC):
        assert not FOREIGN.search(district.call(rule, method, {}, own, district.limited)[1]), rule
    for rule, method in sorted(district.routes(Audience.SCOPED), key=lambda it: it[1]):
        statuses = set()
        for probe in PROBES[rule.endpoint]:
            takes_names = rule.arguments or re.search("SITE|AREA|SPELL", json.dumps(probe))
            if takes_names:
                nothing = without_echo(
                    district.call(rule, method, probe, unreal, district.limited), unreal
                )
                for names in (foreign, unlisted):
                    answer = district.call(rule, method, probe, names, district.limited)
                    assert without_echo(answer, names) == nothing, (rule, probe)
            for names in (own, moved) if takes_names else (own,):
                status, text = district.call(rule, method, probe, names, district.limited)
                assert not FOREIGN.findall(text), (rule, probe, text)
                statuses.add(status)
            assert district.all_that_is_foreign() == before, (rule, probe)
        assert 200 in statuses or rule.endpoint in NEVER_SUCCEED, (rule, statuses)


def test_without_a_limit_the_same_requests_do_show_the_others(district):
    """Or the test above would prove nothing."""
    names = {"SITE": "fremd1", "AREA": "Fremdorf", "SPELL": 0, "NUMBER": district.shared}
    silent = {
        rule.endpoint
        for rule, method in district.routes(Audience.SCOPED)
        if method == "GET"
        and not FOREIGN.search(district.call(rule, method, PROBES[rule.endpoint][0], names, {})[1])
    }
    assert silent == NAME_NO_SITE
    assert FOREIGN.search(district.client.get("/healthz").text)


def test_counts_tallies_and_cursors_are_of_ones_own_sites(district):
    overview = district.get("overview")
    assert overview["counts"]["sites"] == overview["counts"]["sirens"] == 4
    assert [it["tally"]["addressed"] for it in overview["activations"]] == [1, 2]
    assert [it["tally"]["addressed"] for it in district.get("activations")] == [1, 2]
    closed = next(it for it in district.get("events") if it["event"] == "activation_closed")
    assert closed["results"] == {"own1": "triggered", "own2": "no_reply"}
    assert (closed["tally"]["addressed"], closed["outcomes"]["not_triggered"]) == (2, 0)
    district.hear((7770001, NOT_TRIGGERED))
    later = district.get("overview", since=overview["cursor"])
    assert (later["cursor"], later["sites"]) == (overview["cursor"], [])


def test_a_page_is_full_however_much_is_withheld(district):
    everything = district.get("events", limit=1000)
    district.do(lambda fleet, now: [fleet.note("trial", now, by="desk") for _ in range(450)])
    assert district.get("events", limit=3) == everything[:3]
    assert district.get("events", limit=3, before=everything[2]["id"]) == everything[3:6]


def test_a_site_that_changes_its_municipality_leaves_the_board(district):
    cursor = district.get("overview")["cursor"]
    listed = [it.site for it in district.rig.view.sites() if it.listed]
    district.relist([replace(it, municipality="Fremdorf") for it in listed])
    after = district.get("overview", since=cursor)
    assert sorted(after["removed"]) == [it.id for it in OWN]
    assert "no site is listed in ahausen" in after["gateway"]["problems"]


def test_an_id_that_passed_to_ones_own_site_does_not_bring_the_others_results(district):
    listed = [it.site for it in district.rig.view.sites() if it.listed]
    ids = {"fremd1": "fremd9", "own4": "fremd1"}
    district.relist([replace(it, id=ids.get(it.id, it.id)) for it in listed])
    activations = [it for it in district.get("events") if "results" in it]
    assert {site for it in activations for site in it["results"]} == {"own1", "own2"}


def test_a_limited_prometheus_does_not_stand_in_for_the_control_rooms(district):
    district.client.get(
        "/metrics?part=alerts", headers=district.limited | {"User-Agent": "Prometheus/3"}
    )
    assert not district.health.onlookers.presence()


def test_a_session_follows_its_rights_and_never_falls_back_to_everything(district):
    client = district.client
    client.post("/api/v1/session", json={"token": district.accounts.make_token("wall", True)})
    whole = client.get("/api/v1/overview").json
    district.accounts.set_rights("wall", AHAUSEN)
    narrowed = client.get("/api/v1/overview", query_string={"since": whole["cursor"]}).json
    assert narrowed["complete"]
    assert len(narrowed["sites"]) == 4 < len(whole["sites"])
    district.accounts.remove("wall")
    assert client.get("/api/v1/overview").status_code == 401  # though this is loopback


def test_an_announcement_does_not_put_off_the_end_of_anothers_activation(district):
    before = district.all_that_is_foreign()
    body = {"programme": "test", "window": 9000, "sites": ["own1", "own2"]}
    answer = district.client.post("/api/v1/activations", json=body, headers=district.limited)
    assert [it["results"] for it in answer.json["events"]] == [{"own1": "waiting"}]
    assert district.all_that_is_foreign() == before
