"""Telling whether Prometheus runs on files that were made from the present settings."""

import hashlib
import json

from gateway.settings.model import Settings
from gateway.web.settings import WebSettings

# Secrets, which not every process is given, and keys that the generated files do not use.
_LEFT_OUT = {"smtp_password", "heartbeat_url", "prometheus", "escalate_after", "daily_report"}


def alerting_fingerprint(settings: Settings) -> str:
    """A digest of the settings that Prometheus's and Alertmanager's files depend on."""
    web, pager = settings.web or WebSettings(), settings.pager
    facts = [
        (settings.name, settings.language, settings.timezone.key),
        (web.listen, web.url, settings.watcher_address),
        {key: it for key, it in settings.alerts if key not in _LEFT_OUT}
        | {"smtp_ca_file": bool(settings.alerts.smtp_ca_file)},  # a service reads a copy of it
        pager and pager.severities,
    ]
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()[:16]
