"""The board in Chromium, on the real daemon. Only the radio is simulated."""

import json
import re
from datetime import datetime, timedelta
from urllib.parse import parse_qs, quote, urlsplit
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from gateway.simulator import district
from gateway.web.access.accounts import Accounts
from tests.support.browser import COUNT_NOTES, MARKUP, PHONE, green_things, log_in, press, submit
from tests.support.daemon import fetch
from tests.support.waiting import eventually

OK, TECHNICAL, OPENED, MAINS, BATTERY, CLOSED = 0xE004, 0xE005, 0xE007, 0xE008, 0xE009, 0xE00B


def newest(gateway, kind):
    return next(it for it in gateway.api("events") if it["event"] == kind)


def test_a_sabotage_is_shown_and_acknowledged_as_it_was_seen(start, page):
    gateway = start()
    page.goto(gateway.url)
    expect(page.get_by_text("No open alarms")).to_be_visible()

    gateway.hear(1001, OPENED)
    alarm, dialog = page.locator(".alarm"), page.locator("dialog")
    expect(alarm).to_contain_text(MARKUP)
    expect(page.locator(".tile[data-look=sabotage]")).to_have_text(MARKUP)
    expect(page.locator(".names")).to_contain_text("<i>Ahausen</i>")

    press(alarm, "Acknowledge")
    expect(dialog).to_contain_text("siren-gateway access operator NAME")
    press(dialog, "Close")
    gateway.add_operator()
    press(alarm, "Acknowledge")
    submit(page, name="desk", password="a wrong one")
    expect(dialog).to_contain_text("Wrong name or password")
    log_in(page)
    expect(dialog).to_contain_text(MARKUP)

    # Opened again while the operator types. Step by step, or the page might show the first closing.
    gateway.hear(1001, CLOSED)
    expect(alarm).to_contain_text("Door closed again")
    gateway.hear(1001, OPENED)
    expect(alarm).not_to_contain_text("Door closed again")
    gateway.hear(1001, CLOSED)
    expect(alarm).to_contain_text("Door closed again")
    submit(page, comment="the first")
    expect(dialog).to_contain_text("there is a newer one")
    assert gateway.api("sites/a%2Fb%26c%23d")["unacknowledged"] == ["sabotage"]

    press(dialog, "Cancel")
    press(alarm, "Acknowledge")
    submit(page, comment="<b>Police</b> called")
    expect(alarm).to_have_count(0)

    gateway.hear(1003, OPENED)
    press(alarm, "Acknowledge")
    submit(page)
    expect(alarm).to_contain_text("Acknowledged by desk")  # its door is still open

    page.goto(f"{gateway.url}/site?id={quote('a/b&c#d', safe='')}")
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("[data-event=acknowledged]")).to_contain_text("desk · <b>Police</b> called")
    expect(page.locator(".totals")).to_contain_text("Sabotage")
    assert page.locator("main img, main b, main i").count() == 0


def test_maintenance_closing_by_hand_and_forgetting(start, page):
    gateway = start(timezone="Europe/Berlin")
    gateway.add_operator()
    gateway.hear(1003, TECHNICAL)
    gateway.hear(7777, OK)
    page.goto(gateway.url)
    expect(page.locator(".tile")).to_have_count(5)

    press(page, "Start maintenance")
    log_in(page)
    page.locator("[name=area]").select_option(label="Behausen (2)")
    page.locator("[name=scope]").select_option("all")
    page.locator("[name=hours]").select_option("")
    submit(page, reason="New roof", until="2020-01-01T10:00")
    expect(page.locator("dialog")).to_contain_text("must lie in the future")
    end = datetime.now(ZoneInfo("Europe/Berlin")) + timedelta(days=2)
    end = end.replace(hour=12, minute=30, second=0, microsecond=0)
    submit(page, until=f"{end:%Y-%m-%dT%H:%M}")
    expect(page.locator(".tile[data-marks=maintenance]")).to_have_count(2)
    expect(page.locator(".alarm")).to_contain_text("Maintenance")
    [spell] = gateway.api("maintenance")
    assert (spell["sites"], datetime.fromisoformat(spell["until"])) == (["s003", "s004"], end)

    page.locator(".tile", has_text="Rathaus").click()
    press(page, "End")
    submit(page)
    expect(page.locator(".spell")).to_have_count(0)
    assert gateway.api("maintenance")[0]["sites"] == ["s004"]

    press(page, "Close by hand")
    submit(page, reason="Repaired")
    expect(page.locator(".state")).to_have_text("OK")
    assert newest(gateway, "cleared")["reason"] == "Repaired"

    page.go_back()
    page.locator(".tile[data-marks=unlisted]").click()
    press(page, "Forget sender")
    submit(page)
    expect(page.get_by_text("There is no such site: 7777")).to_be_visible()


