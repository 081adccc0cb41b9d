"""The board's pages, and the settings they need. All they show of the sites comes from the API."""

from functools import partial
from pathlib import Path

from flask import Blueprint, Response, jsonify, render_template

from gateway import __version__
from gateway.alerts.texts import TEXTS, wording
from gateway.causes import cause_of
from gateway.errors import GatewayError
from gateway.fleet.activations.activation import FAILURES, Result
from gateway.fleet.maintenance import LONGEST_MAINTENANCE
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.fleet.telling.alerts import OF_SITES
from gateway.fleet.vocabulary import MUTABLE_FAULTS, POWER_FAULTS, Doubt, Fault, Kind
from gateway.labels import labels
from gateway.web.access.accounts import SHORTEST_PASSWORD
from gateway.web.access.rights import caller, public, scoped
from gateway.web.board.wall import starter_file, wall_page
from gateway.web.context import Context
from gateway.web.runbook import GERMAN_PAGES, german_page, runbook_page
from gateway.web.scoping.outline import own_features
from gateway.words import Words, words_in

# What the board needs of the rules where no site or activation is at hand to say it.
_RULES = {
    "fault_states": {
        kind: {fault: Site("", None, kind=kind).state_with(fault) for fault in Fault}
        for kind in Kind
    },
    "failed_results": [*FAILURES, Result.NO_REPLY],
    "longest_maintenance_days": LONGEST_MAINTENANCE / 86400,
    "mutable_faults": MUTABLE_FAULTS,
    "power_faults": POWER_FAULTS,
    "shortest_password": SHORTEST_PASSWORD,
    "unconfirmable_doubts": [Doubt.NEVER_HEARD, Doubt.BATTERY_ESTIMATE],
}


def _catalogue(words: Words) -> dict[str, dict[str, tuple[str, ...]]]:
    by_context: dict[str, dict[str, tuple[str, ...]]] = {}
    for (context, english), forms in words.entries.items():
        by_context.setdefault(context or "", {})[english] = forms
    return by_context


def _read_outline(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise GatewayError(
            Reason("web.cannot_read_web", "cannot read web.outline: {cause}", cause=cause_of(error))
        ) from None


def _has_own_part(outline: Path) -> bool:
    scope = caller().scope
    return not scope.is_limited or bool(own_features(_read_outline(outline), scope))


def board_routes(context: Context) -> Blueprint:
    routes, web = Blueprint("board", __name__, template_folder="templates"), context.settings
    words = words_in(context.language)

    @routes.get("/docs/runbook.md", endpoint="runbook_page")
    @public
    def runbook() -> str:
        return runbook_page(words.language)

    for name in GERMAN_PAGES:
        view = public(partial(german_page, name))
        routes.add_url_rule(f"/docs/de/{name}", name.removesuffix(".md"), view)

    @routes.get("/")
    @routes.get("/site")
    @routes.get("/activations")
    @routes.get("/activation")
    @routes.get("/history")
    @routes.get("/reports")
    @routes.get("/accounts")
    @routes.get("/site-list")
    @routes.get("/system")
    @public
    def page() -> str:
        return render_template("index.html", language=words.language, gettext=words.gettext)

    @routes.get("/wall")
    @public
    def wall() -> Response:
        return wall_page(words)

    @routes.get("/wall/start.js", defaults={"ending": "js"})
    @routes.get("/wall/start.css", defaults={"ending": "css"})
    @public
    def wall_starter(ending: str) -> Response:
        return starter_file(ending)

    @routes.get("/board/config.json")
    @public
    def config() -> Response:
        return jsonify(
            name=context.name,
            version=__version__,
            language=context.language,
            timezone=context.timezone.key,
            labels=labels(context.language)
            | {"alert": {alert: words.gettext(title) for alert, (title, _action) in TEXTS.items()}},
            advice={alarm: wording(words, alert).action for alarm, alert in OF_SITES.items()},
            catalogue=_catalogue(words),
            rules=_RULES,
        )

    # Not public: a tile address may hold a key, and an outline says where the sites are.
    @routes.get("/board/map.json")
    @scoped
    def map_settings() -> Response:
        return jsonify(
            tile_url=web.tile_url,
            tile_attribution=web.tile_attribution,
            has_outline=web.outline is not None and _has_own_part(web.outline),
        )

    if (outline_file := web.outline) is not None:

        @routes.get("/board/outline.json")
        @scoped
        def outline() -> Response:
            whole, scope = _read_outline(outline_file), caller().scope
            if scope.is_limited:
                return jsonify(type="FeatureCollection", features=own_features(whole, scope))
            return Response(whole, mimetype="application/geo+json")

    return routes
