"""After a restore, what the backup owes may be stale, and the replaced journal owed more."""

from collections.abc import Callable, Iterable
from typing import Any

from gateway.fleet.events import Event
from gateway.fleet.fleet import Fleet
from gateway.fleet.instant import Instant, parse_time
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.telling.alerts import MOMENTS
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.moments import entry
from gateway.fleet.telling.news import News, Place, Turn
from gateway.fleet.telling.outbox import Outbox

_WAS_OVER = Reason("telling.restored", "it was over in the backup that was restored")
_LOST = Reason("telling.lost_by_restore", "a backup was restored while it was owed")
_OF_A_PLACE = ("address", "district", "municipality")

Lines = list[dict[str, Any]]


def distrust_the_backup(
    matters: Matters,
    outbox: Outbox,
    give_up: Callable[[Iterable[int], str, Instant], None],
    now: Instant,
) -> None:
    """Since it was made, ends may have gone out, alarms have come back, and people answered."""

    def is_over(news: News) -> bool:
        may_stand = news.alert in MOMENTS or news.is_end or matters.find(news.about)
        return not may_stand

    def is_void(news: News) -> bool:
        return news.turn is Turn.ENDED or is_over(news)

    void = [it for own in outbox.owed.values() for it in own if all(map(is_void, it.news))]
    give_up([it.number for it in void if any(map(is_over, it.news))], _WAS_OVER, now)
    matters.withdraw(is_void)
    matters.bulletin.withdraw(lambda _: True)
    outbox.forget_ends_of_pages()
    for matter in (it for it in matters.all() if it.unanswered_since is not None):
        matter.unanswered_since = now.steady
        matters.changed(matter)


def tell_what_was_owed(replaced: Event, fleet: Fleet, matters: Matters, now: Instant) -> None:
    """Of the alarms that were still open in the replaced journal."""
    for line in (it for it in replaced.detail.get("untold", ()) if it["open"]):
        place = fleet.place_of(line["site"], line["title"])
        if place.key is None:  # an area, or a site that has left the list
            place = place._replace(**{it: line[it] for it in _OF_A_PLACE})
        turn, since = Turn(line["turn"]), parse_time(line["since"])
        facts = line["facts"] | {"forgotten": True}
        news = News(turn, line["alert"], place, replaced.id, since, now.wall, facts)
        # By channel, since the recipients may have changed too.
        for recipient in (it for it in matters.rules.audience(news) if it.channel in line["to"]):
            matters.owe(recipient, news, now)


def undelivered(replaced: Event) -> Lines:
    """The other alarms that it had yet to tell."""
    return [
        {key: it[key] for key in ("site", "title", "address", "alert")}
        | {"since": parse_time(it["since"]), "reason": coded(_LOST)}
        | {"to": ", ".join(sorted(name for names in it["to"].values() for name in names))}
        for it in replaced.detail.get("untold", ())
        if not it["open"]
    ]


def differences(replaced: Event, fleet: Fleet) -> dict[str, Lines]:
    """The lists in the mail that tells of it."""
    lost = [
        entry(
            fleet.place_of(it["site"], it["title"]),
            alarm=it["alarm"],
            since=parse_time(it["since"]),
        )
        for it in replaced.detail.get("alarms", ())
    ]
    named = {(it["site"], it["alarm"]) for it in lost}
    back = [
        entry(Place.of(state.site, 0), alarm=alarm, since=since)
        for state in (fleet.states() if "alarms" in replaced.detail else ())
        for alarm, since in state.open_since().items()
        if (state.site.id, alarm) not in named
    ]
    return {"lost": lost, "back": back, "undelivered": undelivered(replaced)}
