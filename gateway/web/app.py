"""The HTTP routes."""

from flask import Flask, Response, jsonify, request
from flask.typing import ResponseReturnValue

from gateway.fleet.fleet import UnknownSiteError
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import CONTENT_TYPE, PARTS, Exposition
from gateway.web.runbook import runbook_page


def create_app(health: Health, exposition: Exposition) -> Flask:
    app = Flask(__name__)

    @app.get("/metrics")
    def metrics() -> Response:
        parts = request.args.getlist("part") or PARTS
        return Response(exposition.render(parts), content_type=CONTENT_TYPE)

    app.get("/docs/runbook.md")(runbook_page)

    @app.get("/healthz")
    def healthz() -> ResponseReturnValue:
        report = health.as_json()
        return jsonify(report), 503 if report["status"] == "failing" else 200

    @app.post("/api/v1/sites/<path:site_id>/ack")
    def acknowledge(site_id: str) -> ResponseReturnValue:
        by = str((request.get_json(silent=True) or {}).get("by", "api"))
        try:
            events = health.engine.perform(lambda fleet, now: fleet.acknowledge(site_id, now, by))
        except UnknownSiteError:
            return jsonify(error=f"there is no site {site_id!r}"), 404
        return jsonify(events=[event.as_json() for event in events])

    return app
