"""A district for the desk's tests. With SCREENSHOTS set to a folder, pictures are kept there."""

import os
from pathlib import Path

from tests.support.browser import MARKUP


def site_list(count):
    rows = (
        f"{n},s{n},Schule {n},Gemeinde {n % 12 + 1},Hauptstraße {n},3{n % 12:04},Bauhof,"
        f"+49 (0)5551 {n:04},{MARKUP},"
        f"{51 + n % 4 / 9 + n % 71 / 777},{9 + n % 3 / 7 + n % 73 / 555}"
        for n in range(1, count + 1)
    )
    columns = "issi,id,name,municipality,address,postcode,contact,phone,note,lat,lon"
    return "\n".join([columns, *rows])


def keep_picture(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"desk-{name}.png")
