"""The watcher's HTTP routes."""

import hmac
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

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


class Watching(NamedTuple):
    """How the watch over the gateway stands."""

    is_watching: bool = False
    would_mail: bool = False
    gateway_is_down: bool = False
    problems: Sequence[str] = ()
    failing_targets: Sequence[str] = ()

    def reaches(self, target: Target) -> bool:
        return target.failure is None and target.name not in self.failing_targets


class _Metrics(Collector):
    def __init__(self, targets: Sequence[Target], watching: Watching) -> None:
        self._targets = targets
        self._watching = watching

    def collect(self) -> Iterator[Metric]:
        watching = self._watching
        for name, text, holds in (
            ("watching", "1 while it polls the gateway.", watching.is_watching),
            ("mail_up", "1 while it would mail the gateway's death.", watching.would_mail),
            ("gateway_down", "1 from a death until the return.", watching.gateway_is_down),
        ):
            yield GaugeMetricFamily(f"siren_watcher_{name}", text, holds)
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
            up.add_metric([target.name], watching.reaches(target))
            saved.add_metric([target.name], target.memory.saved)
        yield from (pages, failures, up, saved)


def create_app(
    settings: PagerSettings | None,
    targets: Sequence[Target],
    watching: Callable[[], Watching] = Watching,
) -> Flask:
    app = Flask(__name__)
    refusals_logged: set[int] = set()

    def refuse(status: int, reason: str) -> ResponseReturnValue:
        if status not in refusals_logged:
            refusals_logged.add(status)
            log.warning("refused a call from %s: %s", request.remote_addr, reason)
        return jsonify(error=reason), status, {"WWW-Authenticate": "Bearer"}

    @app.post("/alerts")
    def alerts() -> ResponseReturnValue:
        if settings is None:
            return refuse(404, "there is no [[pager.target]] to page")
        token = settings.token.get_secret_value().encode()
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
        watch = watching()
        report = {
            it.name: {"up": watch.reaches(it), "state_saved": it.memory.saved} for it in targets
        }
        fine = not watch.problems and all(all(target.values()) for target in report.values())
        return jsonify(
            status="ok" if fine else "degraded",
            targets=report,
            watching=watch.is_watching,
            mail_up=watch.would_mail,
            gateway_down=watch.gateway_is_down,
            problems=watch.problems,
        )

    @app.get("/metrics")
    def metrics() -> Response:
        text = generate_latest(_Metrics(targets, watching()))
        return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")

    return app
