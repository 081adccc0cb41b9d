"""The German pages against the alerts, the English runbook and the board's words."""

import re
from pathlib import Path

import pytest

from gateway.alerts.texts import TEXTS
from gateway.web.runbook import GERMAN_PAGES, runbook_page
from gateway.words import words_in

PAGES = Path(__file__).parent.parent / "docs/de"
GERMAN = words_in("de")


def sections(language):
    return dict(re.findall(r'(?s)<h2 id="(\w+)">(.*?)(?=<h2|\Z)', runbook_page(language)))


def test_both_runbooks_have_the_same_anchors_and_one_for_each_alert():
    assert list(sections("de")) == list(sections("en"))
    assert {it.lower() for it in TEXTS} <= set(sections("de"))


def test_a_german_section_bears_the_title_of_its_mail_and_is_as_critical_as_the_english():
    german, english = sections("de"), sections("en")
    for alert, (title, _) in TEXTS.items():
        text = german[alert.lower()]
        assert f"<strong>{GERMAN.gettext(title)}.</strong>" in text
        assert ("<p>Critical" in english[alert.lower()]) == bool(
            re.search("Kritisch[.,]|als kritisch", text)
        ), alert


def test_every_page_is_served():
    assert {it.name for it in PAGES.iterdir()} == set(GERMAN_PAGES)


@pytest.mark.parametrize("page", GERMAN_PAGES)
def test_a_name_in_bold_is_one_that_the_product_shows(page):
    shown = {form for forms in GERMAN.entries.values() for form in forms}
    bold = re.findall(r"\*\*([^*]+)\*\*", (PAGES / page).read_text(encoding="utf-8"))
    assert {" ".join(it.split()) for it in bold if not it.endswith(".")} - shown == set()
