"""What a German reader gets of the gateway's problems, refusals and plurals."""

import json
import signal

from playwright.sync_api import expect

from tests.support.browser import MARKUP_SITES, log_in, press, submit
from tests.support.daemon import fetch


def test_problems_and_reasons_are_german_and_the_json_english(start, page):
    gateway = start(language="de")
    page.goto(f"{gateway.url}/history")
    gateway.set_sites(MARKUP_SITES + "1001,twice,Twice,motor,,,\n")
    gateway.process.send_signal(signal.SIGHUP)
    expect(page.locator("[role=alert] .notice")).to_contain_text("Standortliste")
    assert gateway.health()["problems"][0].startswith("the site list is refused")

    gateway.radio.unplug()
    expect(page.locator(".banner .cause")).to_contain_text("Funkgerät")
    expect(page.locator(".banner")).not_to_contain_text("listening")
    event = next(it for it in gateway.api("events") if it["event"] == "not_listening")
    assert event["local_reason"] != event["reason"] == event["coded_reason"]["text"]
    row = page.locator("[data-event=not_listening]").first
    expect(row).to_contain_text(event["local_reason"])


def test_a_refusal_is_german_and_one_is_singular(start, page):
    gateway = start(language="de")
    gateway.add_operator()
    gateway.hear(1001, 0xE004)
    page.goto(gateway.url)
    expect(page.locator(".readiness h1")).to_have_text("Sirenen kann auslösen")
    gateway.hear(1002, 0xE004)
    expect(page.locator(".readiness h1")).to_have_text("Sirenen können auslösen")

    page.goto(f"{gateway.url}/site?id=s002")
    press(page, "Wartung beginnen")
    log_in(page)
    page.locator("dialog [name=reason]").evaluate("(input) => input.removeAttribute('pattern')")
    submit(page, reason=" ")
    expect(page.locator("dialog .problem")).to_contain_text("abgelehnt: das Feld „reason“")

    body = {"reason": "Roof", "hours": 1, "municipality": "Nowhere"}
    answer = json.loads(fetch(f"{gateway.url}/api/v1/maintenance", body, gateway.authorization)[1])
    assert answer["error"] == "no listed site lies in that area; check its spelling"
    assert answer["coded_error"]["code"] == "request.empty_area"
    assert answer["local_error"].startswith("in diesem Gebiet liegt kein Standort")
