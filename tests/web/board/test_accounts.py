"""Managing accounts and one's own password, in German."""

from playwright.sync_api import expect

from tests.support.accessibility import serious_findings
from tests.support.browser import log_in, press, submit
from tests.support.daemon import fetch


def test_an_administrator_makes_a_limited_account_whose_owner_changes_its_password(start, page):
    gateway = start(language="de")
    gateway.add_operator(admin=True)
    page.goto(f"{gateway.url}/accounts")
    press(page.locator("main"), "Anmelden")
    log_in(page)

    def account(name):
        return page.locator(".accounts li", has_text=name)

    press(account("desk"), "Entfernen")
    submit(page)
    expect(page.locator("dialog .problem")).to_contain_text("letzte Administrator")
    press(page, "Abbrechen")

    press(page, "Konto anlegen")
    page.get_by_label("Behausen").check()
    assert serious_findings(page) == []
    submit(page, name="bauhof", password="first password", again="first password")
    expect(account("bauhof")).to_contain_text("Behausen")

    press(page, "Konto anlegen")
    page.locator("[name=kind]").select_option("read_token")
    page.locator("[name=level]").select_option("all")
    submit(page, name="wand")
    token = {"Authorization": f"Bearer {page.locator('.token').inner_text()}"}
    press(page, "Schließen")
    assert fetch(f"{gateway.url}/api/v1/sites/s002", headers=token)[0] == 200
    press(account("wand"), "Rechte")
    page.locator("[name=level]").select_option("some")
    page.get_by_label("Behausen").check()
    submit(page)
    expect(account("wand")).to_contain_text("Behausen")
    assert fetch(f"{gateway.url}/api/v1/sites/s002", headers=token)[0] == 404
    assert serious_findings(page) == []
    press(account("wand"), "Entfernen")
    submit(page)
    expect(account("wand")).to_have_count(0)

    page.context.clear_cookies()
    page.goto(gateway.url)
    expect(page.locator("main")).to_contain_text("Ahausen")
    press(page, "Anmelden")
    with page.expect_event("load"):
        submit(page, name="bauhof", password="first password")
    expect(page.locator("main")).to_contain_text("Behausen")
    expect(page.locator("body")).not_to_contain_text("Ahausen")
    press(page, "bauhof")
    press(page, "Passwort ändern")
    submit(page, current="first password", password="second password", again="second passwort")
    expect(page.locator("dialog .problem")).to_contain_text("stimmen nicht überein")
    assert serious_findings(page) == []
    submit(page, again="second password")
    expect(page.locator("dialog")).to_contain_text("Ihr Passwort ist geändert")
    credentials = {"name": "bauhof", "password": "second password"}
    assert fetch(f"{gateway.url}/api/v1/session", credentials)[0] == 200
