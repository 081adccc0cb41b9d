"""Trouble of the gateway's own, which is looked at rather than reported."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gateway.fleet.instant import TOLERANCE, Instant
from gateway.fleet.reasons import coded
from gateway.fleet.telling.matters import Matters
from gateway.fleet.telling.news import News, Place, Turn

# By alert and part, such as a radio's name: the reason, which may be empty, or None if it cannot be
# known now. What is left out is known to be fine.
Troubles = Mapping[tuple[str, str], str | None]


class Patience(NamedTuple):
    before_telling: float = 0
    before_ending: float = 0


PATIENCE = {
    "SirenRadioDown": Patience(20),
    "SirenRadioRedundancyLost": Patience(60),
    "SirenRadioUnstable": Patience(),
    "SirenRadioWeakSignal": Patience(300, 300),
    "SirenRadioInputRejected": Patience(),
    "SirenOutputBacklog": Patience(300),
    "SirenJournalTrouble": Patience(3, 60),
    "SirenJournalCorrupt": Patience(),
    "SirenSiteListRefused": Patience(),
    "SirenUnlistedFlood": Patience(),
    "SirenPocsagSilent": Patience(),
    "SirenPocsagInputDown": Patience(120),
    "SirenMailTrouble": Patience(10, 60),
    "SirenPagerTrouble": Patience(10),
    "SirenAddressRefused": Patience(),
    "SirenNotWatched": Patience(300),
}
# How long all must be well for an end, by relapses, so that a loose plug cannot flood the pagers.
_SETTLE = (0.0, 0.0, 120.0, 900.0)
RELAPSE_WITHIN = 3600.0


def time_to_settle(relapses: int) -> float:
    return _SETTLE[min(relapses, len(_SETTLE) - 1)]


class TroubleMatters:
    def __init__(self, matters: Matters) -> None:
        self._matters = matters
        self._standing = {
            (it.news.alert, it.news.place.title): it
            for it in matters.all()
            if it.news.alert in PATIENCE
        }
        # Since when each has been other than its matter says.
        self._differs: dict[tuple[str, str], Instant] = {}
        # When each last ended, and how many relapses that makes the next.
        self._ended: dict[tuple[str, str], tuple[float, int]] = {}

    def lose_sight(self, alert: str, part: str, now: Instant) -> None:
        """The settings no longer name that part, which has not mended it."""
        if matter := self._standing.pop((alert, part), None):
            self._matters.amend(matter, cleared={"how": "list", "time": now.wall})
            self._matters.end(matter, now, Turn.UNMONITORED)

    def observe(self, troubles: Troubles, now: Instant, silently: bool = False) -> None:
        keys = dict.fromkeys([*troubles, *self._standing])
        self._differs = {
            key: self._differs.get(key, now)
            for key in keys
            if (troubles.get(key) is not None) != (key in self._standing)
            and troubles.get(key, "") is not None
        }
        for key in keys:
            reason, matter = troubles.get(key), self._standing.get(key)
            if matter and reason:
                self._matters.amend(matter, reason=coded(reason))
            if key not in self._differs:
                continue
            since, patience = self._differs[key], PATIENCE[key[0]]
            lasted = now.steady - since.steady + TOLERANCE
            relapses = matter.news.facts.get("relapses", 0) if matter else self._relapses(key, now)
            if matter and lasted >= max(patience.before_ending, time_to_settle(relapses)):
                self._ended[key] = now.steady, relapses + 1
                self._matters.amend(matter, cleared={"how": "recovered", "time": since.wall})
                self._matters.end(self._standing.pop(key), now)
                del self._differs[key]
            elif not matter and lasted >= patience.before_telling:
                facts: dict[str, Any] = {"reason": coded(reason)} if reason else {}
                facts |= {"relapses": relapses} if relapses else {}
                news = News(Turn.NEW, key[0], Place(key[1]), 0, since.wall, now.wall, facts)
                begin = self._matters.adopt if silently else self._matters.begin
                self._standing[key] = begin(news, now)
                del self._differs[key]

    def _relapses(self, key: tuple[str, str], now: Instant) -> int:
        ended, relapses = self._ended.get(key, (now.steady, 0))
        return relapses if now.steady - ended < RELAPSE_WITHIN else 0
