"""The board's pages."""

from flask import Blueprint

from gateway.web.access.guard import public
from gateway.web.context import Context
from gateway.web.runbook import runbook_page


def board_routes(context: Context) -> Blueprint:
    routes = Blueprint("board", __name__)
    routes.get("/docs/runbook.md")(public(runbook_page))
    return routes
