"""What a dashboard in the browser shows, measured as drawn."""

import base64
from pathlib import Path
from typing import NamedTuple

PICTURES = Path(__file__).parents[2] / "build/walls"

_TILES = """(panel) => [...panel.querySelectorAll(".tile")].map((tile) => {
    const box = tile.getBoundingClientRect();
    const walker = document.createTreeWalker(tile, NodeFilter.SHOW_TEXT);
    const texts = [], sizes = [];
    let overflows = box.bottom > innerHeight || box.right > innerWidth;
    while (walker.nextNode()) {
        const node = walker.currentNode, range = new Range();
        if (!node.data.trim()) continue;
        range.selectNode(node);
        const it = range.getBoundingClientRect();
        const size = parseFloat(getComputedStyle(node.parentElement).fontSize);
        const leading = size / 10;  // above and below the letters
        overflows ||= it.left < box.left || it.right > box.right
            || it.top + leading < box.top || it.bottom - leading > box.bottom;
        texts.push(node.data);
        sizes.push(size);
    }
    const colour = getComputedStyle(tile).backgroundColor;
    return [texts, sizes, colour, overflows, tile.title, tile.closest("a")?.getAttribute("href")];
}).filter(([texts]) => texts.length)"""

_GREEN_THINGS = """() => {
    const markers = window.map.getLayers().item(0).getSource().getFeatures();
    const probe = new OffscreenCanvas(1, 1).getContext("2d");
    const colours = [
        ...markers.map((it) => it.getStyle().getImage().getFill().getColor()),
        ...[...document.querySelectorAll(".tile")].map((it) => it.style.backgroundColor),
    ];
    return [...new Set(colours)].filter((colour) => {
        probe.reset();
        probe.fillStyle = colour;
        probe.fillRect(0, 0, 1, 1);
        const [r, g, b] = probe.getImageData(0, 0, 1, 1).data;
        return g > r + 15 && g > b + 15;
    });
}"""


class Tile(NamedTuple):
    texts: list[str]
    sizes: list[float]
    colour: str
    overflows: bool
    tooltip: str
    link: str | None


class Screen:
    def __init__(self, page, url):
        self.page, self._url, self.errors = page, url, []
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.set_default_timeout(60_000)

    def open(self, address):
        self.page.goto(self._url + address)
        return self.settle()

    def settle(self):
        """Waits until every panel has its answer, and has drawn it."""
        every = "window.panelStates?.().every((it) => it === 'Done')"
        self.page.wait_for_function(every)
        self.page.evaluate("new Promise((it) => requestAnimationFrame(() => setTimeout(it, 300)))")
        return self

    def panel(self, which):
        """By its number or its title."""
        if isinstance(which, int):
            return self.page.locator(f'[data-viz-panel-key="panel-{which}"]')
        return self.page.get_by_test_id(f"data-testid Panel header {which}")

    def tiles(self, which=None):
        """Those that say something."""
        scope = self.panel(which) if which else self.page.locator("main")
        return [Tile(*it) for it in scope.evaluate(_TILES)]

    def signs(self):
        """The values of the wall's top and bottom rows, by name."""
        return dict(it.texts for row in (1, 5) for it in self.tiles(row) if len(it.texts) == 2)

    def greens(self):
        """The colours of tiles and markers that are some green."""
        return self.page.evaluate(_GREEN_THINGS)

    def photograph(self, name):
        """Also at a quarter of the size, as from across the room."""
        PICTURES.mkdir(parents=True, exist_ok=True)
        self.page.screenshot(path=PICTURES / f"{name}.png")
        clip = {"x": 0, "y": 0, **self.page.viewport_size, "scale": 0.25}
        session = self.page.context.new_cdp_session(self.page)
        small = session.send("Page.captureScreenshot", {"clip": clip})["data"]
        (PICTURES / f"{name}-afar.png").write_bytes(base64.b64decode(small))
