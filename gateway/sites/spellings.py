"""One area under two names would halve its counts, and hide sites from its technician."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from gateway.fleet.reasons import Reason
from gateway.fleet.site import AREA_LEVELS, Site, area_key, spelled_out
from gateway.sites.findings import Findings
from gateway.sites.table import quoted

_TITLES = re.compile(
    r"\b((kreis|hanse|landeshaupt)?stadt|(orts|samt|verbands|markt)?gemeinde|(land)?kreis"
    r"|markt|flecken|amt|bad|vg|lk|lkr|gem|st|sankt|\d{5})\b"
)
_ADDITION = re.compile(r"(?<=\w)( ?[(/,]| (an|am|a|im|in|i|bei|b|ob|ot)\b).*")
_SHORTEST_WITH_TYPO = 6


def with_one_spelling(sites: list[Site], rows: Sequence[int], findings: Findings) -> list[Site]:
    """Unites what differs only in case, umlauts or punctuation, and notes what is merely alike."""
    for level in AREA_LEVELS:
        counts = Counter(getattr(site, level) for site in sites)
        usual: dict[str, str] = {}
        for name in sorted(counts, key=lambda it: (-counts[it], it.isupper(), it.islower(), it)):
            usual.setdefault(area_key(name), name)
        # Neighbouring villages often have nearly the same name.
        alike = {} if level == "locality" else dict(_alike(usual.values()))
        for at, (site, row) in enumerate(zip(sites, rows, strict=True)):
            name = getattr(site, level)
            if (united := usual[area_key(name)]) != name:
                change: dict[str, Any] = {level: united}
                sites[at] = replace(site, **change)
                findings.note(_united(name, united), row)
            if united in alike:
                findings.note(_kept_apart(united, alike[united]), row)
    return sites


def _alike(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each name with an earlier one that it resembles."""
    first: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name in filter(None, names):
        core = area_key(_ADDITION.sub("", _TITLES.sub("", spelled_out(name))))
        forms = [core or name]
        if _SHORTEST_WITH_TYPO <= len(core) <= 40:
            forms += [core[:at] + core[at + 1 :] for at in range(len(core))]
        same_number = first[re.sub(r"\D", "", core)]  # "Bezirk 1" is no typo for "Bezirk 2"
        if other := next((same_number[it] for it in forms if it in same_number), None):
            yield name, other
        for form in forms:
            same_number.setdefault(form, name)


def _united(name: str, usual: str) -> Reason:
    return Reason(
        "list.united", "{name} is read as {usual}", name=quoted(name), usual=quoted(usual)
    )


def _kept_apart(name: str, other: str) -> Reason:
    return Reason(
        "list.alike",
        "{name} and {other} count as two areas. If they are one, spell them alike",
        name=quoted(name),
        other=quoted(other),
    )
