"""What the board and `status` show of mail and paging, with a real mail server."""

import signal

import pytest
from playwright.sync_api import expect

from tests.support.browser import green_things
from tests.support.mail import CONTROL_ROOM, Inbox
from tests.support.vendors import Webhook
from tests.support.waiting import eventually

OPENED, MAINS = 0xE007, 0xE008


@pytest.fixture
def inbox(tmp_path):
    with Inbox(tmp_path) as inbox:
        yield inbox


def test_failing_mail_is_a_red_banner_on_every_page_until_it_works(start, page, inbox):
    with Webhook() as hook:
        gateway = start(alerts=inbox.settings, pager={"token": "secret", "target": [hook.target()]})
        eventually(lambda: "Mail: working\nPager: working" in gateway.cli("status").out)
        page.goto(gateway.url)
        expect(page.locator(".sight")).to_have_text("Listening")
        expect(page.locator(".banner")).to_have_count(0)

        inbox.stop()
        gateway.hear(1001, OPENED)
        banner = page.locator(".banner.telling")
        for path in ("/", "/site?id=s002", "/activations", "/history", "/reports"):
            page.goto(gateway.url + path)
            expect(banner).to_contain_text("Critical alarms are still paged")
        expect(banner).to_contain_text("cannot use 127.0.0.1")
        expect(banner).to_contain_text("1 message waits")
        expect(page.locator("[role=alert] .notice")).to_have_count(0)
        expect(page.locator("header.top")).to_contain_text("Notifications failing")
        assert "Notifications failing" in page.title()
        assert green_things(page) == 0
        lines = gateway.cli("status").out.splitlines()
        assert any(it.startswith("MAIL IS FAILING") for it in lines)
        assert "Mail: failing, 1 message waits" in lines

        page.goto(f"{gateway.url}/site?id=a%2Fb%26c%23d")
        told = page.locator("[data-event=told]")
        expect(told).to_contain_text(["Told: PagerTo webhook · Sabotage"])
        inbox.start()
        expect(banner).to_have_count(0)
        expect(told.first).to_contain_text(f"Told: MailTo {CONTROL_ROOM} · Sabotage")


def test_the_banner_is_german_and_stands_beside_the_deaf_and_the_lost_one(start, page, inbox):
    inbox.stop()
    gateway = start(alerts=inbox.settings, language="de")
    page.goto(gateway.url)
    telling, blind = page.locator(".banner.telling"), page.locator(".banner:not(.telling)")
    expect(telling).to_contain_text("Alarme erreichen womöglich niemanden")
    expect(telling.locator(".cause")).to_contain_text("Mail: ")
    expect(telling).not_to_contain_text("cannot")
    assert "ERREICHEN WOMÖGLICH NIEMANDEN" in gateway.cli("status").out
    gateway.radio.unplug()
    expect(blind).to_contain_text("Funkgerät")
    expect(blind).not_to_contain_text("Mail")
    expect(telling).to_be_visible()
    gateway.kill()
    expect(blind).to_contain_text("Keine Verbindung")
    expect(telling).to_be_visible()


@pytest.mark.parametrize(
    ("via", "mark"), [("gateway", "No mail or pager set up"), ("alertmanager", "")]
)
def test_the_header_says_when_nobody_would_be_told(start, page, via, mark):
    gateway = start()
    overview = gateway.api("overview") | {"via": via}
    page.route("**/api/v1/overview*", lambda route: route.fulfill(json=overview))
    page.goto(gateway.url)
    expect(page.locator(".sight")).to_have_text("Listening")
    expect(page.locator(".telling-mark")).to_have_text(mark)


def test_a_storms_mails_do_not_drown_the_history(start, page, inbox):
    typo = "typo@example.org"
    inbox.refusals = {typo: "550 no <b>such</b> user"}
    sites = "issi,id,name,email\n" + "".join(
        f"{2000 + n},m{n},Mast {n},{typo}\n" for n in range(200)
    )
    gateway = start(sites, alerts=inbox.settings | {"group_wait": 3, "group_interval": 3})
    for n in range(200):
        gateway.radio.send_status(2000 + n, MAINS)
    eventually(lambda: any("550" in it for it in gateway.health()["problems"]))
    eventually(lambda: any(it["event"] == "told" for it in gateway.api("events?site=m199")))
    gateway.set_sites(sites.replace(typo, ""))
    gateway.process.send_signal(signal.SIGHUP)
    gateway.api("trial", {})

    page.goto(f"{gateway.url}/site?id=m7")
    told, not_told = page.locator("[data-event=told]"), page.locator("[data-event=not_told]")
    expect(not_told).to_contain_text(f"Not delivered: MailTo {typo} · Mains failure")
    expect(not_told).to_contain_text("550 no <b>such</b> user")
    eventually(lambda: inbox.to(about="TEST"))
    expect(told).to_have_count(1)

    page.goto(f"{gateway.url}/history")
    expect(not_told).to_contain_text("200 sites")
    expect(page.locator("[data-event=raised]")).to_have_count(200)
    expect(told).to_have_count(0)
    page.get_by_label("Show who was told").check()
    expect(told.filter(has_text="200 sites")).to_have_count(1)
    expect(told.filter(has_text="TEST of the")).to_have_count(1)
    assert not any(
        it["event"] == "told" and "site" not in it for it in gateway.api("events?site=m7")
    )
