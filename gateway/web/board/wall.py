"""The page of the wall, which a browser keeps so that it can start while the gateway is down.

A service worker would need TLS, so the plain HTTP cache does this. The page and its two files only
wait for the gateway and then load the rest. The page replaces itself once its edition is outdated.
"""

import hashlib
from functools import partial
from pathlib import Path

from flask import Response, render_template, session

from gateway.words import Words

_KEPT_FOR = 400 * 86400  # as long as a display's log-in
_FOLDER = Path(__file__).parent / "static" / "wall"
_TYPES = {"js": "text/javascript", "css": "text/css"}


def wall_page(words: Words) -> Response:
    render = partial(render_template, "wall.html", language=words.language, gettext=words.gettext)
    parts = [render(edition=""), *map(_starter, _TYPES)]
    edition = hashlib.sha256("".join(parts).encode()).hexdigest()[:16]
    return _kept(Response(render(edition=edition)))


def starter_file(ending: str) -> Response:
    return _kept(Response(_starter(ending), mimetype=_TYPES[ending]))


def _starter(ending: str) -> str:
    return (_FOLDER / f"start.{ending}").read_text(encoding="utf-8")


def _kept(response: Response) -> Response:
    response.headers["Cache-Control"] = f"private, max-age={_KEPT_FOR}"
    session.accessed = False  # else Flask adds "Vary: Cookie", and a log-in would void the copy
    return response
