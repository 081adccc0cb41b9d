"""The desk and the phone: on a quiet day, in a blackout with seven sabotages, and under axe."""

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_findings
from tests.support.browser import PHONE, WALL, chromium, log_in, press
from tests.support.desk import keep_picture, site_list
from tests.web.board import conftest as board

page, start = board.page, board.start

OK, TECHNICAL, OPENED, MAINS = 0xE004, 0xE005, 0xE007, 0xE008
LAPTOP = {"width": 1366, "height": 768}

# Counts by what is painted on top, not by the page's own arithmetic.
READABLE_ALARMS = """() => [...document.querySelectorAll(".alarms .alarm")].filter((row) => {
    const { left, bottom } = row.querySelector(".where").getBoundingClientRect();
    return row.contains(document.elementFromPoint(left + 2, bottom - 1));
}).reduce((sum, row) => sum + Number(row.dataset.count ?? 1), 0)"""

CUT_OFF = """() => [...document.querySelectorAll(".top, .top nav, .readiness, .legend")]
    .filter((it) => it.scrollWidth > it.clientWidth).map((it) => it.className || it.tagName)"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def send(gateway, issis, code):
    for issi in issis[:-1]:
        gateway.radio.send_status(issi, code)
    gateway.hear(issis[-1], code)


def expect_each_alarm_seen_or_counted(page, total):
    page.wait_for_function(
        f"""() => {{
            const sign = document.querySelector(".edge-sign");
            const {{ height, bottom }} = sign.getBoundingClientRect();
            const isShown = height && bottom <= innerHeight;
            const below = isShown ? sign.innerText.match(/[\\d.]+/)[0] : "0";
            return ({READABLE_ALARMS})() + Number(below.replace(".", "")) === {total};
        }}""",
    )


@pytest.mark.parametrize("count", [20, 500, 5000])
def test_trouble_comes_first_and_no_alarm_is_out_of_sight_unsaid(start, page, count):
    gateway = start(site_list(count), language="de")
    send(gateway, range(1, count + 1), OK)
    page.goto(gateway.url)
    expect(page.locator(".readiness strong")).to_have_text(f"{count:,}".replace(",", "."))
    expect(page.locator(".trouble, .edge-sign:visible")).to_have_count(0)
    keep_picture(page, f"{count}-quiet")
    page.set_viewport_size(PHONE)
    assert page.locator(".overview > .finder").bounding_box()["y"] < PHONE["height"] / 5
    keep_picture(page, f"{count}-quiet-phone")

    dark, opened = range(1, count * 2 // 5 + 1), range(count - 6, count + 1)
    send(gateway, dark, MAINS)
    send(gateway, opened, OPENED)
    total = len(dark) + 7
    expect(page.locator(".alarms h2 .count")).to_have_text(f"{total:,}".replace(",", "."))
    page.set_viewport_size({"width": 800, "height": 1100})
    assert page.evaluate(CUT_OFF) == []
    for name, screen in (("wide", WALL), ("laptop", LAPTOP), ("phone", PHONE)):
        page.set_viewport_size(screen)
        expect_each_alarm_seen_or_counted(page, total)
        assert page.evaluate(CUT_OFF) == []
        keep_picture(page, f"{count}-blackout-{name}")
        if screen is not PHONE:
            seventh = page.locator(".tile >> nth=6")
            expect(seventh).to_have_attribute("data-look", "sabotage")
            expect(seventh).to_be_in_viewport(ratio=1)
    expect(page.locator(".edge-sign")).to_contain_text("kritisch")

    gateway.api("activations", {"programme": "warning"})
    warning = page.locator(".activation")
    expect(warning).to_be_in_viewport(ratio=1)
    tops = [page.locator(it).bounding_box()["y"] for it in (".activation", ".finder", ".alarms")]
    assert tops == sorted(tops)
    expect_each_alarm_seen_or_counted(page, total)
    keep_picture(page, f"{count}-warning-phone")
    page.locator(".finder input").fill(f"s{count} schule")
    expect(page.locator(".tile")).to_have_text([f"Schule {count}"])
    expect(page.locator(".tile")).to_be_in_viewport(ratio=1)
    expect_each_alarm_seen_or_counted(page, total)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_axe_finds_nothing_serious_on_any_page_or_dialog(start, page):
    gateway = start(rules={"deaf_tolerance": 0.01})
    gateway.add_operator()
    gateway.api("maintenance", {"sites": ["s002"], "reason": "Paint", "hours": 1})
    gateway.hear(1003, OK)
    gateway.radio.unplug()
    gateway.wait_until_listening(False)
    gateway.radio.plug()
    gateway.wait_until_listening()
    gateway.api("activations", {"programme": "warning", "window": 1})
    gateway.hear(1001, OPENED, MAINS)
    gateway.hear(1002, TECHNICAL)
    gateway.hear(7777, OK)
    number = gateway.api("activations")[0]["activation"]
    found = {}

    def check(name, shown):
        expect(page.locator(shown).first).to_be_visible()
        found[name] = serious_findings(page)

    page.goto(gateway.url)
    press(page, "Acknowledge")
    check("log-in", "dialog")
    log_in(page)
    check("Acknowledge", "dialog [name=comment]")
    for path, shown, dialogs in (
        ("/", ".tile", ["Start maintenance", "Confirm"]),
        ("/site?id=s002", ".event", ["Close by hand", "End", "Record a visit"]),
        ("/site?id=7777", ".event", ["Forget sender"]),
        ("/activations", ".activation-row", ["Expect an activation"]),
        (f"/activation?id={number}", ".outcome", []),
        ("/history", ".event", []),
        ("/reports", "form", ["desk"]),
        ("/docs/runbook.md", "h1", []),
        ("/api/v1/report", "h1", []),
        (f"/api/v1/activations/{number}/report", "h1", []),
    ):
        page.goto(gateway.url + path)
        check(path, shown)
        for name in dialogs:
            page.get_by_role("button", name=name).first.click()
            check(name, "dialog")
            page.keyboard.press("Escape")
    page.goto(gateway.url)
    page.set_viewport_size(PHONE)
    gateway.radio.unplug()
    check("deaf, on a phone", ".banner")
    assert not any(found.values()), "\n".join(f"{at}: {it}" for at in found for it in found[at])


def test_a_crowd_is_drawn_with_few_elements_and_each_site_can_be_reached(start, page):
    gateway = start(site_list(450))
    send(gateway, range(1, 451), MAINS)
    gateway.hear(450, OPENED)
    page.goto(gateway.url)
    expect(page.locator(".markers use")).to_have_class(["icon sabotage"])
    expect(page.locator(".tile")).to_have_count(400)
    press(page, "and 50 more")
    expect(page.locator(".tile")).to_have_count(450)
    expect(page.locator(".tile >> nth=400")).to_be_focused()

    page.locator(".finder input").fill("s77 30005")
    spot = page.locator(".markers a", has_text="Schule 77:")
    expect(page.locator(".markers a")).to_have_count(1)
    box = spot.bounding_box()
    page.locator(".finder input").fill("")
    expect(spot).to_have_count(0)
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".title")).to_have_text("Schule 77Hauptstraße 77, 30005 Gemeinde 6")


def test_a_busy_page_does_not_blame_the_gateway(start, page):
    gateway = start()
    page.goto(gateway.url)
    expect(page.locator("html")).to_have_attribute("data-sight", "live")
    page.evaluate(
        """() => {
            const root = document.documentElement;
            window.sights = new Set();
            const observer = new MutationObserver(() => sights.add(root.dataset.sight));
            observer.observe(root, { attributes: true });
            for (const end = performance.now() + 6000; performance.now() < end; );
        }"""
    )
    gateway.hear(1001, OPENED)
    expect(page.locator(".tile[data-look=sabotage]")).to_be_visible()
    assert page.evaluate("[...sights]") == ["live"]
    gateway.stop()
    expect(page.locator(".banner")).to_contain_text("No connection")
