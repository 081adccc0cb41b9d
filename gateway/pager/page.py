"""The words of a page, cut to whatever length a vendor allows."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from gateway.pager.alerts import Alert, digest
from gateway.words import Language, words_in


def shorten(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"


@dataclass(frozen=True)
class Page:
    alerts: Sequence[Alert]
    language: Language
    time: datetime
    trial: bool = False
    own_id: str = ""

    @property
    def id(self) -> str:
        """The same on a retry, so that a receiver can tell one."""
        alarms = sorted((it.key, "" if it.numbered else it.starts_at) for it in self.alerts)
        return self.own_id or digest(alarms)

    @property
    def address(self) -> str:
        """Empty unless all alerts have the same, since apps navigate to it."""
        addresses = {alert.note("address") for alert in self.alerts}
        return addresses.pop() if len(addresses) == 1 else ""

    def title(self, limit: int) -> str:
        others = f" (+{len(self.alerts) - 1})" if len(self.alerts) > 1 else ""
        return shorten(self.alerts[0].summary, limit - len(others)) + others

    def text(self, limit: int) -> str:
        return self._in_full(limit) if len(self.alerts) == 1 else self._as_list(limit)

    def _in_full(self, limit: int) -> str:
        alert = self.alerts[0]
        since = alert.note("since")
        since = since and words_in(self.language).gettext("Since {time}", time=since)
        lines = (alert.summary, alert.note("address"), since, alert.note("description"))
        text = shorten("\n".join(filter(None, lines)), limit)
        # Half a link is of no use.
        linked = f"{text}\n{alert.note('link')}".rstrip()
        return linked if len(linked) <= limit else text

    def _as_list(self, limit: int) -> str:
        room = limit - len(self._and_more(len(self.alerts)))
        lines: list[str] = []
        for alert in self.alerts:
            line = ", ".join(filter(None, (alert.summary, alert.note("address"))))
            line = shorten(line, limit // 4)
            room -= len(line) + 1
            if room < 0:
                lines.append(self._and_more(len(self.alerts) - len(lines)))
                break
            lines.append(line)
        return "\n".join(lines)

    def _and_more(self, count: int) -> str:
        return words_in(self.language).ngettext("… and {count} more", "… and {count} more", count)


def trial_page(gateway: str, language: Language, time: datetime) -> Page:
    labels = {"alertname": "SirenPagerTrial", "gateway": gateway, "id": uuid.uuid4().hex}
    _ = words_in(language).gettext
    annotations = {
        "summary": _("TEST, no emergency: {gateway}", gateway=gateway),
        "description": _("A trial page from the siren monitoring. Nothing needs to be done."),
    }
    alert = Alert(status="firing", labels=labels, annotations=annotations)
    return Page([alert], language, time, trial=True)
