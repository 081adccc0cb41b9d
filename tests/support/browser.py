"""The system's Chromium, driven by Playwright."""

from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from tests.support.servers import require

WALL = {"width": 1920, "height": 1080}
PHONE = {"width": 390, "height": 844}

MARKUP = "<img src=x onerror=alert(1)><b>Schule</b>"
MARKUP_SITES = f"""\
issi,id,name,kind,municipality,lat,lon
1001,a/b&c#d,{MARKUP},electronic,<i>Ahausen</i>,51.0,10.0
1002,s002,Mühle,motor,<i>Ahausen</i>,51.0,10.0
1003,s003,Rathaus,electronic,Behausen,51.1,10.2
1004,s004,Neubau,electronic,Behausen,,
"""

COUNT_NOTES = """
    window.notes = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { window.notes++; start.call(this, when); };
"""

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium(prefer_shell: bool = False) -> Iterator[Browser]:
    """The headless shell is the same engine, without the costly windows and tabs around it."""
    shell = ["chromium-headless-shell"] if prefer_shell else []
    path = require(*shell, "chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def press(scope: Page | Locator, name: str) -> None:
    scope.get_by_role("button", name=name, exact=True).click()


def submit(page: Page, **fields: str) -> None:
    """Fill in the dialog that has these fields, and send it."""
    for name, value in fields.items():
        page.locator(f"dialog [name={name}]").fill(value)
    page.locator("dialog .primary").click()


def log_in(page: Page) -> None:
    """As the operator that `Gateway.add_operator` makes."""
    submit(page, name="desk", password="correct horse")


def green_things(page: Page) -> int:
    """How many elements are painted in some green, whatever the style sheet calls it."""
    return page.evaluate(
        """() => [...document.body.querySelectorAll("*")].filter((node) =>
            [null, "::before"].some((part) => {
                const style = getComputedStyle(node, part);
                return ["color", "backgroundColor", "fill", "stroke"].some((paint) => {
                    const [r, g, b] = style[paint].match(/[\\d.]+/g)?.map(Number) ?? [];
                    return g > r + 15 && g > b + 15;
                });
            })).length"""
    )
