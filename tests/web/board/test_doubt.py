"""Doubt, limited maintenance and unconfirmed sirens on the board, on the real daemon."""

import json
import signal

from playwright.sync_api import expect

from tests.support.browser import COUNT_NOTES, log_in, press, submit
from tests.support.daemon import fetch
from tests.support.waiting import eventually

TRIGGERED, STORED, OK, OPENED, MAINS, OVERHEAT = 0xE000, 0xE002, 0xE004, 0xE007, 0xE008, 0xE00A
SITES = "issi,name,municipality\n" + "".join(
    f"{n},Site {n},{'Ahausen' if n <= 3 else 'Behausen'}\n" for n in range(1, 11)
)


def test_doubt_is_one_row_and_is_confirmed_by_area_and_site(start, page):
    gateway = start(SITES, rules={"deaf_tolerance": 0.01})
    gateway.add_operator()
    for issi in range(2, 11):
        gateway.hear(issi, OK)
    page.goto(gateway.url)
    rows, unknown = page.locator(".doubt strong"), page.locator("[data-readiness=not_known] b")
    expect(rows).to_have_text(["9 of 10 heard"])
    gateway.radio.unplug()
    expect(unknown).to_have_text("?")
    gateway.radio.plug()
    expect(rows).to_have_text(["Too long without listening", "9 of 10 heard"])
    expect(unknown).to_have_text("10")
    rows.last.click()
    expect(page.locator(".tile")).to_have_text(["Site 1"])

    press(page, "Confirm")
    log_in(page)
    page.locator("[name=area]").select_option(label="Ahausen (3)")
    expect(page.locator(".effects li")).to_have_text(
        ["1 site stays in doubt (Never heard)", "Confirms 2 sites: Too long without listening"]
    )
    submit(page, reason="Walked round")
    expect(unknown).to_have_text("8")

    page.goto(f"{gateway.url}/site?id=4")
    press(page, "Confirm")
    submit(page, reason="Tested")
    expect(page.locator(".state")).to_have_text("OK")
    page.get_by_role("link", name="History").click()
    expect(page.locator("[data-event=doubted] summary")).to_have_text(["9 sites"])
    expect(page.locator("[data-event=confirmed]").first).to_contain_text("by desk · Tested")
    expect(page.locator("[data-event=confirmed]").last).to_contain_text("Still in doubt: Never")


def test_grid_work_hushes_only_the_power(start, page):
    gateway = start(SITES)
    gateway.add_operator()
    page.add_init_script(COUNT_NOTES)
    page.goto(gateway.url)
    press(page, "Sound off")
    notes = eventually(lambda: page.evaluate("notes"), what="the sample")
    press(page, "Start maintenance")
    log_in(page)
    page.locator("[name=area]").select_option(label="Ahausen (3)")
    submit(page, reason="Grid work")
    expect(page.locator(".spell")).to_contain_text("Mutes only: Mains failure, Battery fault")
    gateway.api("maintenance", {"sites": ["4"], "reason": "Roof", "hours": 1})

    gateway.hear(1, MAINS)
    expect(page.locator(".alarm[data-urgency=muted]")).to_contain_text("Mains failure")
    assert page.evaluate("notes") == notes
    for issi, code, urgency in ((2, OPENED, "urgent"), (4, OVERHEAT, "critical")):
        gateway.hear(issi, code)
        expect(page.locator(f".alarm[data-urgency={urgency}]")).to_contain_text(f"Site {issi}")
        assert notes < (notes := page.evaluate("notes"))
    expect(page.locator(".tile[data-hushed]")).to_have_text(["Site 1", "Site 3"])


def test_a_result_names_each_siren_as_what_it_is(start, page):
    gateway = start(SITES, activations={"lock_out": 0.1})
    gateway.api("maintenance", {"sites": ["1"], "reason": "Roof", "hours": 1})
    gateway.api("activations", {"programme": "warning", "window": 2, "sites": list("1234")})
    gateway.hear(2, STORED)
    gateway.hear(4, TRIGGERED)
    page.goto(gateway.url)
    named = ["1 No replySite 3", "1 StoredSite 2", "1 In maintenanceSite 1"]
    expect(page.locator(".failures")).to_have_text(named)
    expect(page.locator(".tile[data-marks~=missed_activation]")).to_have_text(["Site 3"])
    assert "In maintenance  1" in gateway.cli("activation", "show").out

    def not_held(route):
        overview = json.loads(fetch(route.request.url)[1])
        overview["activations"][0]["not_held"] = True
        route.fulfill(json=overview)

    page.route("**/overview?*", not_held)
    expect(page.locator(".strip")).to_contain_text("Test apparently not held")
    expect(page.locator(".failures, .tile[data-marks~=missed_activation]")).to_have_count(0)
    page.unroute_all(behavior="ignoreErrors")


def test_the_history_tells_of_a_moved_issi_and_of_muted_openings(start, page):
    sites = "issi,id,name\n{},a,Mill\n{},b,School\n"
    gateway = start(sites.format(1, 2))
    gateway.api("maintenance", {"sites": ["b"], "reason": "Roof", "hours": 1})
    gateway.hear(2, OPENED, 0xE00B)
    gateway.api("maintenance/end", {"site": "b"})
    gateway.hear(1, OVERHEAT)
    gateway.set_sites(sites.format(2, 1))
    gateway.process.send_signal(signal.SIGHUP)
    page.goto(f"{gateway.url}/site?id=b")
    expect(page.locator("[data-event=maintenance_ended]")).to_contain_text("Cabinet opened: ")
    expect(page.locator("[data-event=site_changed]")).to_contain_text(
        "Its ISSI came from Mill · Faults taken over: Overheat"
    )
