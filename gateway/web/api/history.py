"""The history's filters, and what they mean for the journal."""

import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Self

from pydantic import Field, model_validator

from gateway.fleet.reasons import Reason
from gateway.fleet.site import AREA_LEVELS, Site
from gateway.fleet.site_state import SiteState
from gateway.fleet.vocabulary import Fault
from gateway.journal.sieve import Sieve, Word
from gateway.labels import labels
from gateway.web.api.requests import Id, Request
from gateway.words import Language


class Page(Request):
    before: Id = 2**63 - 1
    limit: int = Field(100, ge=1, le=1000)


class HistoryQuery(Page):
    after: Id = 0
    site: str | None = None
    district: str | None = None
    municipality: str | None = None
    locality: str | None = None
    fault: Fault | None = None
    first: date | None = Field(None, alias="from")
    until: date | None = None
    q: str = Field("", max_length=100)
    statuses: bool = True
    told: bool = True

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.first and self.until and self.first > self.until:
            raise ValueError(
                Reason(
                    "report.backwards",
                    "the period ends ({last}) before it begins ({first})",
                    last=str(self.until),
                    first=str(self.first),
                )
            )
        return self

    def site_keys(self, states: Sequence[SiteState]) -> list[int] | None:
        """None if no site or area is asked for, which takes in those that have left the list."""
        area = {it: getattr(self, it) for it in AREA_LEVELS if getattr(self, it) is not None}
        if self.site is None and not area:
            return None
        return [key for it in states if it.site.lies_in(area) for key in it.history_keys]

    def sieve(self, states: Sequence[SiteState], language: Language, zone: tzinfo) -> Sieve:
        start = end = None
        if self.first:
            start = datetime.combine(self.first, time(), zone).timestamp()
        if self.until and self.until < date.max:
            end = datetime.combine(self.until + timedelta(1), time(), zone).timestamp()
        return Sieve(self.after, start, end, self.fault, _words(self.q, states, language))


def _words(search: str, states: Sequence[SiteState], language: Language) -> list[Word]:
    if not search.split():
        return []
    names = labels(language)
    sites = [(_plain(_facts(it.site)), it.history_keys) for it in states]

    def word(text: str) -> Word:
        plain = _plain(text)
        return Word(
            text,
            [key for facts, keys in sites if plain in facts for key in keys],
            [kind for kind, name in names["event"].items() if plain in _plain(name)],
            [fault for fault in Fault if plain in _plain(names["fault"][fault])],
        )

    return [word(it) for it in dict.fromkeys(search.split())]


def _facts(site: Site) -> str:
    places = (site.district, site.municipality, site.locality, site.address)
    return " ".join((site.id, str(site.issi or ""), site.name, *places))


def _plain(text: str) -> str:
    """So that "muhle" finds "Mühle"."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(it for it in letters if not unicodedata.combining(it))
