"""Who has been told of a site's open alarms, and who is still owed a word."""

from collections.abc import Iterator
from typing import Any

from gateway.engine.view import View
from gateway.fleet.instant import format_time
from gateway.fleet.site_state import SiteState
from gateway.fleet.telling.alerts import OF_SITES
from gateway.fleet.telling.news import News, Recipient, Turn
from gateway.journal.reader import Reader

# An alarm's end is no word of it, and nor is its place in the picture of another's mail.
_TELLING_TURNS = (Turn.NEW, Turn.ESCALATED, Turn.REMINDER)


def told_of(state: SiteState, view: View, reader: Reader) -> list[dict[str, Any]]:
    """One entry for each alarm and recipient. Whoever was told once stays told."""
    alarms = {(OF_SITES[alarm], notice.id): alarm for alarm, notice in state.notices.items()}
    if not alarms:
        return []
    # News moves from held to owed to the journal. Read in that order, none slips through.
    owed = [
        ((news.alert, news.id), recipient, "owed", news.time)
        for recipient, news in _unsent(view)
        if news.place.key in state.history_keys and news.turn in _TELLING_TURNS
    ]
    done = [
        (
            (about["alert"], about["alarm"]),
            (it.detail["channel"], it.detail["to"]),
            it.kind,
            it.time,
        )
        for it in reader.receipts(state.history_keys, min(number for _, number in alarms))
        for about in it.detail["about"]
        if about["turn"] in _TELLING_TURNS
    ]
    found: dict[tuple[str, str, str], dict[str, Any]] = {}
    for alarm, (channel, to), outcome, time in (*done, *owed):
        if alarm in alarms:
            key = (alarms[alarm], channel, to)
            if key not in found or found[key]["outcome"] != "told":
                found[key] = dict(zip(("alarm", "channel", "to"), key, strict=True))
                found[key] |= {"outcome": outcome, "time": format_time(time)}
    return [found[key] for key in sorted(found)]


def _unsent(view: View) -> Iterator[tuple[Recipient, News]]:
    for recipient, waiting in view.held:
        yield from ((recipient, it.news) for it in waiting)
    for recipient, tellings in view.owed.items():
        yield from ((recipient, news) for it in tellings for news in it.news)
