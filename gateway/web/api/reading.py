"""The routes that only read."""

import time
from typing import Any

from flask import Blueprint, Response, jsonify
from pydantic import Field

from gateway.fleet.events import to_json
from gateway.fleet.instant import format_time
from gateway.journal.reader import Reader
from gateway.outputs.health import Health
from gateway.web.api.requests import Id, Request, parse_query
from gateway.web.api.site_documents import SiteDocuments, site_document


class _Overview(Request):
    since: str = ""


class _History(Request):
    site: str | None = None
    before: Id = 2**63 - 1
    limit: int = Field(100, ge=1, le=1000)
    statuses: bool = True


def reading_routes(health: Health, reader: Reader) -> Blueprint:
    routes, view = Blueprint("reading", __name__, url_prefix="/api/v1"), health.engine.view
    documents = SiteDocuments(view)

    @routes.get("/overview")
    def overview() -> Response:
        around, sites = documents.since(parse_query(_Overview).since)
        around |= {"time": format_time(time.time()), "gateway": health.as_json()}
        head = to_json(around).removesuffix("}").encode()
        return Response([head, b',"sites":', sites, b"}"], mimetype="application/json")

    @routes.get("/sites")
    def sites() -> Response:
        return Response(documents.since("")[1], mimetype="application/json")

    @routes.get("/sites/<site:site>")
    def one_site(site: str) -> Response:
        return jsonify(site_document(view.find(site)))

    @routes.get("/events")
    def events() -> Response:
        it = parse_query(_History)
        keys = None if it.site is None else view.find(it.site).history_keys
        found = reader.history(keys, it.before, it.limit, it.statuses)
        return jsonify([event.as_json() for event in found])

    @routes.get("/maintenance")
    def maintenance() -> Response:
        spells: dict[int, dict[str, Any]] = {}
        for state in sorted(
            (it for it in view.sites() if it.maintenance), key=lambda it: it.site.id
        ):
            for spell in state.maintenance:
                entry = spells.setdefault(spell.id, spell.as_json() | {"sites": []})
                entry["sites"].append(state.site.id)
        return jsonify([spells[number] for number in sorted(spells)])

    return routes
