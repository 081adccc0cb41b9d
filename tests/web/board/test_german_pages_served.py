import re

from playwright.sync_api import expect


def test_a_german_board_leads_to_a_sheet_of_one_page_and_to_the_german_runbook(start, page):
    gateway = start(language="de")
    page.goto(gateway.url)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Hilfe").click()
    sheet = opened.value
    expect(sheet.get_by_role("heading", level=1)).to_contain_text("Merkblatt")
    sheet.wait_for_load_state()
    printed = sheet.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
    sheet.get_by_role("link", name="Erste Schritte").click()
    expect(sheet.get_by_role("heading", level=1)).to_have_text("Erste Schritte")
    page.goto(f"{gateway.url}/docs/runbook.md#sirensabotage")
    expect(page.locator(":target + p")).to_contain_text("Türkontakt")
