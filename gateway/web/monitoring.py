"""The routes for Prometheus and other monitors."""

import logging
import uuid
from functools import lru_cache

from flask import Blueprint, Response, jsonify, request
from flask.typing import ResponseReturnValue

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import CONTENT_TYPE, PARTS, Exposition
from gateway.outputs.onlookers import PROMETHEUS, SCRAPER, WATCHER
from gateway.web.access.rights import caller, public, scoped, unlimited
from gateway.web.scoping.health import own_health
from gateway.web.scoping.view import MOST_SCOPES, own_view

log = logging.getLogger(__name__)


def monitoring_routes(health: Health, exposition: Exposition) -> Blueprint:
    routes = Blueprint("monitoring", __name__)
    run = uuid.uuid4().hex
    renderer_of = lru_cache(MOST_SCOPES)(exposition.of_view)

    @routes.get("/metrics")
    @scoped
    def metrics() -> Response:
        parts = request.args.getlist("part") or PARTS
        if caller().scope.is_limited:  # nor may its Prometheus pass for the control room's
            render = renderer_of(own_view(health.engine.view))
            return Response(render(parts), content_type=CONTENT_TYPE)
        if request.user_agent.string.startswith("Prometheus/"):
            if "part" not in request.args:
                health.onlookers.saw(SCRAPER)
            elif "alerts" in parts:
                health.onlookers.saw(PROMETHEUS)
                health.scraped_files = request.args.get("files", "")
        return Response(exposition.render(parts), content_type=CONTENT_TYPE)

    @routes.get("/healthz")
    @public
    def healthz() -> ResponseReturnValue:
        report = own_health(health)
        if name := request.args.get("watcher"):
            is_mute, is_outdated = (request.args.get(it) == "1" for it in ("mute", "outdated"))
            health.onlookers.saw(WATCHER + name, is_mute, is_outdated)
            idle = round(health.engine.idle_for, 1)
            relay_down = any(it.is_relay_down for it in health.channels())
            # Always 200, as a proxy may put a page of its own in the place of an error.
            return jsonify(
                status=report["status"],
                stuck=report["stuck"],
                engine_idle=idle,
                run=run,
                relay_down=relay_down,
            )
        shown = report if caller().may_read else {"status": report["status"]}
        return jsonify(shown), 503 if report["status"] == "failing" else 200

    @routes.post("/api/v1/onlookers/forget")
    @unlimited
    def forget() -> Response:
        body = request.get_json(silent=True)
        name = body.get("name") if isinstance(body, dict) else None
        if not isinstance(name, str):
            raise InputError(Reason("onlooker.no_name", "send JSON with the key name"))
        health.onlookers.forget(name)
        log.info("%s says that %s is gone for good", caller().name, name)
        return jsonify(onlookers=health.onlookers.presence())

    return routes
