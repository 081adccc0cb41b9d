"""The routes for Prometheus and other monitors."""

from flask import Blueprint, Response, jsonify, request
from flask.typing import ResponseReturnValue

from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import CONTENT_TYPE, PARTS, Exposition
from gateway.web.access.guard import caller, public


def monitoring_routes(health: Health, exposition: Exposition) -> Blueprint:
    routes = Blueprint("monitoring", __name__)

    @routes.get("/metrics")
    def metrics() -> Response:
        parts = request.args.getlist("part") or PARTS
        return Response(exposition.render(parts), content_type=CONTENT_TYPE)

    @routes.get("/healthz")
    @public
    def healthz() -> ResponseReturnValue:
        report = health.as_json()
        shown = report if caller().may_read else {"status": report["status"]}
        return jsonify(shown), 503 if report["status"] == "failing" else 200

    return routes
