"""Waiting until Alertmanager has told what the old release has heard.

The new release takes every standing alarm for told, and Alertmanager then tells no more of them.
"""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime

from gateway.errors import GatewayError
from gateway.setup.upgrade.plan import Sending
from gateway.setup.upgrade.servers import Server, total
from gateway.web.control_client import exchange

# For a scrape, an evaluation and a critical alert's dispatch, of a second each.
_UNDER_WAY = 4.0


def settle(gateways: Sequence[Sending], managers: Sequence[Server], limit: float) -> list[str]:
    """What may still be untold when the time is up."""
    deadline = time.monotonic() + limit
    heard, quiet_since = _alarms(gateways), time.monotonic()
    while True:
        untold = [it for manager in managers for it in _untold(manager, gateways)]
        # Asked last, so that the gateway is stopped a moment after it had nothing new.
        if (now := _alarms(gateways)) != heard:
            heard, quiet_since = now, time.monotonic()
        if time.monotonic() - quiet_since < _UNDER_WAY:
            untold.append("the alarms of the last seconds")
        if not untold or time.monotonic() > deadline:
            return untold
        time.sleep(0.25)


def _alarms(gateways: Sequence[Sending]) -> set[bytes]:
    found: set[bytes] = set()
    for gateway in gateways:
        with suppress(GatewayError):  # it is not running
            lines = exchange(gateway.data_dir, "GET", "/metrics?part=alerts")[1].splitlines()
            found.update(it for it in lines if it.startswith(b"siren_alarm_since"))
    return found


def _untold(manager: Server, gateways: Sequence[Sending]) -> Iterator[str]:
    waits = {it.name: it.longest_wait for it in gateways}
    for alert in json.loads(manager.get("/api/v2/alerts?silenced=false&inhibited=false") or "[]"):
        labels = alert["labels"]
        if labels.get("gateway") in waits and labels.get("severity") != "none":
            goes_at_once = labels.get("severity") == "critical" and not labels.get("storm")
            wait = _UNDER_WAY + (0 if goes_at_once else waits[labels["gateway"]])
            if time.time() - datetime.fromisoformat(alert["startsAt"]).timestamp() < wait:
                yield f"{labels['alertname']} {labels.get('site', '')}".strip()
    metrics = manager.get("/metrics")
    begun, given_up, tries, failed_tries = (
        total(metrics, f"alertmanager_notification{it}_total")
        for it in ("s", "s_failed", "_requests", "_requests_failed")
    )
    if begun - given_up > tries - failed_tries:
        yield "a mail or page that Alertmanager is still trying to send"
