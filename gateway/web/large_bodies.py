"""A higher size limit for single routes.

Waitress takes in a whole body before the application sees the request. So the application's checks
of the caller run once more, as soon as the headers are in, and nobody else can fill the disk.
"""

import copy
import io
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Flask, request
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from werkzeug.exceptions import HTTPException

from gateway.errors import GatewayError

_View = TypeVar("_View", bound=Callable[..., object])


def takes_up_to(size: int) -> Callable[[_View], _View]:
    def mark(view: _View) -> _View:
        vars(view)["largest_body"] = size
        return view

    return mark


def channel_for(app: Flask) -> type[HTTPChannel]:
    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            may_exceed = self.chunked or self.content_length >= self.adj.max_request_body_size
            if may_exceed and (size := _granted(app, self)):
                self.adj = copy.copy(self.adj)
                self.adj.max_request_body_size = size + 1

    class Channel(HTTPChannel):
        parser_class = Parser

    return Channel


def _granted(app: Flask, head: Any) -> int | None:
    environ = {f"HTTP_{name}": value for name, value in head.headers.items()} | {
        "REQUEST_METHOD": head.command,
        "PATH_INFO": head.path,
        "SERVER_NAME": "localhost",
        "SERVER_PORT": "80",
        "wsgi.url_scheme": "http",
        "wsgi.input": io.BytesIO(),
    }
    try:
        with app.request_context(environ):
            view = app.view_functions.get(request.endpoint or "")
            size: int | None = getattr(view, "largest_body", None)
            return size if size and app.preprocess_request() is None else None
    except (HTTPException, GatewayError):
        return None
