"""The board's /wall on real daemons: at every size, through outages, and over many updates."""

import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from gateway.simulator import district
from tests.support import wall
from tests.support.accessibility import serious_findings
from tests.support.browser import COUNT_NOTES, MARKUP, WALL, chromium, green_things
from tests.support.mail import Inbox
from tests.support.wall import quiet_day, send, sites_of

expect.set_options(timeout=20_000)

POLL_AT_ONCE = """
    const wait = setTimeout;
    window.setTimeout = (then, ms) => wait(then, ms === 700 ? 20 : ms);
"""


@pytest.fixture
def page():
    """With a browser of its own, since Playwright's event loop must not meet another's."""
    with chromium() as browser:
        page, errors = browser.new_context(viewport=WALL).new_page(), []
        page.on("pageerror", lambda error: errors.append(error.stack))
        yield page
    assert errors == []


def open_wall(page, gateway, query=""):
    page.goto(f"{gateway.url}/wall{query}#token={gateway.token}")
    assert_calm(page)


def assert_calm(page):
    expect(page.locator(".calm")).to_have_text("All sites in order")
    expect(page.locator(".banner")).to_have_count(0)
    assert green_things(page) > 0


def assert_blind(page, cause):
    expect(page.locator(".banner.blind")).to_contain_text(cause)
    expect(page.locator(".headline strong")).to_have_text(["?"] * 3)
    assert "in order" not in page.locator("body").inner_text()
    assert green_things(page) == 0


@pytest.mark.timeout(400)
@pytest.mark.parametrize("count", [20, 500, 5000])
def test_it_can_be_read_on_every_screen(page, tmp_path, count):
    sites = sites_of(count)
    with quiet_day(tmp_path, sites, language="de") as gateway:
        wall.assert_quiet_then_blackout(page, gateway, sites)


def test_it_is_never_green_in_an_outage_and_comes_back(page, tmp_path):
    with quiet_day(tmp_path, sites_of(20)) as gateway:
        open_wall(page, gateway)

        gateway.radio.unplug()
        assert_blind(page, "No radio is listening")
        assert serious_findings(page) == []
        gateway.radio.plug()
        assert_calm(page)

        gateway.freeze()
        assert_blind(page, "No connection")
        stood = page.locator(".as-of strong").inner_text()
        page.wait_for_timeout(1500)
        assert page.locator(".as-of strong").inner_text() == stood
        gateway.thaw()
        assert_calm(page)

        gateway.stop()
        assert_blind(page, "No connection")
        (gateway.data_dir / "session.key").unlink()  # it forgets every log-in
        gateway.start()
        assert_calm(page)

        health = {"stuck": True}

        def altered(route):
            overview = route.fetch().json()
            route.fulfill(json=overview | {"gateway": overview["gateway"] | health})

        page.route("**/overview?*", altered)
        assert_blind(page, "not processing messages")
        with page.expect_event("load"):
            health["version"] = "another"
        page.unroute_all(behavior="ignoreErrors")
        assert_calm(page)


def test_it_starts_while_the_gateway_is_down_and_follows_its_change(page, tmp_path):
    with quiet_day(tmp_path, sites_of(20)) as gateway:
        open_wall(page, gateway)
        [cookie] = page.context.cookies()
        assert cookie["expires"] > time.time() + 365 * 86400
        page.goto("about:blank")
        gateway.stop()

        page.goto(f"{gateway.url}/wall")
        expect(page.locator("h1")).to_have_text("Not yet connected to the gateway")
        assert green_things(page) == 0
        assert serious_findings(page) == []
        gateway.settings["language"] = "de"  # the page that the browser kept is now outdated
        gateway.write_settings()
        gateway.start()
        expect(page.locator(".calm")).to_have_text("Alle Standorte in Ordnung")
        expect(page.locator("html")).to_have_attribute("lang", "de")


def test_a_wall_for_one_municipality_does_not_speak_for_the_district(page, tmp_path):
    sites = sites_of(20)
    with quiet_day(tmp_path, sites) as gateway:
        own = sites[0].municipality
        made = gateway.cli("access", "token", "town", "--read-only", "--municipality", own)
        gateway.token = max(made.out.split(), key=len)
        open_wall(page, gateway)
        page.reload()
        expect(page.locator(".municipality")).to_have_text([own])
        expect(page.locator(".top h1")).to_have_text(own)


@pytest.mark.parametrize("file", ["core/store.js", "wall/wall.css"])
def test_it_loads_again_if_a_file_was_lost_on_the_way(page, tmp_path, file):
    with quiet_day(tmp_path, sites_of(20)) as gateway:
        page.route(f"**/{file}", lambda route: route.abort(), times=1)
        open_wall(page, gateway)


def test_doubt_is_not_in_order_and_failing_mail_and_sound_are_shown(page, tmp_path):
    sites = sites_of(20)
    new = replace(sites[0], id="new", issi=9, name=MARKUP + " long" * 20, addresses=(), rics=())
    with Inbox(tmp_path) as inbox, quiet_day(tmp_path, sites, alerts=inbox.settings) as gateway:
        page.add_init_script(COUNT_NOTES)
        open_wall(page, gateway, "?sound=on")
        page.mouse.click(1, 1)
        expect(page.locator(".sound-state")).to_be_empty()
        expect(page.locator(".telling-state")).to_have_text("Mail works")

        gateway.stop()
        gateway.set_sites(district.as_csv([*sites, new]))
        gateway.start()
        expect(page.locator(".group[data-look=unknown] .name")).to_have_text(new.name)
        tile = page.locator(".municipality").first
        expect(tile).to_have_attribute("data-look", "unknown")
        expect(tile).to_contain_text(new.municipality)

        inbox.stop()
        notes = page.evaluate("notes")
        send(gateway, [new], wall.SABOTAGE)
        expect(page.locator(".banner.telling")).to_contain_text("Pass them on by telephone")
        expect(page.locator(".telling-state")).to_have_text("Notifications failing")
        assert page.evaluate("notes") > notes
        wall.assert_readable(page, gateway, "failing-mail")


@pytest.mark.timeout(400)
def test_it_does_not_grow(page, tmp_path):
    sites = sites_of(60)
    with quiet_day(tmp_path, sites) as gateway:
        page.add_init_script(POLL_AT_ONCE)
        open_wall(page, gateway)
        wall.black_out(gateway, sites)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")

        def size_after(rounds):
            """Each round is two updates that redraw the lists and the map, and ends as it began."""
            for _ in range(rounds):
                work = {"municipality": sites[0].municipality, "reason": "Test", "hours": 1}
                gateway.api("maintenance", work)
                page.locator('.worked-on:not([d=""])').first.wait_for(state="attached")
                [spell] = gateway.api("maintenance")
                gateway.api("maintenance/end", {"id": spell["id"]})
                page.locator('.worked-on:not([d=""])').first.wait_for(state="detached")
            tools.send("HeapProfiler.collectGarbage")
            return {
                it["name"]: it["value"] for it in tools.send("Performance.getMetrics")["metrics"]
            }

        warm, later = size_after(20), size_after(60)
        print({k: (warm[k], later[k]) for k in ("Nodes", "JSEventListeners", "JSHeapUsedSize")})
        assert later["Nodes"] <= warm["Nodes"] + 50  # a counting age replaces its text
        assert later["JSEventListeners"] <= warm["JSEventListeners"]
        assert later["JSHeapUsedSize"] <= warm["JSHeapUsedSize"] + 500_000
