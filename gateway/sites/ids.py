"""Ids for sites that have neither an id nor a radio."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from zlib import crc32

from gateway.fleet.site import Site
from gateway.sites.words import fold


def with_ids(sites: list[Site]) -> Iterator[Site]:
    """An id comes from what its row says, never from where the row stands.

    Name and place make it. Namesakes in one place add their other columns, and rows that are
    equal throughout are counted, as their order then makes no difference.
    """
    namesakes = Counter(_place(site) for site in sites if not site.id)
    taken = {site.id for site in sites}
    repeats = Counter[str]()
    for site in sites:
        if site.id:
            yield site
            continue
        facts = _place(site) if namesakes[_place(site)] == 1 else repr(site)
        words = (re.sub(r"[^a-z0-9]", "", fold(it)) for it in re.findall(r"\w+", site.name))
        slug = "-".join(filter(None, words))[:40].rstrip("-") or "site"
        site_id = stem = f"{slug}-{crc32(facts.encode()):08x}"
        while site_id in taken:
            repeats[stem] += 1
            site_id = f"{stem}-{repeats[stem] + 1}"
        taken.add(site_id)
        yield replace(site, id=site_id)


def _place(site: Site) -> str:
    return "\n".join((site.name, site.district, site.municipality, site.locality, site.address))
