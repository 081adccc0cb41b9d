"""The files of Prometheus and Alertmanager."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from gateway.alerts.texts import TEXTS, wording
from gateway.fleet.telling.alerts import CRITICAL, OF_SITES
from gateway.labels import label
from gateway.settings.fingerprint import alerting_fingerprint
from gateway.settings.model import Settings
from gateway.setup.templates import GeneratedFile, fill_in
from gateway.text_files import read_text
from gateway.web.settings import WebSettings
from gateway.words import words_in

# Fixed, so that the files do not depend on the clock of the machine that writes them.
_ZONE_CHANGES_FROM, _ZONE_CHANGES_UNTIL = 2026, 2060
_DAY, _QUARTER_HOUR = 86400, 900


def alerting_files(gateways: Sequence[Settings], out: Path) -> Iterator[GeneratedFile]:
    for path in ("prometheus/prometheus.yml", "alertmanager/alertmanager.yml"):
        text = fill_in(f"deploy/{path}.j2", gateways=gateways, out=out, digest=alerting_fingerprint)
        yield GeneratedFile(path, text, secret="credentials:" in text or "alertmanager/" in path)
    for settings in gateways:
        name, values = settings.name, _values(settings)
        rules = fill_in("deploy/prometheus/rules.yml.j2", **values)
        yield GeneratedFile(f"prometheus/rules/{name}.yml", rules)
        mail = fill_in("deploy/alertmanager/mail.tmpl.j2", **values)
        yield GeneratedFile(f"alertmanager/templates/{name}.tmpl", mail)
        if ca_file := settings.alerts.smtp_ca_file:
            yield GeneratedFile(f"alertmanager/{name}-smtp-ca.pem", read_text(ca_file, "CA file"))


def _values(settings: Settings) -> dict[str, Any]:
    words = words_in(settings.language)
    board_url = (settings.web or WebSettings()).url
    return {
        "name": settings.name,
        "alerts": settings.alerts,
        "paged_severities": settings.pager.severities if settings.pager else (),
        "critical_site_alerts": [it for it in OF_SITES.values() if it in CRITICAL],
        "language": settings.language,
        "timezone": settings.timezone.key,
        "offsets": list(_utc_offsets(settings.timezone)),
        "texts": {alert: wording(words, alert, "{{ $value }}") for alert in TEXTS},
        "unmonitored": label(settings.language, "turn", "unmonitored"),
        "pgettext": words.pgettext,
        "board_url": board_url,
        "runbook_url": settings.alerts.runbook_url or f"{board_url}/docs/runbook.md",
    }


def _utc_offsets(zone: ZoneInfo) -> Iterator[tuple[int, int]]:
    """Each stretch of time with one offset: when it ends, and the offset in seconds."""

    def offset(moment: int) -> int:
        delta = datetime.fromtimestamp(moment, zone).utcoffset()
        return int(delta.total_seconds()) if delta else 0

    first, last = (
        int(datetime(year, 1, 1, tzinfo=UTC).timestamp())
        for year in (_ZONE_CHANGES_FROM, _ZONE_CHANGES_UNTIL)
    )
    for day in range(first, last, _DAY):
        if offset(day) != offset(day + _DAY):
            quarters = range(day, day + _DAY + 1, _QUARTER_HOUR)
            yield next(it for it in quarters if offset(it) != offset(day)), offset(day)
    yield last, offset(last)
