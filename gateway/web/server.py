"""Serving a WSGI application with waitress, as a worker."""

import logging
import socket
from typing import Any, cast

from flask import Flask
from waitress import wasyncore
from waitress.server import BaseWSGIServer, create_server

from gateway.causes import cause
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.section import Address
from gateway.web.large_bodies import channel_for
from gateway.worker import Worker

MAX_REQUEST_BYTES = 64 * 1024
# Beyond this waitress would spool a response to a temporary file, which a full disk refuses.
_RESPONSE_BYTES_IN_MEMORY = 256 * 1024 * 1024


def listen_on(address: Address, key: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        raise GatewayError(
            Reason(
                "web.cannot_listen_stop",
                "cannot listen on {address}: {cause}. Stop what is using that port (another "
                "siren-gateway?), or change {key}",
                address=address,
                cause=cause(str(error.strerror).partition(" (")[0]),
                key=key,
            )
        ) from None


class WebServer(Worker):
    """Waitress reads and writes all sockets in one loop, so a slow client holds no thread."""

    def __init__(
        self,
        name: str,
        app: Flask,
        listener: socket.socket,
        threads: int = 4,
        max_request_bytes: int = MAX_REQUEST_BYTES,
    ) -> None:
        super().__init__(name)
        # It warns each time a request waits for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._channels: dict[int, Any] = {}
        self._server: Any = create_server(
            app,
            map=self._channels,
            sockets=[listener],
            threads=threads,
            ident="siren-gateway",
            connection_limit=500,
            channel_timeout=30,
            cleanup_interval=5,
            max_request_body_size=max_request_bytes,
            max_request_header_size=16 * 1024,
            inbuf_overflow=max_request_bytes + 1,
            outbuf_overflow=_RESPONSE_BYTES_IN_MEMORY,
            outbuf_high_watermark=_RESPONSE_BYTES_IN_MEMORY,  # or a slow reader holds a thread
        )
        cast(BaseWSGIServer, self._server).channel_class = channel_for(app)

    def work(self) -> None:
        waiting, first_before = self._server.task_dispatcher.queue, None
        while not self.stopping.is_set():
            # With every thread hung, the same request stays first in line.
            first = next(iter(waiting.copy()), None)
            if first is None or first is not first_before:
                self.beat()
            first_before = first
            wasyncore.loop(timeout=5, map=self._channels, use_poll=True, count=1)
        self._server.task_dispatcher.shutdown(timeout=0.5)
        wasyncore.close_all(self._channels)

    def wake(self) -> None:
        if self._channels:
            self._server.pull_trigger()
