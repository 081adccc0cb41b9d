"""The per-site metrics.

At 5,000 sites these are some 65,000 samples, scraped every second. Building them anew each time
would hold the interpreter for most of that second, so each site's lines are made when it changes.
"""

import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gateway.engine.view import View
from gateway.fleet.site_state import SiteState
from gateway.fleet.vocabulary import LATCHED_FAULTS, Fault, State

_Samples = Iterator[tuple[dict[str, object], float]]
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


class _Family(NamedTuple):
    name: str
    help: str
    samples: Callable[[SiteState], _Samples]


def _info(state: SiteState) -> _Samples:
    site = state.site
    facts: dict[str, object] = {
        "name": site.title,
        "issi": site.issi,
        "kind": site.kind,
        "listed": str(state.listed).lower(),
        "district": site.district,
        "municipality": site.municipality,
        "locality": site.locality,
        "address": site.address,
        "lat": site.lat,
        "lon": site.lon,
    }
    yield {key: "" if value is None else value for key, value in facts.items()}, 1


def _state(state: SiteState) -> _Samples:
    yield {}, state.state.number


def _active(state: SiteState) -> _Samples:
    active = state.faults
    return (({"fault": fault}, fault in active) for fault in Fault)


def _unacknowledged(state: SiteState) -> _Samples:
    return (({"fault": fault}, fault in state.unacknowledged) for fault in LATCHED_FAULTS)


def _flapping(state: SiteState) -> _Samples:
    return (({"fault": fault}, 1) for fault in state.flapping)


def _last_heard(state: SiteState) -> _Samples:
    if state.last_heard is not None:
        yield {}, round(state.last_heard, 3)


_STATE_LEGEND = ", ".join(f"{state.number} {state}" for state in reversed(State))
_FAMILIES = (
    _Family("siren_site_info", "What the site list says about a site.", _info),
    _Family("siren_site_state", f"State of a site: {_STATE_LEGEND}.", _state),
    _Family("siren_fault_active", "1 while a debounced fault is raised.", _active),
    _Family("siren_fault_unacknowledged", "1 until an alarm is acknowledged.", _unacknowledged),
    _Family("siren_fault_flapping", "Present while a fault is flapping.", _flapping),
    _Family("siren_last_heard_timestamp_seconds", "When a site last reported.", _last_heard),
)


class SiteMetrics:
    def __init__(self, view: View) -> None:
        self._view = view
        self._lock = threading.Lock()
        self._revision = 0
        self._lines: dict[_Family, dict[str, bytes]] = {family: {} for family in _FAMILIES}

    def render(self) -> list[bytes]:
        with self._lock:
            self._revision, changed, removed = self._view.changes_since(self._revision)
            chunks = []
            for family, lines in self._lines.items():
                for site_id in removed:
                    lines.pop(site_id, None)
                for state in changed:
                    lines[state.site.id] = _render(family, state)
                head = f"# HELP {family.name} {family.help}\n# TYPE {family.name} gauge\n"
                chunks += [head.encode(), b"".join(lines.values())]
            return chunks


def _render(family: _Family, state: SiteState) -> bytes:
    site = state.site.id.translate(_ESCAPES)
    lines = []
    for labels, value in family.samples(state):
        rest = "".join(f',{key}="{str(it).translate(_ESCAPES)}"' for key, it in labels.items())
        lines.append(f'{family.name}{{site="{site}"{rest}}} {value + 0}\n')
    return "".join(lines).encode()
