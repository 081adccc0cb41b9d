"""Remakes board.png and wall.png in docs/images: the real daemon, on the fictional district.

Run it from the checkout: .venv/bin/python scripts/picture-board.py
"""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from gateway.simulator import district  # noqa: E402
from gateway.simulator.radio import SimulatedRadio  # noqa: E402
from gateway.web.access.accounts import Accounts  # noqa: E402
from tests.support.browser import WALL, chromium  # noqa: E402
from tests.support.daemon import Gateway, fetch  # noqa: E402
from tests.support.mail import Inbox  # noqa: E402
from tests.support.waiting import eventually  # noqa: E402

OK, TECHNICAL, SABOTAGE, MAINS, BATTERY = 0xE004, 0xE005, 0xE007, 0xE008, 0xE009
TRIGGERED, NOT_TRIGGERED = 0xE000, 0xE001
AT_ONCE = {"raise_after": 0}
CONTACT = {"contact": "Bauhof", "phone": "0000 123456"}


@contextmanager
def eventful_day(language: str = "en") -> Iterator[Gateway]:
    """A power cut in two municipalities, a sabotage, two faults and a maintenance."""
    sites = [replace(site, **CONTACT) for site in district.fictional_district()]
    settings = {"language": language, "debounce": {"mains": AT_ONCE, "battery": AT_ONCE}}
    with (
        tempfile.TemporaryDirectory() as folder,
        SimulatedRadio() as radio,
        Inbox(Path(folder)) as box,
        Gateway(Path(folder), radio, district.as_csv(sites), alerts=box.settings, **settings) as it,
    ):
        for site in sites:
            radio.send_status(site.issi, OK)
        for site in sites:
            if site.municipality == "Träumlingen" or site.locality in ("Nirgendbach", "Nirgendtal"):
                radio.send_status(site.issi, MAINS)
        for issi, code in ((1031, TECHNICAL), (1104, BATTERY), (1047, BATTERY), (1009, SABOTAGE)):
            it.hear(issi, code)
        token = Accounts(it.data_dir).make_token("Desk 1", read_only=False)
        work = {"locality": "Luftschlosstal", "reason": "New batteries", "hours": 4}
        fetch(f"{it.url}/api/v1/maintenance", work, {"Authorization": f"Bearer {token}"})
        yield it


def sound_a_test(gateway: Gateway) -> None:
    """Every siren that can sound does, but for one that says so and one that stays silent."""
    able = [site["issi"] for site in gateway.api("sites") if site["can_sound"]]
    failing, _silent, *sounding = sorted(able)
    gateway.api("activations", {"programme": "test", "window": 4})
    for issi in sounding:
        gateway.radio.send_status(issi, TRIGGERED)
    gateway.hear(failing, NOT_TRIGGERED)
    eventually(lambda: gateway.api("activations")[0]["closed"], what="the result")


def main() -> None:
    with eventful_day() as gateway, chromium() as browser:
        sound_a_test(gateway)
        # Scaled down a little, which keeps the file under 400 kB.
        page = browser.new_page(
            viewport=WALL, device_scale_factor=0.8, color_scheme="dark", reduced_motion="reduce"
        )
        page.goto(gateway.url)
        page.locator(".markers .sabotage").wait_for()
        page.locator(".failures .sirens:not(:empty)").first.wait_for()
        page.screenshot(path=ROOT / "docs/images/board.png")
        page.goto(f"{gateway.url}/wall")
        page.locator(".markers .missed").first.wait_for()
        page.screenshot(path=ROOT / "docs/images/wall.png")


if __name__ == "__main__":
    main()
