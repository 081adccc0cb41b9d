"""The routes that look back: a site's timeline, and reports."""

import tempfile
import threading
import time
from contextlib import ExitStack
from dataclasses import replace

from flask import Blueprint, Response, jsonify, request
from pydantic import Field
from werkzeug.exceptions import TooManyRequests
from werkzeug.wsgi import wrap_file

from gateway.causes import cause_of
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.reports.child import make_in_child
from gateway.reports.history import History
from gateway.reports.order import ActivationOrder, AnyOrder, Format, Order, Table, choose_days
from gateway.reports.timeline import timeline
from gateway.web.access.rights import caller, scoped
from gateway.web.api.requests import Day, Request, parse_query
from gateway.web.context import Context
from gateway.web.scoping.journal import OwnJournal
from gateway.web.scoping.view import own_view

_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'self'"
)


class _Timeline(Request):
    site: str
    days: int = Field(7, ge=1, le=366)


class _Report(Request):
    first: Day | None = Field(None, alias="from")
    until: Day | None = None
    district: str | None = None
    municipality: str | None = None
    format: Format = "html"
    table: Table = "sites"


class _ActivationReport(Request):
    format: Format = "html"


def report_routes(context: Context) -> Blueprint:
    routes = Blueprint("reports", __name__, url_prefix="/api/v1")
    making, view = threading.Lock(), context.health.engine.view

    @routes.get("/timeline")
    @scoped
    def site_timeline() -> Response:
        it = parse_query(_Timeline)
        keys = own_view(view).find(it.site).history_keys
        return jsonify(timeline(History(context.reader.query, time.time()), keys, it.days))

    @routes.get("/report")
    @scoped
    def report() -> Response:
        it = parse_query(_Report)
        days = choose_days(it.first, it.until, context.timezone)
        wishes = it.model_dump(exclude={"first", "until"})
        order = Order(context.name, context.language, context.timezone, *days, **wishes)
        return make(order)

    @routes.get("/activations/<int:number>/report")
    @scoped
    def activation_report(number: int) -> Response:
        it = parse_query(_ActivationReport)
        OwnJournal(context.reader, view).activation(number)  # or it is "not found"
        return make(
            ActivationOrder(context.name, context.language, context.timezone, number, it.format)
        )

    def make(order: AnyOrder) -> Response:
        # Waiting in line would take the threads that /metrics and the board need.
        if not making.acquire(blocking=False):
            raise TooManyRequests(
                Reason("request.report_busy", "another report is being made; try again shortly"),
                retry_after=5,
            )
        try:
            return _respond(context, replace(order, scope=caller().scope))
        except OSError as error:
            raise GatewayError(
                Reason(
                    "request.report_failed",
                    "cannot make the report: {cause}",
                    cause=cause_of(error),
                )
            ) from None
        finally:
            making.release()

    return routes


def _respond(context: Context, order: AnyOrder) -> Response:
    """The server sends a file piece by piece, with no thread and no copy in memory."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile())
        make_in_child(file, context.data_dir, order)
        on_failure.pop_all()
    response = Response(
        wrap_file(request.environ, file), mimetype=f"text/{order.format}", direct_passthrough=True
    )
    response.content_length = file.seek(0, 2)
    file.seek(0)
    disposition = "attachment" if order.format == "csv" else "inline"
    response.headers.set("Content-Disposition", disposition, filename=order.file_name)
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response
