"""Keeping a page true while it is owed, and the mail that may take its place.

No page tells an end. So one that has waited must itself say that its alarm is over, and must stop
saying so when the alarm is back.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from gateway.fleet.telling.moments import entry
from gateway.fleet.telling.news import PAGER, News, Place, Telling, Turn

# Each of them may have alarmed people.
MOST_UNSURE_CALLS = 3


def unconfirmed(pager: str, paged: Iterable[News], number: int, since: float, now: float) -> News:
    lines = [
        entry(it.place, alert=it.alert, since=it.since, of=_of(it), end=it.facts.get("end"))
        for it in paged
    ]
    facts = {"paged": lines}
    return News(Turn.NEW, "SirenPageUnconfirmed", Place(pager), number, since, now, facts)


def speaks_for_a_page(telling: Telling) -> bool:
    return telling.recipient.channel == PAGER or any("paged" in it.facts for it in telling.news)


def brought_up_to_date(telling: Telling, latest: News) -> Telling:
    end = {"turn": latest.turn.value, "facts": latest.facts} if latest.is_end else None
    about, of = latest.about, _of(latest)

    def line(it: Mapping[str, Any]) -> Mapping[str, Any]:
        is_meant = (it["alert"], it.get("of")) == (latest.alert, of)
        return {**it, "end": end} if is_meant else it

    def news(it: News) -> News:
        if "paged" in it.facts:
            return it._replace(facts={"paged": list(map(line, it.facts["paged"]))})
        is_meant = telling.recipient.channel == PAGER and it.about == about
        if is_meant and not it.is_end and it.facts.get("end") != end:
            return it._replace(facts={**it.facts, "end": end})
        return it

    return telling._replace(news=tuple(map(news, telling.news)))


def without_ends(telling: Telling) -> Telling:
    """For the mail, after a restore: any of its alarms may have come back since."""

    def news(it: News) -> News:
        lines = [{**line, "end": None} for line in it.facts.get("paged", ())]
        return it._replace(facts={"paged": lines}) if lines else it

    return telling._replace(news=tuple(map(news, telling.news)))


def _of(news: News) -> object:
    """The place in `News.about`, as JSON."""
    return list(news.place[:3]) if news.place.key is None else news.place.key