def test_nothing_is_green_without_gateway_or_radio(start, page):
    gateway = start()
    gateway.hear(1003, OK)
    page.goto(gateway.url)
    banner, figure = page.locator(".banner"), page.locator(".figure strong")

    def expect_sight():
        expect(figure).to_have_text("1")
        expect(banner).to_have_count(0)
        assert green_things(page) > 0

    def expect_blindness(words):
        expect(banner).to_contain_text(words)
        expect(figure).to_have_text("?")
        expect(page.get_by_text("No open alarms")).to_have_count(0)
        assert green_things(page) == 0

    expect_sight()
    gateway.freeze()
    expect_blindness("No connection to the gateway")
    gateway.thaw()
    expect_sight()

    gateway.radio.unplug()
    expect_blindness("No radio is listening")
    gateway.radio.plug()
    expect_sight()

    page.get_by_role("link", name="History").click()
    expect(page.locator("[data-event=not_listening]").first).to_contain_text(", until ")

    gateway.stop()
    gateway.settings["language"] = "de"
    gateway.write_settings()
    gateway.start()
    expect(page.get_by_role("link", name="Verlauf")).to_be_visible()


def test_what_the_gateway_says_of_itself(start, page):
    """The answers are the daemon's, with health, clock and one site changed on the way."""
    gateway = start()
    gateway.hear(1003, TECHNICAL)
    raised = datetime.fromisoformat(newest(gateway, "raised")["time"])
    health = {"problems": ["mqtt: connection refused"]}

    def altered(route):
        overview = json.loads(fetch(route.request.url)[1])
        overview["gateway"] |= health
        for site in overview["sites"]:
            site["monitored"] = site["site"] != "s004"
        route.fulfill(json=overview | {"time": (raised + timedelta(hours=3)).isoformat()})

    page.route("**/overview?*", altered)
    page.goto(gateway.url)
    expect(page.locator("[role=alert] .notice")).to_contain_text("mqtt: connection refused")
    expect(page.locator(".banner")).to_have_count(0)
    expect(page.locator(".age")).to_have_text("3 h")
    expect(page.locator(".tile[data-look=unmonitored]")).to_have_text("Neubau")

    health |= {"problems": ["engine has hung for over 30 s"], "stuck": True}
    expect(page.locator(".banner")).to_contain_text("not processing messages")

    with page.expect_event("load"):
        health["version"] = "another"
    page.unroute_all(behavior="ignoreErrors")


def test_a_wall_display_logs_in_by_token_and_notices_losing_it(start, page, tmp_path):
    ring = [[9.9, 50.9], [10.3, 50.9], [10.3, 51.2], [9.9, 50.9]]
    shape = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    (tmp_path / "outline.json").write_text(json.dumps(shape))
    accounts = Accounts(tmp_path / "data")
    token = accounts.make_token("wall", read_only=True)
    gateway = start(web={"public_url": "http://board.example.org", "outline": "outline.json"})
    gateway.stop()
    gateway.settings["web"]["tile_url"] = gateway.url + "/no-such-tiles/{z}/{x}/{y}.png"
    gateway.write_settings()
    gateway.start()
    for path in ("board/outline.json", "board/map.json"):
        assert fetch(f"{gateway.url}/{path}")[0] == 401

    page.goto(f"{gateway.url}/#token={token}")
    expect(page.locator(".tile")).to_have_count(4)
    assert page.url == f"{gateway.url}/"
    expect(page.locator("path.outline")).to_have_attribute("d", re.compile(r"^M[^L]+(L[^L]+){3}$"))
    expect(page.locator(".imagery image.missing").first).to_be_attached()

    page.reload()
    expect(page.locator(".tile")).to_have_count(4)
    accounts.remove("wall")
    expect(page.locator(".banner")).to_contain_text("Not logged in")
    assert green_things(page) == 0


