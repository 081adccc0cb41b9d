"""The dispatcher's way through the board, in Chromium."""

import re

from playwright.sync_api import expect

from tests.support.browser import MARKUP, log_in, press, submit
from tests.support.desk import keep_picture, site_list
from tests.support.mail import CONTROL_ROOM, Inbox

TECHNICAL, OPENED, CLOSED = 0xE005, 0xE007, 0xE00B


def test_a_dispatcher_works_an_alarm_and_looks_it_up_later(start, page, tmp_path):
    with Inbox(tmp_path) as inbox:
        gateway = start(site_list(20), alerts=inbox.settings | {"group_wait": 600})
        gateway.add_operator()
        gateway.hear(2, TECHNICAL)
        gateway.hear(1, OPENED)
        page.goto(f"{gateway.url}/?q=schule+1&show=sabotage&view=map")
        sabotage, technical = page.locator(".alarm").first, page.locator(".alarm").last
        expect(sabotage).to_contain_text("send the police")
        expect(sabotage).to_contain_text("Hauptstraße 1, 30001 Gemeinde 2")
        expect(sabotage).to_contain_text(MARKUP)
        expect(sabotage.locator(".phone")).to_have_attribute("href", "tel:+4955510001")
        expect(sabotage.locator("[data-outcome=told]")).to_contain_text(CONTROL_ROOM)
        press(technical, "What to do")
        expect(technical).to_contain_text(f"{CONTROL_ROOM} (Mail): not yet told")

        expect(page.locator(".right .tile")).to_have_text(["Schule 1"])
        page.get_by_label("Filter").select_option("all")
        assert page.url.endswith("/?q=schule+1&view=map")

        sabotage.get_by_role("button", name="Acknowledge").press("Enter")
        log_in(page)
        submit(page, comment="Streife ist unterwegs")
        expect(sabotage).to_contain_text("Acknowledged by desk")
        expect(sabotage).to_be_focused()
        gateway.hear(1, CLOSED)
        expect(page.locator(".alarm:focus")).to_contain_text("Technical fault")

        page.goto(f"{gateway.url}/site?id=s2")
        expect(page.locator(".facts")).to_contain_text("51.22480, 9.28932")
        expect(page.locator(".map .markers use")).to_be_in_viewport()
        keep_picture(page, "site")

        page.goto(f"{gateway.url}/history?fault=technical")
        events = page.locator(".event .where")
        expect(events).to_have_text(["Schule 2"])
        gateway.hear(3, TECHNICAL)
        expect(events).to_have_text(["Schule 3", "Schule 2"])
        page.locator("select >> nth=1").select_option(label="Gemeinde 4 (2)")
        expect(events).to_have_text(["Schule 3"])
        page.reload()
        expect(page.locator("option:checked")).to_have_text(
            ["All", "Gemeinde 4 (2)", "Technical fault"]
        )
        keep_picture(page, "history")
        page.get_by_label("Last day").fill("2020-01-01")
        expect(page.get_by_text("No event matches.")).to_be_visible()
        page.get_by_label("First day").fill("2021-01-01")
        expect(page.locator(".events [role=alert]")).to_contain_text("before it begins")
        page.goto(f"{gateway.url}/history?q=streife")
        expect(page.locator(".event")).to_have_text([re.compile("Schule 1.*by desk")])
