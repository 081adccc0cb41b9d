"""The routes that only read."""

import time
from collections.abc import Callable
from datetime import UTC, tzinfo
from functools import lru_cache
from typing import Any

from flask import Blueprint, Response, jsonify

from gateway.fleet.activations.activation import UNANNOUNCED, ActivationState
from gateway.fleet.activations.outcomes import excused, outcome_tally
from gateway.fleet.events import to_json
from gateway.fleet.instant import format_time
from gateway.fleet.overall import Overall
from gateway.fleet.reasons import decoded
from gateway.journal.reader import Reader
from gateway.outputs.health import Health
from gateway.web.access.rights import scoped
from gateway.web.api.history import HistoryQuery, Page
from gateway.web.api.requests import Request, parse_query
from gateway.web.api.site_documents import SiteDocuments, site_document
from gateway.web.api.told import told_of
from gateway.web.scoping.health import own_health
from gateway.web.scoping.journal import OwnJournal
from gateway.web.scoping.view import MOST_SCOPES, own_view
from gateway.words import Language, Words, words_in


class _Overview(Request):
    since: str = ""


class _Told(Request):
    site: str


def _without_sites(activation: dict[str, Any]) -> dict[str, Any]:
    by_site = ("results", "replied", "in_maintenance", "excused")
    return {key: value for key, value in activation.items() if key not in by_site}


def _with_outcomes(found: dict[str, Any]) -> dict[str, Any]:
    """For an activation, or an event of one. What an earlier release stored lacks some keys."""
    if "tally" not in found:
        return found
    sites = found.get("results", {}), found.get("in_maintenance", ())
    outcomes = outcome_tally(found["tally"], *sites)
    return {"not_held": False} | found | {"outcomes": outcomes, "excused": excused(*sites)}


def _summary(state: ActivationState) -> dict[str, Any]:
    summary = state.summary()
    outcomes = outcome_tally(summary["tally"], state.results, state.in_maintenance)
    return summary | {"outcomes": outcomes}


def _with_announced(activation: dict[str, Any]) -> dict[str, Any]:
    return activation | {"announced": activation["sources"] != [UNANNOUNCED]}


def _with_local_reason(event: dict[str, Any], words: Words) -> dict[str, Any]:
    reason = event.get("coded_reason")
    return event | {"local_reason": words.reason(decoded(reason))} if reason else event


def _overall(overall: Overall) -> dict[str, Any]:
    return {
        "activations": [_with_announced(_summary(it)) for it in overall.activations],
        "unauthorised_callouts": [
            {"sender": it.sender, "id": it.id, "time": format_time(it.time)}
            for it in overall.intruders
        ],
    }


def reading_routes(
    health: Health,
    reader: Reader,
    programmes: list[str],
    language: Language = "en",
    via: Callable[[], str | None] = lambda: None,
    zone: tzinfo = UTC,
) -> Blueprint:
    routes, whole = Blueprint("reading", __name__, url_prefix="/api/v1"), health.engine.view
    documents_of, words = lru_cache(MOST_SCOPES)(SiteDocuments), words_in(language)

    @routes.get("/overview")
    @scoped
    def overview() -> Response:
        around, sites = documents_of(own_view(whole)).since(parse_query(_Overview).since)
        report = own_health(health)
        translations = {it: words.reason(it) for it in report["problems"]}
        around |= {
            "time": format_time(time.time()),
            "gateway": report,
            "translations": translations,
            "via": via(),
            "delivered": sum(it.delivered for it in health.channels()),
        }
        around |= _overall(own_view(whole).overall)
        head = to_json(around).removesuffix("}").encode()
        return Response([head, b',"sites":', sites, b"}"], mimetype="application/json")

    @routes.get("/sites")
    @scoped
    def sites() -> Response:
        return Response(documents_of(own_view(whole)).since("")[1], mimetype="application/json")

    @routes.get("/sites/<site:site>")
    @scoped
    def one_site(site: str) -> Response:
        return jsonify(site_document(own_view(whole).follow(site)))

    @routes.get("/events")
    @scoped
    def events() -> Response:
        it, view = parse_query(HistoryQuery), own_view(whole)
        states = view.sites() if it.site is None else [view.follow(it.site)]
        keys, sieve = it.site_keys(states), it.sieve(states, language, zone)
        found = OwnJournal(reader, whole).history(
            lambda before, limit: reader.history(keys, before, limit, it.statuses, it.told, sieve),
            it.before,
            it.limit,
        )
        return jsonify(
            [_with_local_reason(_with_outcomes(event.as_json()), words) for event in found]
        )

    @routes.get("/told")
    @scoped
    def told() -> Response:
        state = own_view(whole).find(parse_query(_Told).site)
        return jsonify(told_of(state, whole, reader))

    @routes.get("/programmes")
    @scoped
    def list_programmes() -> Response:
        return jsonify(programmes)

    @routes.get("/activations")
    @scoped
    def activations() -> Response:
        it = parse_query(Page)
        live = {state.id: _summary(state) for state in own_view(whole).overall.activations}
        stored = OwnJournal(reader, whole).activations(it.before, it.limit)
        found = (
            live.get(one["activation"]) or _without_sites(_with_outcomes(one)) for one in stored
        )
        return jsonify([_with_announced(one) for one in found])

    @routes.get("/activations/<int:number>")
    @scoped
    def one_activation(number: int) -> Response:
        live = next((it for it in own_view(whole).overall.activations if it.id == number), None)
        found = live.as_json() if live else OwnJournal(reader, whole).activation(number)
        return jsonify(_with_announced(_with_outcomes(found)))

    @routes.get("/maintenance")
    @scoped
    def maintenance() -> Response:
        spells: dict[int, dict[str, Any]] = {}
        for state in sorted(
            (it for it in own_view(whole).sites() if it.maintenance), key=lambda it: it.site.id
        ):
            for spell in state.maintenance:
                entry = spells.setdefault(spell.id, spell.as_json() | {"sites": []})
                entry["sites"].append(state.site.id)
        return jsonify([spells[number] for number in sorted(spells)])

    return routes
