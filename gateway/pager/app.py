"""The pager service's HTTP routes."""

import hmac
import logging
from collections.abc import Iterator, Sequence

from flask import Flask, Response, jsonify, request
from flask.typing import ResponseReturnValue
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from pydantic import ValidationError

from gateway.pager.alerts import Notification
from gateway.pager.settings import PagerSettings
from gateway.pager.target import Target, deliver_to_all

log = logging.getLogger(__name__)


class _Metrics(Collector):
    def __init__(self, targets: Sequence[Target]) -> None:
        self._targets = targets

    def collect(self) -> Iterator[Metric]:
        by = ["target"]
        pages = CounterMetricFamily("siren_pager_pages", "Pages confirmed.", labels=by)
        failures = CounterMetricFamily("siren_pager_failures", "Attempts that failed.", labels=by)
        up = GaugeMetricFamily("siren_pager_target_up", "0 if the last attempt failed.", labels=by)
        saved = GaugeMetricFamily(
            "siren_pager_state_saved", "0 if what was paged cannot be written down.", labels=by
        )
        for target in self._targets:
            pages.add_metric([target.name], target.pages)
            failures.add_metric([target.name], target.failures)
            up.add_metric([target.name], target.failure is None)
            saved.add_metric([target.name], target.memory.saved)
        yield from (pages, failures, up, saved)


def create_app(settings: PagerSettings, targets: Sequence[Target]) -> Flask:
    app = Flask(__name__)
    token = settings.token.get_secret_value().encode()
    refusals_logged: set[int] = set()

    def refuse(status: int, reason: str) -> ResponseReturnValue:
        if status not in refusals_logged:
            refusals_logged.add(status)
            log.warning("refused a call from %s: %s", request.remote_addr, reason)
        return jsonify(error=reason), status, {"WWW-Authenticate": "Bearer"}

    @app.post("/alerts")
    def alerts() -> ResponseReturnValue:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not hmac.compare_digest(given.encode(), token):
            return refuse(401, "send pager.token as `Authorization: Bearer`")
        try:
            sent = Notification.model_validate_json(request.get_data()).alerts
        except ValidationError:
            return refuse(400, "the body is not that of Alertmanager's webhook")
        refusals_logged.clear()
        wanted = [alert for alert in sent if alert.labels.get("severity") in settings.severities]
        owed = deliver_to_all(targets, wanted) if wanted else []
        # Alertmanager retries on 5xx only, whatever the vendor's own status was.
        return jsonify(failed=owed), 503 if owed else 200

    @app.get("/healthz")
    def healthz() -> Response:
        report = {it.name: {"up": not it.failure, "state_saved": it.memory.saved} for it in targets}
        fine = all(all(target.values()) for target in report.values())
        return jsonify(status="ok" if fine else "degraded", targets=report)

    @app.get("/metrics")
    def metrics() -> Response:
        text = generate_latest(_Metrics(targets))
        return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")

    return app
