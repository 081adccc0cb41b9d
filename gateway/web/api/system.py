"""The routes behind the system page."""

import time
from typing import Any

from flask import Blueprint, Response, jsonify

from gateway.fleet.instant import format_time
from gateway.fleet.reasons import decoded
from gateway.fleet.telling.news import Recipient, Telling, Turn
from gateway.web.access.rights import unlimited
from gateway.web.context import Context
from gateway.web.system_checks import SystemChecks
from gateway.words import words_in

_MOST_SHOWN = 20
_EVENTS_SEARCHED = 1000


def _owed(telling: Telling) -> dict[str, Any]:
    news = [it for it in telling.news if it.turn is not Turn.STANDING] or telling.news
    about = [{"alert": it.alert, "turn": it.turn, "title": it.place.title} for it in news]
    return {"since": format_time(telling.time), "about": about[:_MOST_SHOWN], "count": len(about)}


def system_routes(context: Context) -> Blueprint:
    routes = Blueprint("system", __name__, url_prefix="/api/v1/system")
    words, view = words_in(context.language), context.health.engine.view

    def addressed(recipient: Recipient) -> dict[str, Any]:
        why = context.hindrance(recipient)
        return {
            "channel": recipient.channel,
            "to": recipient.name,
            "why": why and words.reason(why),
        }

    @routes.get("")
    @unlimited
    def standing() -> Response:
        checks = SystemChecks(context.health, words).all(context.data_dir, time.time())
        return jsonify(
            checks={part: [it._asdict() for it in found] for part, found in checks.items()},
            outbox=[
                addressed(recipient)
                | {"count": len(owed), "tellings": [_owed(it) for it in owed[:_MOST_SHOWN]]}
                for recipient, owed in view.owed.items()
            ],
            site_list=context.list_keeper and context.list_keeper.in_force.summary(),
            via=context.via(),
        )

    @routes.get("/trials/<int:number>")
    @unlimited
    def trial(number: int) -> Response:
        outcomes = {it: addressed(it) | {"outcome": "owed"} for it in context.trial_recipients()}
        for event in reversed(context.reader.history(None, 2**63 - 1, _EVENTS_SEARCHED, False)):
            detail = event.detail
            about = [(it["alert"], it["alarm"]) for it in detail.get("about", ())]
            if ("SirenTrial", number) in about:
                coded = detail.get("coded_reason")
                outcomes[Recipient(detail["channel"], detail["to"])] = {
                    "channel": detail["channel"],
                    "to": detail["to"],
                    "why": words.reason(decoded(coded)) if coded else detail.get("reason"),
                    "outcome": event.kind,
                }
        return jsonify(recipients=list(outcomes.values()), via=context.via())

    return routes
