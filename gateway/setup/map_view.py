"""A fixed view for Grafana's map that holds every site."""

import math
from collections.abc import Sequence
from typing import Any

from gateway.fleet.site import Site

_WIDTH, _HEIGHT = 540, 560  # of the wall's map at 1080p in pixels, less a margin
_TILE = 256  # pixels for the whole world at zoom 0
_CLOSEST = 14


def view_of(sites: Sequence[Site]) -> dict[str, Any] | None:
    placed = [(it.lat, it.lon) for it in sites if it.lat is not None and it.lon is not None]
    if not placed:
        return None
    # Web Mercator, in which the world is 2π wide and high.
    xs = [math.radians(lon) for _, lon in placed]
    ys = [math.asinh(math.tan(math.radians(lat))) for lat, _ in placed]
    per_pixel = max((max(xs) - min(xs)) / _WIDTH, (max(ys) - min(ys)) / _HEIGHT)
    zoom = math.log2(math.tau / _TILE / per_pixel) if per_pixel else _CLOSEST
    return {
        "id": "coords",
        "lat": round(math.degrees(math.atan(math.sinh((min(ys) + max(ys)) / 2))), 5),
        "lon": round(math.degrees((min(xs) + max(xs)) / 2), 5),
        "zoom": round(min(max(zoom, 1), _CLOSEST), 2),
    }
