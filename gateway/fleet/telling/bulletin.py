"""News that no state shows, put up for a while where Prometheus can see it.

With `via = "alertmanager"` the rules raise alarms from the state. But to them an alarm that ended
looks like one that a restore has forgotten, and an escalation or a report like nothing at all.
"""

from collections.abc import Callable
from typing import NamedTuple

from gateway.fleet.instant import Instant
from gateway.fleet.telling.alerts import AREAS, WITHOUT_A_RULE
from gateway.fleet.telling.news import LONGEST_OWED, News, Turn
from gateway.fleet.telling.shelf import Shelf

# Shorter than any reminder's interval, or Alertmanager would mail it again.
SHOWN_FOR = 1800.0
# Beyond a group's interval: for Prometheus to send it again, and for a failure to show.
_TIME_TO_RELAY = 300.0


class Posted(NamedTuple):
    number: int
    steady: float
    news: News
    escalated: bool
    is_relayed: bool = False  # until then it stays, however long an outage lasts


class Bulletin:
    def __init__(self, shelf: Shelf) -> None:
        self.is_wanted = False
        self._shelf = shelf
        self._posted = {it.news.about: it for it in shelf.found(Posted)}  # oldest first
        self._shown: tuple[Posted, ...] | None = None
        self._relaying_since: float | None = None

    @property
    def shown(self) -> tuple[Posted, ...]:
        """Never changed, so other threads may read it; the same until one is."""
        if self._shown is None:
            self._shown = tuple(self._posted.values())
        return self._shown

    def take(
        self, news: News, now: Instant, escalated: bool = False, also: tuple[str, ...] = ()
    ) -> None:
        """An alarm's news replaces its former, so no end stays up once it is back. `also` are
        addresses beyond its site's."""
        if news.turn is not Turn.REMINDER:
            self._take_down(news.about)
        has_own_end = news.place.key is not None or news.alert in AREAS
        if self.is_wanted and (
            (news.is_end and has_own_end)
            or news.turn is Turn.ESCALATED
            or news.alert in WITHOUT_A_RULE
        ):
            place = news.place._replace(emails=(*news.place.emails, *also))
            number = self._shelf.next_number()
            self._put_up(Posted(number, now.steady, news._replace(place=place), escalated))

    def observe(self, is_relaying: bool, group_interval: float, now: Instant) -> bool:
        """Says whether Alertmanager has caught up. It gives no receipt, so a spell without
        trouble must do instead."""
        if not is_relaying or self._relaying_since is None:
            self._relaying_since = now.steady if is_relaying else None
            return False
        long_ago = now.steady - group_interval - _TIME_TO_RELAY
        if self._relaying_since > long_ago:
            return False
        for posted in (it for it in self.shown if not it.is_relayed and it.steady <= long_ago):
            self._put_up(posted._replace(is_relayed=True))
        return True

    def advance(self, now: Instant) -> None:
        while oldest := next(iter(self._posted.values()), None):
            limit = SHOWN_FOR if oldest.is_relayed else LONGEST_OWED
            if self.is_wanted and now.steady - oldest.steady < limit:
                break
            self._take_down(oldest.news.about)

    def withdraw(self, is_void: Callable[[News], bool]) -> None:
        for posted in [it for it in self._posted.values() if is_void(it.news)]:
            self._take_down(posted.news.about)

    def _put_up(self, posted: Posted) -> None:
        self._posted[posted.news.about], self._shown = posted, None
        self._shelf.put(posted)

    def _take_down(self, about: tuple[str, object]) -> None:
        if posted := self._posted.pop(about, None):
            self._shown = None
            self._shelf.drop(posted)
