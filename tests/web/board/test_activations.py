"""Activations and deadlines on the board, in Chromium, on the real daemon."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from gateway.simulator import district
from gateway.simulator.player import ALARM_GROUP, callout_sds
from tests.support.browser import (
    COUNT_NOTES,
    MARKUP,
    MARKUP_SITES,
    PHONE,
    green_things,
    log_in,
    press,
    submit,
)
from tests.support.waiting import eventually

TRIGGERED, NOT_TRIGGERED, REJECTED, MAINS, BATTERY = 0xE000, 0xE001, 0xE003, 0xE008, 0xE009


def choose(page, **labels):
    for name, label in labels.items():
        page.locator(f"dialog [name={name}]").select_option(label=label)


def test_a_result_names_who_failed_and_blames_no_siren_without_a_radio(start, page):
    gateway = start(MARKUP_SITES + ",s005,Turm,motor,Behausen,,\n")
    page.goto(gateway.url)
    expect(page.get_by_text("No open alarms")).to_be_visible()
    expect(page.locator(".strip")).to_be_hidden()

    gateway.api("activations", {"programme": "warning", "window": 2})
    gateway.hear(1001, NOT_TRIGGERED)
    gateway.hear(1002, TRIGGERED)
    tally = page.locator(".strip .activation")
    expect(tally.locator(".failures")).to_have_text(
        [f"1 Not triggered{MARKUP}", "2 No replyNeubau · Rathaus", "1 UnknownTurm"]
    )
    marked = page.locator(".tile[data-marks~=missed_activation]")
    expect(marked).to_have_text([MARKUP, "Neubau", "Rathaus"])
    gateway.hear(1003, TRIGGERED)  # late
    expect(marked).to_have_text([MARKUP, "Neubau"])
    expect(page.locator(".markers .missed")).to_have_count(1)  # Neubau has no coordinates

    tally.click()
    expect(page.locator(".outcome h2")).to_have_text(
        ["1 Not triggered", "1 No reply", "1 Unknown", "2 Triggered"]
    )
    expect(page.locator(".outcome a")).to_have_text([MARKUP, "Neubau", "Turm", "Mühle", "Rathaus"])
    expect(page.locator(".outcome", has_text="Turm")).to_contain_text("Not the siren's fault")
    for link, kind in (("Open printable report", "text/html"), ("Sites as CSV", "text/csv")):
        address = page.get_by_role("link", name=link).get_attribute("href")
        report = page.request.get(gateway.url + address)
        assert report.headers["content-type"].startswith(kind)
        assert "Neubau" in report.text()

    page.get_by_role("link", name="Neubau").click()
    expect(page.locator("[data-event=activation_closed]")).to_contain_text("This siren: No reply")
    page.get_by_role("link", name="History").click()
    expect(page.locator("[data-event=activation_corrected]")).to_contain_text(
        "Result corrected: Warning1 Not triggered · 1 No reply · 1 Unknown · 2 Triggered"
    )
    page.goto(f"{gateway.url}/activation?id=999999")
    expect(page.get_by_text("There is no such activation: 999999")).to_be_visible()


def test_an_operator_expects_one_and_watches_it_beside_one_nobody_announced(start, page):
    gateway = start()
    gateway.add_operator()
    page.goto(f"{gateway.url}/activations")
    expect(page.get_by_text("No activations yet.")).to_be_visible()
    press(page, "Expect an activation")
    log_in(page)
    expect(page.locator("dialog")).to_contain_text("This triggers no siren.")
    choose(page, programme="Fire", area="<i>Ahausen</i> (2)", wait="10 min")
    submit(page)
    expect(page.locator(".activation-row .results")).to_have_text("2 Waiting")

    page.get_by_role("link", name="Overview").click()
    gateway.hear(1001, TRIGGERED)
    gateway.hear(1003, TRIGGERED)
    expected, unannounced = (page.locator(".strip .activation").nth(it) for it in (0, 1))
    expect(expected.locator(".figure")).to_have_text("1of 2")
    expect(expected.locator(".progress")).to_contain_text("9:")
    expect(unannounced.locator(".figure")).to_have_text("1")
    expect(unannounced).to_contain_text("unknown whether any siren is missing")
    expect(unannounced.locator(".meter")).to_have_count(0)

    eventually(lambda: any(it["event"] == "activation_tally" for it in gateway.api("events")))
    page.get_by_role("link", name="History").click()
    expect(page.locator("[data-event=activation_opened]").last).to_contain_text("by desk")
    expect(page.locator("[data-event=activation_tally]")).to_have_count(0)

    page.go_back()
    gateway.radio.unplug()
    expect(page.locator(".banner")).to_be_visible()
    assert green_things(page) == 0


def test_two_tallies_fit_a_wall_and_a_phone_and_a_third_is_counted(start, page):
    sites = district.fictional_district()
    gateway = start(district.as_csv(sites), language="de")
    gateway.api("activations", {"programme": "warning", "window": 1.5})
    gateway.hear(sites[0].issi, NOT_TRIGGERED)
    gateway.hear(sites[1].issi, REJECTED)
    page.goto(gateway.url)
    expect(page.locator(".failures")).to_have_count(3)
    gateway.api("activations", {"programme": "test", "sites": [sites[2].id], "window": 1})
    gateway.hear(sites[2].issi, TRIGGERED)
    gateway.api("activations", {"programme": "all_clear"})

    expect(page.locator(".strip h2")).to_have_text(["Warnung", "Entwarnung"])
    expect(page.locator(".strip .more")).to_have_text("1 weitere")
    hidden = "(node) => node.scrollHeight - node.clientHeight"
    eventually(lambda: page.locator(".tiles .scrolls").evaluate(hidden) == 0, what="tiles to fit")
    assert page.locator("html").evaluate(hidden) == 0
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_an_unauthorised_callout_is_shown_and_sounds(start, page):
    gateway = start(activations={"authorised_senders": [9000]})
    page.add_init_script(COUNT_NOTES)
    page.goto(f"{gateway.url}/history")
    expect(page.locator(".sight")).to_have_text("Listening")
    press(page, "Sound off")
    sample = eventually(lambda: page.evaluate("notes"), what="the sample")

    assert gateway.radio.send_sds(6666, callout_sds(1, 0x2001), ALARM_GROUP)
    expect(page.locator(".notice.callout")).to_contain_text("Unauthorised Callout:sender 6666")
    assert page.evaluate("notes") > sample
    expect(page.locator("[data-event=unauthorised_callout]")).to_contain_text("sender 6666 · 2001")


def test_deadlines_run_beside_the_alarm_and_a_recorded_service_ends_one(start, page):
    long_ago, lately = (datetime.now(UTC).date() - timedelta(days) for days in (400, 3))
    gateway = start(
        f"issi,id,name,kind,last_service\n1001,a/b,{MARKUP},building_radio,{long_ago}\n"
    )
    gateway.add_operator()
    gateway.hear(1001, MAINS)
    page.goto(gateway.url)
    tags = page.locator(".alarm .tag")
    expect(tags).to_have_text(["Battery (estimate): about 11 h left", "Repair deadline: 11 h left"])
    gateway.hear(1001, BATTERY)
    expect(tags).to_have_text(["Repair deadline: 11 h left"])
    expect(page.locator(".deadline")).to_contain_text([f"days overdue{MARKUP}"])

    page.locator(".deadline a").click()
    expect(page.locator(".deadline")).to_contain_text(
        ["may be far less", "due", "overdue", "No date"]
    )
    press(page, "Record a visit")
    log_in(page)
    choose(page, visit="Service")
    submit(page, date=str(lately), comment=MARKUP)
    expect(page.locator(".deadline", has_text="Service")).to_contain_text("days left")
    expect(page.locator("[data-event=visit_recorded]")).to_contain_text(f"by desk · {MARKUP}")
    assert gateway.api("events")[0]["date"] == str(lately)
    page.get_by_role("link", name="Overview").click()
    expect(page.locator(".deadlines")).to_be_hidden()
