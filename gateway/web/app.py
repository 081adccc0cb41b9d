"""Putting the routes together: once for the network, and once for the control socket."""

import sqlite3
from functools import partial
from urllib.parse import urlsplit

from flask import Blueprint, Flask, Response, jsonify
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException
from werkzeug.routing import BaseConverter

from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason, coded
from gateway.fleet.refusals import NotFoundError, OutdatedError, RefusedError
from gateway.web.access.guard import Guard, trust_everybody
from gateway.web.access.login import login_routes
from gateway.web.access.managing import account_routes
from gateway.web.api.actions import action_routes
from gateway.web.api.reading import reading_routes
from gateway.web.api.reports import report_routes
from gateway.web.api.site_list import site_list_routes
from gateway.web.api.system import system_routes
from gateway.web.board.routes import board_routes
from gateway.web.context import Context
from gateway.web.monitoring import monitoring_routes
from gateway.web.settings import WebSettings
from gateway.words import Words, words_in

_STATUSES: dict[type[Exception], int] = {
    NotFoundError: 404,
    OutdatedError: 409,
    RefusedError: 400,
    InputError: 400,
    GatewayError: 503,
    sqlite3.Error: 503,
}
# Werkzeug's sentence for a crash, with a code, since the board shows it.
_CRASHED = Reason(
    "request.crashed",
    "The server encountered an internal error and was unable to complete your request. "
    "Either the server is overloaded or there is an error in the application.",
)


class _SiteId(BaseConverter):
    """Any text, slashes included."""

    regex = r"[\s\S]+?"
    part_isolating = False


def api_routes(context: Context) -> list[Blueprint]:
    """Both applications share these, and so their caches."""
    programmes = context.health.engine.rules.activations.programme_names
    return [
        monitoring_routes(context.health, context.exposition),
        reading_routes(
            context.health,
            context.reader,
            programmes,
            context.language,
            context.via,
            context.timezone,
        ),
        action_routes(context.health, context.timezone),
        report_routes(context),
        site_list_routes(context),
        system_routes(context),
    ]


def control_app(api: list[Blueprint]) -> Flask:
    app = _app(api, words_in("en"))
    trust_everybody(app)
    return app


def network_app(api: list[Blueprint], context: Context) -> Flask:
    guard = Guard(context.settings, context.data_dir)
    accounts = account_routes(guard.accounts, is_open_to_all=not context.settings.is_exposed)
    app = _app(
        [*api, login_routes(guard), accounts, board_routes(context)], words_in(context.language)
    )
    guard.protect(app)
    headers = _protective_headers(context.settings)

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in headers.items():
            response.headers.setdefault(name, value)
        return response

    return app


def _app(blueprints: list[Blueprint], words: Words) -> Flask:
    app = Flask(__name__, static_folder="board/static", static_url_path="/static")
    app.url_map.converters["site"] = _SiteId
    app.url_map.merge_slashes = False
    for blueprint in blueprints:
        app.register_blueprint(blueprint)
    app.register_error_handler(HTTPException, partial(_http_error, words))
    for kind, status in _STATUSES.items():
        app.register_error_handler(kind, partial(_refusal, words, status))
    return app


def _answer(words: Words, reason: str) -> Response:
    return jsonify(error=reason, coded_error=coded(reason), local_error=words.reason(reason))


def _refusal(words: Words, status: int, error: Exception) -> ResponseReturnValue:
    reason = next((it for it in error.args if isinstance(it, Reason)), str(error))
    return _answer(words, reason), status


def _http_error(words: Words, error: HTTPException) -> ResponseReturnValue:
    headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
    if error.code == 401:
        headers["WWW-Authenticate"] = "Bearer"
    reason = _CRASHED if error.code == 500 else error.description or error.name
    return _answer(words, reason), error.code or 500, headers


def _protective_headers(settings: WebSettings) -> dict[str, str]:
    tiles = urlsplit(settings.tile_url or "")
    images = f"'self' data: {tiles.scheme}://{tiles.netloc}" if tiles.netloc else "'self' data:"
    return {
        "Content-Security-Policy": f"default-src 'self'; img-src {images}; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'self'",
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-store",
    }
