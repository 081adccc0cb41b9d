"""Per-site samples, made when a site changes and not when it is scraped.

At 5,000 sites there are some 70,000. Building them for each scrape would hold the interpreter for
most of a second.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from gateway.engine.view import View
from gateway.fleet.site_state import SiteState
from gateway.outputs.metrics.text import gauge_head, number, pairs

Samples = Iterator[tuple[dict[str, object], float]]


class Family(NamedTuple):
    name: str
    help: str
    samples: Callable[[SiteState], Samples]  # the label `site` is added to each


class SiteLines:
    def __init__(self, view: View, families: Sequence[Family]) -> None:
        self._view = view
        self._lock = threading.Lock()
        self._revision = 0
        self._lines: dict[Family, dict[str, bytes]] = {family: {} for family in families}

    def render(self) -> list[bytes]:
        with self._lock:
            self._revision, changed, removed = self._view.changes_since(self._revision)
            own_labels = [pairs({"site": state.site.id}) for state in changed]
            chunks = []
            for family, lines in self._lines.items():
                for site_id in removed:
                    lines.pop(site_id, None)
                for state, own in zip(changed, own_labels, strict=True):
                    lines[state.site.id] = _lines(f"{family.name}{{{own}", family.samples(state))
                chunks += [gauge_head(family.name, family.help), b"".join(lines.values())]
            return chunks


def _lines(start: str, samples: Samples) -> bytes:
    return "".join(
        [f"{start}{_further(*labels.items())}}} {number(it)}\n" for labels, it in samples]
    ).encode()


@lru_cache(maxsize=64)  # most samples have only a fault's name
def _further(*labels: tuple[str, object]) -> str:
    return f",{pairs(dict(labels))}" if labels else ""
