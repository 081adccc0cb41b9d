"""What axe-core finds on a page."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import Page

_AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
_RUN = """async (themes) => {
    const [{ dataset }, found] = [document.documentElement, []];
    const before = dataset.theme;
    for (const theme of themes) {
        dataset.theme = theme;
        // Only colours differ from the first theme on.
        const runOnly = theme === themes[0] ? undefined : ["color-contrast", "link-in-text-block"];
        const { violations } = await axe.run({ runOnly, resultTypes: ["violations"] });
        for (const { id, impact, nodes } of violations)
            if (["serious", "critical"].includes(impact))
                for (const { target, failureSummary } of nodes)
                    found.push(`${theme} ${id} ${target}: ${failureSummary}`);
    }
    dataset.theme = before;
    return found;
}"""


def serious_findings(page: Page, themes=("light", "dark")) -> list[str]:
    """The serious and critical ones, on the page as it stands. An open dialog hides the rest."""
    if not _AXE.exists():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("axe-core is not installed: run `npm ci`")
    if not page.evaluate("'axe' in window"):
        page.evaluate(_AXE.read_text())  # a script tag would break the content security policy
    return page.evaluate(_RUN, list(themes))
