"""Who is told, and every number that telling goes by. Times are in seconds."""

from dataclasses import dataclass
from datetime import UTC, time, tzinfo

from gateway.fleet.rules import HOUR
from gateway.fleet.telling.alerts import ONLY_MAILED, ONLY_PAGED, severity
from gateway.fleet.telling.news import MAIL, PAGER, News, Recipient, Turn


@dataclass(frozen=True)
class TellingRules:
    """Without a control room nobody is mailed, not even a site's own addresses."""

    control_room: tuple[str, ...] = ()
    escalation: tuple[str, ...] = ()
    pagers: tuple[str, ...] = ()
    paged_severities: tuple[str, ...] = ("critical",)
    group_wait: float = 10
    group_interval: float = 75
    storm_quiet: float = 900
    repeat_critical: float = 4 * HOUR
    repeat: float = 24 * HOUR
    escalate_after: float | None = None
    power_cut_sites: int = 3
    power_cut_share: float = 0.5
    min_available_share: float = 0.8
    min_unavailable: int = 3
    daily_report: time | None = time(7)
    zone: tzinfo = UTC
    has_bulletin: bool = False  # for Alertmanager, when that tells people instead

    def audience(
        self, news: News, escalated: bool = False, also: tuple[str, ...] = ()
    ) -> list[Recipient]:
        addresses = [*self.control_room, *news.place.emails, *also]
        if escalated or news.alert == "SirenRepairOverdue":
            addresses += self.escalation
        if news.turn is Turn.ESCALATED:
            addresses = list(self.escalation)
        if news.alert in ONLY_PAGED or not self.control_room:
            addresses = []
        once_each: dict[str, Recipient] = {}
        for address in addresses:
            once_each.setdefault(address.lower(), Recipient(MAIL, address))
        pagers = self.pagers if self._is_paged(news) else ()
        return [*once_each.values(), *(Recipient(PAGER, it) for it in pagers)]

    def lacks(self, channel: str) -> bool:
        return not (self.control_room if channel == MAIL else self.pagers)

    def missing_channels(self, news: News) -> list[str]:
        """Those over which it would be told, if they had a recipient."""
        wanted = {MAIL: news.alert not in ONLY_PAGED, PAGER: self._is_paged(news)}
        return [] if self.has_bulletin else [it for it in wanted if wanted[it] and self.lacks(it)]

    def _is_paged(self, news: News) -> bool:
        return (
            news.turn in (Turn.NEW, Turn.ESCALATED)
            and severity(news.alert) in self.paged_severities
            and news.alert not in ONLY_MAILED
        )
