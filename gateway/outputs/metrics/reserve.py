"""What Alertmanager is to tell in the gateway's place."""

import time
from collections.abc import Callable, Collection, Iterator

from gateway.alerts.phrases import Phrases
from gateway.fleet.telling.alerts import ALARM_OF, CRITICAL, OF_SITES, STORMS
from gateway.fleet.telling.bulletin import SHOWN_FOR
from gateway.fleet.telling.news import MAIL, News, Place, Turn
from gateway.outputs.channels import Channel
from gateway.outputs.health import Health
from gateway.outputs.metrics.ages import AlarmAges
from gateway.outputs.metrics.alarms import UNMUTED
from gateway.outputs.metrics.bulletin import BulletinMetrics, Labels
from gateway.outputs.metrics.site_lines import SiteLines
from gateway.outputs.metrics.text import gauge

_CRITICAL_ALARMS = {alert: alarm for alarm, alert in OF_SITES.items() if alert in CRITICAL}


class ReserveMetrics:
    def __init__(
        self,
        health: Health,
        phrases: Phrases,
        control_room: Callable[[], Collection[str]],
    ) -> None:
        self._health = health
        self._view = health.engine.view
        self._phrases = phrases
        self._control_room = control_room
        self._began = time.time()
        self._unmuted = SiteLines(self._view, [UNMUTED])
        self._ages = AlarmAges(self._view)
        self._bulletin = BulletinMetrics(self._view, phrases, self._labels)

    def render(self) -> list[bytes]:
        now = time.time()
        untold = {
            (channel.name, news.alert, news.id): news
            for channel in self._health.channels()
            if channel.is_mute
            for news in self._untold(channel)
            if now - news.time < SHOWN_FOR or self._stands(news)
        }
        samples = [
            (self._labels(news) | {"channel": channel}, int(now - news.time))
            for (channel, _, _), news in untold.items()
        ]
        text = "How long a critical alarm has been owed, while its channel is mute."
        return [
            *self._unmuted.render(),
            *self._ages.render(),
            *self._bulletin.render(),
            gauge("siren_alarm_untold_seconds", text, samples),
        ]

    def _untold(self, channel: Channel) -> Iterator[News]:
        if not (channel.owed or channel.failures):
            # It was never tried for want of its secrets, so nothing has been told since the start.
            yield from (it for it in self._critical() if it.since >= self._began)
        for (name, to), tellings in self._view.owed.items():
            if name == channel.name and (name != MAIL or self._is_control_room(to)):
                owed = (news for telling in tellings for news in telling.news)
                yield from (
                    it for it in owed if it.turn is Turn.NEW and it.alert in _CRITICAL_ALARMS
                )

    def _critical(self) -> Iterator[News]:
        for state in self._view.sites():
            for alert, alarm in _CRITICAL_ALARMS.items():
                if notice := state.notices.get(alarm):
                    place = Place.of(state.site, state.history_keys[0])
                    yield News(Turn.NEW, alert, place, notice.id, notice.since, notice.since)

    def _stands(self, news: News) -> bool:
        state = self._view.site(news.place.site)
        return state is not None and _CRITICAL_ALARMS[news.alert] in state.notices

    def _is_control_room(self, address: str) -> bool:
        return address.lower() in map(str.lower, self._control_room())

    def _labels(self, news: News) -> Labels:
        """Those of the alarm's own alert, so that it takes the same routes."""
        place = news.place
        own = sorted({it for it in place.emails if not self._is_control_room(it)})
        return {
            "about": news.alert,
            "alarm": ALARM_OF.get(news.alert, ""),
            "storm": STORMS.get(news.alert, ""),
            "id": news.id,
            "site": place.site,
            "key": "" if place.key is None else place.key,
            "since": self._phrases.time(news.since),
            "place": place.title,
            "address": place.address,
            "municipality": place.municipality,
            "district": place.district,
            "email": ", ".join(own),
        }
