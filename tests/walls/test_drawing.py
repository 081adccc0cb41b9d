"""All four dashboards in German at 1080p. The pictures go to build/walls/."""

import re
from collections import Counter
from urllib.parse import quote

import pytest

from gateway.fleet.vocabulary import Readiness, State
from grafana.builder.colours import FAULT_COLOURS, STATE_COLOURS
from tests.support.waiting import eventually
from tests.walls.district import LONG_NAME, NAME, SABOTAGES

ALARMS, FURTHER = "Alarme, die schwersten zuerst", "Weitere auffällige Standorte"
SIZES = (20, 500, 5000)


def rgb(colour):
    return "rgb({}, {}, {})".format(*bytes.fromhex(colour[1:]))


def vividness(tile):
    parts = [int(it) for it in re.findall(r"\d+", tile.colour)[:3]]
    return max(parts) - min(parts)


def assert_readable(wall):
    tiles = wall.tiles()
    assert min(size for it in tiles for size in it.sizes) >= 24
    assert min(it.sizes[1] for it in wall.tiles(1)) >= 56
    assert [it for it in tiles if it.overflows] == []
    page = wall.page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
    assert page == [1920, 1080]
    inside = """() => {
        const [west, south, east, north] = window.map.getView().calculateExtent();
        const sites = window.map.getLayers().item(0).getSource().getExtent();
        return west < sites[0] && south < sites[1] && east > sites[2] && north > sites[3];
    }"""
    assert wall.page.evaluate(inside)
    assert wall.errors == []


@pytest.mark.parametrize("count", SIZES)
def test_a_quiet_day(open_room, count):
    with open_room(count) as room, room.screen("/d/siren-wall") as wall:
        wall.photograph(f"wall-quiet-{count}")
        assert_readable(wall)
        signs = wall.signs()
        assert (signs["Können auslösen"], signs["Offene Alarme"]) == (str(count), "0")
        assert (signs["Mail"], signs["Pager"]) == ("funktioniert", "funktioniert")
        assert re.fullmatch(r"\d\d:\d\d:\d\d", signs["Datenstand"])
        (calm,) = wall.tiles(FURTHER)
        assert (calm.texts[1], calm.link) == ("Alles in Ordnung", None)
        assert calm.colour == rgb(STATE_COLOURS[State.OK])
        assert [it.texts for it in wall.tiles(ALARMS)] == [["Offene Alarme", "keine"]]


@pytest.fixture(scope="module", params=SIZES)
def blackout(open_room, request):
    with open_room(request.param) as room:
        room.district.black_out()
        room.wait_for_scrape()
        yield room


def test_the_wall_in_a_blackout(blackout):
    states = blackout.district.states()
    alarms = sum(len(it.open_alarms) for it in states)
    troubled = sum(it.state is not State.OK for it in states)
    readiness = Counter(it.readiness for it in states)
    with blackout.screen("/d/siren-wall") as wall:
        wall.photograph(f"wall-blackout-{len(states)}")
        assert_readable(wall)
        signs = wall.signs()
        assert signs["Können auslösen"] == str(readiness[Readiness.CAN_SOUND])
        assert signs["Können nicht auslösen"] == str(readiness[Readiness.CANNOT_SOUND])
        assert (signs["Sabotage"], signs["Offene Alarme"]) == (str(SABOTAGES), str(alarms))

        *sabotages, motor, more = wall.tiles(ALARMS)
        newest_first = blackout.district.sites[:SABOTAGES][::-1]
        for tile, site in zip(sabotages, newest_first, strict=True):
            assert tile.texts[0].startswith(site.name[:40])
            assert tile.texts[1] == "Sabotage · nicht quittiert"
            assert tile.colour == rgb(STATE_COLOURS[State.SABOTAGE])
            assert tile.link == f"/d/siren-site?var-gateway={NAME}&var-site={site.id}"
        assert motor.texts[1] == "Netzausfall · Nicht verfügbar"
        assert motor.colour == rgb(STATE_COLOURS[State.UNAVAILABLE])
        assert more.texts == [f"und {alarms - 8} weitere"]
        assert more.link.startswith("/d/siren-history")

        *further, more = wall.tiles(FURTHER)
        named = {it.link for it in (*sabotages, motor, *further)}
        assert more.texts == [f"und {troubled - len(named)} weitere"]
        others = [it for it in wall.tiles() if it.colour != sabotages[0].colour]
        assert max(map(vividness, others)) < vividness(sabotages[0])
        assert vividness(wall.tiles(1)[0]) < vividness(sabotages[0]) / 3


def test_the_filter_counts_one_municipality_and_the_map_keeps_its_zoom(blackout):
    town = blackout.district.sites[0].municipality
    own = [it for it in blackout.district.states() if it.site.municipality == town]
    with blackout.screen(f"/d/siren-wall?var-municipality={quote(town)}") as wall:
        assert wall.signs()["Offene Alarme"] == str(sum(len(it.open_alarms) for it in own))
        shown = {it.link.rpartition("=")[2] for it in wall.tiles() if "var-site" in (it.link or "")}
        assert shown and shown <= {it.site.id for it in own}
        wall.page.evaluate("window.map.getView().setZoom(13)")
        then = wall.signs()["Datenstand"]
        eventually(lambda: wall.signs().get("Datenstand", then) != then)
        wall.settle()
        assert wall.page.evaluate("window.map.getView().getZoom()") == 13


@pytest.mark.parametrize("name", ["site", "history", "health"])
def test_the_other_dashboards_fit_the_screen(blackout, name):
    with blackout.screen(f"/d/siren-{name}?var-gateway={NAME}&var-site=s3", height=3000) as screen:
        screen.photograph(f"{name}-{len(blackout.district.sites)}")
        tiles = screen.tiles()
        assert min(size for it in tiles for size in it.sizes) >= 12
        assert [it for it in tiles if it.overflows or "siren_" in it.tooltip] == []
        grids = screen.page.get_by_role("grid")
        excess = grids.evaluate_all("(all) => all.map((it) => it.scrollWidth - it.clientWidth)")
        assert excess and max(excess) <= 1
        assert screen.errors == []
        if name == "site":
            assert LONG_NAME in screen.panel("Standort").inner_text()
            assert screen.panel("Zweifel").inner_text().split("\n")[-1] == "Keine Daten"
        if name == "history":
            keys = screen.panel("Neue Störungen").get_by_test_id("series-icon")
            colours = keys.evaluate_all("(all) => all.map((it) => it.style.background)")
            assert colours == [rgb(FAULT_COLOURS[it]) for it in ("battery", "mains", "sabotage")]
