"""The board's pages, and the settings they need. All they show of the sites comes from the API."""

from flask import Blueprint, Response, current_app, jsonify

from gateway import __version__
from gateway.errors import GatewayError
from gateway.labels import labels
from gateway.web.access.guard import public
from gateway.web.context import Context
from gateway.web.runbook import runbook_page


def board_routes(context: Context) -> Blueprint:
    routes, web = Blueprint("board", __name__), context.settings
    routes.get("/docs/runbook.md")(public(runbook_page))

    @routes.get("/")
    @routes.get("/site")
    @routes.get("/activations")
    @routes.get("/activation")
    @routes.get("/history")
    @routes.get("/reports")
    @public
    def page() -> Response:
        return current_app.send_static_file("index.html")

    @routes.get("/board/config.json")
    @public
    def config() -> Response:
        return jsonify(
            name=context.name,
            version=__version__,
            language=context.language,
            timezone=context.timezone.key,
            labels=labels(context.language),
        )

    # Not public: a tile address may hold a key, and an outline says where the sites are.
    @routes.get("/board/map.json")
    def map_settings() -> Response:
        return jsonify(
            tile_url=web.tile_url,
            tile_attribution=web.tile_attribution,
            has_outline=web.outline is not None,
        )

    if (outline_file := web.outline) is not None:

        @routes.get("/board/outline.json")
        def outline() -> Response:
            try:
                return Response(outline_file.read_bytes(), mimetype="application/geo+json")
            except OSError as error:
                raise GatewayError(f"cannot read web.outline: {error.strerror}") from None

    return routes
