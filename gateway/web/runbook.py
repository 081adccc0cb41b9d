"""The runbook that alerts link to, and the German pages: served by the daemon because there is no
internet."""

import re
from functools import cache

from gateway.shipped import shipped
from gateway.words import Language

GERMAN_PAGES = ("runbook.md", "erste-schritte.md", "alltag.md", "merkblatt.md")

_PAGE = """<!doctype html><html lang="{language}"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><title>{title}</title>
<link rel="icon" href="/static/icon.svg">
<link rel="stylesheet" href="/static/css/base.css">
<link rel="stylesheet" href="/static/css/prose.css">
<script type="module" src="/static/frame/theme.js"></script>
<main class="card prose">{body}</main></html>"""
_LINK_TO_A_PAGE = re.compile(r'<a href="([\w-]+\.md)[^"]*">(.*?)</a>', re.DOTALL)


def runbook_page(language: Language = "en") -> str:
    if language == "de":
        return german_page("runbook.md")
    # The rest of the English manual is not served, so its links would lead nowhere.
    return _LINK_TO_A_PAGE.sub(r"\2", _page("docs/runbook.md", "en"))


def german_page(name: str) -> str:
    """`name` is one of GERMAN_PAGES."""
    return _page(f"docs/de/{name}", "de")


@cache
def _page(path: str, language: Language) -> str:
    import markdown  # seldom needed, so not kept in memory from the start

    text = shipped(path).read_text(encoding="utf-8")
    body = markdown.markdown(text, extensions=["toc", "fenced_code", "tables"])
    return _PAGE.format(
        language=language, title=text.partition("\n")[0].removeprefix("# "), body=body
    )
