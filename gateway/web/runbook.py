"""The runbook that alerts link to, served by the daemon because there is no internet."""

from functools import cache

from gateway.shipped import shipped

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><title>Runbook</title>
<link rel="icon" href="/static/icon.svg">
<link rel="stylesheet" href="/static/css/base.css">
<link rel="stylesheet" href="/static/css/prose.css">
<script type="module" src="/static/frame/theme.js"></script>
<main class="card prose">{}</main></html>"""


@cache
def runbook_page() -> str:
    import markdown  # seldom needed, so not kept in memory from the start

    text = shipped("docs/runbook.md").read_text(encoding="utf-8")
    return _PAGE.format(markdown.markdown(text, extensions=["toc", "fenced_code", "tables"]))