def test_only_a_new_critical_alarm_sounds(start, page):
    gateway = start()
    gateway.api("maintenance", {"sites": ["s002"], "reason": "Paint", "hours": 1})
    page.add_init_script(COUNT_NOTES)
    page.goto(gateway.url)
    press(page, "Sound off")
    sample = eventually(lambda: page.evaluate("notes"), what="the sample")

    gateway.hear(1003, MAINS)
    gateway.hear(1002, OPENED)
    expect(page.locator(".alarm")).to_have_count(2)
    assert page.evaluate("notes") == sample

    gateway.hear(1003, BATTERY)
    expect(page.locator(".alarm").first).to_contain_text("Mains and battery failure")
    alarm = page.evaluate("notes")
    assert alarm > sample

    gateway.radio.unplug()
    expect(page.locator(".banner")).to_be_visible()
    assert page.evaluate("notes") > alarm


def test_a_blocked_sound_is_announced(start, page):
    page.add_init_script("localStorage.sound = 'on'")
    # A look at the page counts as a user's gesture, so there is none until the page has started.
    with page.expect_request("**/overview?*"):
        page.goto(start().url)
    expect(page.locator(".sound-blocked")).to_be_visible()
    page.locator(".readiness").click()
    expect(page.locator(".sound-blocked")).to_be_hidden()


def test_search_filter_map_and_report(start, page):
    page.goto(start().url)
    tiles, markers = page.locator(".tile"), page.locator(".markers use")
    expect(markers).to_have_count(3)

    def places():
        return [(it.bounding_box()["x"], it.bounding_box()["y"]) for it in markers.all()]

    fitted = places()
    assert len(set(fitted)) == 3, "two of the sites share their coordinates"
    press(page, "Zoom in")
    eventually(lambda: places() != fitted, what="the zoom")
    press(page, "Show everything")
    eventually(lambda: places() == fitted, what="the fit")

    page.get_by_role("searchbox").fill("muhle")
    expect(tiles).to_have_text(["Mühle"])
    expect(markers).to_have_count(1)
    page.get_by_role("searchbox").fill("")
    press(page, "1 without coordinates")
    expect(tiles).to_have_text(["Neubau"])
    page.get_by_label("Filter").select_option("all")
    page.locator(".markers a", has_text="Rathaus").click()
    expect(page.locator("h1")).to_have_text("Rathaus")

    page.get_by_role("link", name="Reports").click()
    page.get_by_label("Municipality").select_option("Behausen")
    with page.expect_popup() as opened:
        press(page, "Open printable report")
    expect(opened.value.locator("body")).to_contain_text("Rathaus")
    assert parse_qs(urlsplit(opened.value.url).query)["municipality"] == ["Behausen"]
    with page.expect_download() as download:
        press(page, "Sites as CSV")
    assert "Rathaus" in download.value.path().read_text(encoding="utf-8-sig")


def test_a_district_fits_a_wall_and_a_phone(start, page):
    gateway = start(district.as_csv(district.fictional_district()), language="de")
    page.goto(gateway.url)
    expect(page.locator(".tile")).to_have_count(126)
    expect(page.locator(".tile").last).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollHeight") == 1080

    page.set_viewport_size(PHONE)
    for path, shown in (("/", ".tile"), ("/site?id=s001", ".totals"), ("/history", ".event")):
        page.goto(gateway.url + path)
        expect(page.locator(shown).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_among_2000_sites_a_power_cut_buries_nothing_and_a_change_redraws_little(start, page):
    rows = (
        f"{n},Site {n},Town {n // 40},{50 + n // 40 / 50},{9 + n % 40 / 25}" for n in range(1, 2001)
    )
    gateway = start("\n".join(["issi,name,municipality,lat,lon", *rows]))
    gateway.hear(1500, OPENED)
    for issi in range(1, 201):
        gateway.radio.send_status(issi, MAINS)
    page.goto(gateway.url)
    expect(page.locator(".outages")).to_have_attribute("d", re.compile("^(M[^M]+){200}$"))
    expect(page.locator(".alarm strong")).to_have_text(["Sabotage", "Mains failure · 200 sites"])

    page.evaluate("""() => {
        window.added = 0;
        new MutationObserver((changes) => changes.forEach((it) => added += it.addedNodes.length))
            .observe(document.querySelector("main"), {childList: true, subtree: true});
    }""")
    gateway.hear(1999, TECHNICAL)
    expect(page.locator(".markers .unavailable")).to_have_count(1)
    assert 0 < page.evaluate("added") < 100

    page.locator("summary").click()
    expect(page.locator(".folded li")).to_have_count(200)
    page.locator("[type=search]").fill("site 1999")
    expect(page.locator(".tile")).to_have_text(["Site 1999"])
