"""Fictional districts of any size for /wall, and what must hold on its screen."""

import math
import os
import re
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import expect

from gateway.fleet.vocabulary import SIREN_KINDS
from gateway.simulator import district
from gateway.simulator.radio import SimulatedRadio
from gateway.web.access.accounts import Accounts
from tests.support.accessibility import serious_findings
from tests.support.browser import WALL
from tests.support.daemon import Gateway
from tests.support.waiting import eventually

TRIGGERED, OK, TECHNICAL, SABOTAGE, MAINS, BATTERY = 0xE000, 0xE004, 0xE005, 0xE007, 0xE008, 0xE009
SCREENS = [(1280, 720), (1366, 768), (1920, 1200), (3440, 1440), (3840, 2160), (1080, 1920)]
CONTROLS = "a, button, input, select, textarea, [tabindex]"

_FLAWS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const box = (node) => node.getBoundingClientRect();
    const inside = (a, b) =>
        a.left > b.left - 1 && a.right < b.right + 1 &&
        a.top > b.top - 1 && a.bottom < b.bottom + 1;
    const overlap = (a, b) =>
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const screen = { left: 0, top: 0, right: innerWidth, bottom: innerHeight };
    const names = all(".names text");
    const obstacles = [...names, ...all(".markers .sabotage")];
    const found = {
        overflows: all("html, body, .top, main, .card, .groups, .municipalities, .notices, .notes")
            .filter((it) => it.scrollHeight > it.clientHeight || it.scrollWidth > it.clientWidth),
        "is off the screen": all(".top *, .site, .more, .briefly li, .municipality, .headline")
            .filter((it) => !inside(box(it), screen)),
        "is small": all(".name").filter((it) => parseFloat(getComputedStyle(it).fontSize) < 24),
        "is off the map": names.filter((it) => !inside(box(it), box(it.closest(".canvas")))),
        collides: names.filter((a) => obstacles.some((b) => a !== b && overlap(box(a), box(b)))),
    };
    return Object.entries(found).flatMap(([flaw, nodes]) =>
        nodes.map((it) => `${it.getAttribute("class")} ${it.textContent.slice(0, 30)} ${flaw}`));
}"""


def sites_of(count):
    """The fictional district, as often side by side as it takes."""
    one = district.fictional_district()
    if count < len(one):
        return one[:: len(one) // count][:count]
    across = math.ceil(math.sqrt(count / len(one)))

    def copy_of(number):
        copy, site = number // len(one), one[number % len(one)]
        return replace(
            site,
            id=f"s{number}",
            issi=10_000 + number,
            municipality=f"{site.municipality} {copy + 1}" if copy else site.municipality,
            lat=round(site.lat + 0.36 * (copy // across), 5),
            lon=round(site.lon + 0.7 * (copy % across), 5),
            addresses=(),
            rics=(),
        )

    return [copy_of(number) for number in range(count)]


@contextmanager
def quiet_day(folder, sites, **settings):
    """A daemon that is exposed, so that reading takes its `token`, with every site heard."""
    token = Accounts(folder / "data").make_token("wall", read_only=True)
    settings |= {
        "debounce": {fault: {"raise_after": 0} for fault in ("mains", "battery")},
        "web": {"public_url": "http://board.example.org"},
    }
    with (
        SimulatedRadio() as radio,
        Gateway(folder, radio, district.as_csv(sites), **settings) as it,
    ):
        it.token = token
        send(it, sites, OK)
        yield it


def send(gateway, sites, code):
    def accepted():
        return gateway.metric("siren_gateway_messages_total", result="accepted")

    for first in range(0, len(sites), 500):
        batch = sites[first : first + 500]
        goal = accepted() + len(batch)
        for site in batch:
            assert gateway.radio.send_status(site.issi, code)
        eventually(lambda goal=goal: accepted() >= goal, timeout=90, what="the statuses")


def black_out(gateway, sites):
    """Three in five lose mains, seven are broken into, and a warning runs. Returns the seven."""
    opened = sites[1 :: len(sites) // 7][:7]
    send(gateway, sites[: len(sites) * 3 // 5], MAINS)
    send(gateway, sites[:2], BATTERY)
    send(gateway, sites[-1:], TECHNICAL)
    send(gateway, opened, SABOTAGE)
    gateway.api("activations", {"programme": "warning", "window": 900})
    send(gateway, [it for it in sites[-len(sites) // 4 : -1] if it.kind in SIREN_KINDS], TRIGGERED)
    return opened


def _numbers(locator):
    texts = locator.all_text_contents()
    return [int(re.search(r"\d+", re.sub(r"(?<=\d)[.,](?=\d)", "", it))[0]) for it in texts]


def assert_nothing_is_lost(page, overview):
    """Whatever is not named is counted."""
    assert page.evaluate(_FLAWS) == []
    for group in page.locator(".group:has(ul)").all():
        shown = group.locator(".site").count() + sum(_numbers(group.locator(".more")))
        assert [shown] == _numbers(group.locator("h3 b"))
    alarms = {
        (s["site"], it["kind"]) for s in overview["sites"] for it in s["alarms"] if it["open"]
    }
    assert _numbers(page.locator(".total")) == [len(alarms)]
    assert sum(_numbers(page.locator(".group h3 b, .briefly b"))) == len(alarms)
    areas = len({it["municipality"] for it in overview["sites"]})
    tiles = page.locator(".municipality").count()
    assert tiles + sum(_numbers(page.locator(".municipalities .more"))) == areas
    labels = page.locator(".names text").count()
    assert labels > 0
    assert labels + sum(_numbers(page.locator(".unnamed:not(:empty)"))) == areas


def assert_readable(page, gateway, picture, screens=SCREENS):
    """Leaves a picture of each screen in the folder that WALL_PICTURES names."""
    overview = gateway.api("overview")
    for name in ("can_sound", "cannot_sound", "not_known"):
        figure = page.locator(f"[data-readiness={name}] strong")
        expect(figure).to_have_text(
            re.compile("^" + f"{overview['counts'][name]:,}".replace(",", "[.,]") + "$")
        )
    for width, height in [*screens, WALL.values()]:
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate(
            "async () => { for (const _ of '123') await new Promise(requestAnimationFrame) }"
        )
        if folder := os.environ.get("WALL_PICTURES"):
            page.screenshot(path=Path(folder) / f"{picture}-{width}x{height}.png")
        assert_nothing_is_lost(page, overview)
    expect(page.locator(CONTROLS)).to_have_count(0)
    assert serious_findings(page) == []


def assert_quiet_then_blackout(page, gateway, sites, screens=SCREENS):
    page.goto(f"{gateway.url}/wall?theme=dark#token={gateway.token}")
    expect(page.locator(".calm .ok")).to_be_visible()
    assert "token" not in page.url
    expect(page.locator(".site, .municipality:not([data-look=ok])")).to_have_count(0)
    assert_readable(page, gateway, f"quiet-{len(sites)}", screens)

    opened = black_out(gateway, sites)
    triggered = gateway.api("activations")[0]["tally"]["triggered"]
    expect(page.locator(".activation[data-standing=open] .score strong")).to_have_text(
        re.compile(f"{triggered:,}".replace(",", "[.,]"))
    )
    assert_readable(page, gateway, f"blackout-{len(sites)}", screens)
    worst = page.locator(".group").first
    expect(worst.locator("h3")).to_have_text("7Sabotage")
    assert sorted(worst.locator(".name").all_text_contents()) == sorted(it.name for it in opened)
    expect(page.locator(".municipality").first).to_have_attribute("data-look", "sabotage")
    expect(page.locator(".calm")).to_have_count(0)
