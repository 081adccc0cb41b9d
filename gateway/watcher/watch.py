"""Looking at the gateway each second, and having people told what follows from it."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress

from gateway.alerts.texts import TEXTS
from gateway.fleet.instant import parse_time
from gateway.fleet.telling.news import News, Place, Turn
from gateway.pager.alerts import Alert
from gateway.pager.app import Watching
from gateway.pager.sender import Sender
from gateway.settings.model import Settings
from gateway.watcher.asking import Asker, BlindError, names_a_gateway
from gateway.watcher.files import FilesOfSettings
from gateway.watcher.messengers import Messengers
from gateway.watcher.outbox import Outbox
from gateway.watcher.relay import RelayVigil
from gateway.watcher.vigil import ALERT, BOOT_GRACE, Vigil
from gateway.worker import Worker

log = logging.getLogger(__name__)

_LOOK_EVERY = 1.0


class Watch(Worker):
    def __init__(self, outbox: Outbox) -> None:
        super().__init__("watch")
        self._files: FilesOfSettings | None = None
        self._is_outdated = False
        self.messengers = Messengers(outbox)
        self._outbox = outbox
        self._clock = outbox.clock.now
        has_just_booted = time.clock_gettime(time.CLOCK_BOOTTIME) < BOOT_GRACE
        self._vigil = Vigil(outbox.outage, self._clock(), has_just_booted)
        self._relay = RelayVigil(outbox.relay_down)
        self._asker: Asker | None = None
        self._gateway = ""
        self._blind: str | None = None
        self.refusal: str | None = None  # of the settings, at the last reload

    def obey(self, settings: Settings, senders: list[Sender]) -> None:
        self.messengers.obey(settings, senders)
        self._gateway, self._files = settings.name, FilesOfSettings(settings)
        self._asker = Asker(settings) if names_a_gateway(settings) else None
        if self._asker:
            log.info("watching the gateway at %s", self._asker.address)
        else:
            log.warning("the settings name no gateway to watch; set watcher.gateway_url")

    def work(self) -> None:
        while not self.stopping.is_set():
            self.beat()
            began = time.monotonic()
            self._is_outdated = self._files is not None and self._files.differ()
            if asker := self._asker:
                self._look(asker)
            self.stopping.wait(began + _LOOK_EVERY - time.monotonic())

    def has_told(self, alert: Alert) -> bool | None:
        """Whether Alertmanager's alert would repeat the watcher's own page. None: it may yet."""
        is_ours = (alert.labels.get("alertname"), alert.labels.get("gateway")) == (
            ALERT,
            self._gateway,
        )
        if is_ours and self._is_watching and self.messengers.pagers:
            return self._vigil.has_told(self._clock())
        return False

    def mail_unconfirmed(self, target: str, alerts: Sequence[Alert]) -> None:
        now = self._clock()
        self._outbox.mail_unconfirmed(target, _as_news(alerts, now.wall), now)
        self.messengers.wake()

    def standing(self) -> Watching:
        problems = [*filter(None, [self._blind, self.refusal]), *self.messengers.problems()]
        if self._is_outdated and not self.refusal:
            problems.append("changed settings or secrets are not in force; reload the watcher")
        if not self._outbox.file.saved:
            problems.append("what was told cannot be written down")
        now, pagers = self._clock(), self.messengers.pagers
        return Watching(
            self._is_watching,
            self._is_watching and self.messengers.would_mail(),
            self._vigil.is_down,
            problems,
            [
                name
                for name, it in pagers.items()
                if it.is_failing_badly(now, bool(self._outbox.owed(it.recipient)))
            ],
        )

    @property
    def _is_watching(self) -> bool:
        return self._asker is not None and self._blind is None

    def _look(self, asker: Asker) -> None:
        try:
            look = asker.look(self.messengers.reach_nobody(), self._is_outdated)
        except BlindError as error:
            if not self._blind:
                log.error("%s", error)
            self._blind = str(error)
            return
        self._blind, now = None, self._clock()
        if news := self._vigil.see(look, now):
            if news.is_end:
                log.info("the gateway is back")
            else:
                log.error("the gateway is down: %s", news.facts["reason"]["text"])
            self._outbox.tell(news, self._vigil.outage, now)
        if news := self._relay.see(look, now):
            log.warning("Prometheus or Alertmanager is %s", "back" if news.is_end else "away")
            self._outbox.tell_of_relay(news, now)
        self.messengers.wake()


def _as_news(alerts: Sequence[Alert], now: float) -> Iterator[News]:
    for number, alert in enumerate(alerts):
        name, title, since = alert.labels.get("alertname", ""), alert.summary, now
        if name in TEXTS:
            title = title.partition(": ")[2] or title
        else:  # of a rule that the user wrote
            name = "SirenPagerTrouble"
        with suppress(ValueError):
            since = max(0.0, parse_time(alert.starts_at)) or now
        site = alert.labels.get("site", "")
        place = Place(title, key=number if site else None, site=site, address=alert.note("address"))
        yield News(Turn.STANDING, name, place, 0, since, now)
