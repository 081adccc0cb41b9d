"""A stand-in for TETRAcontrol's WebSocket, built on what an open client expects of it."""

import json
import socket
import threading
import time
from contextlib import suppress
from http import HTTPStatus
from typing import Self

from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response
from websockets.sync.server import ServerConnection, basic_auth, serve

from gateway.causes import cause_of
from gateway.errors import GatewayError
from gateway.fleet.messages import Callout
from gateway.fleet.reasons import Reason
from gateway.radio.framing import SDS_SERVICE, ShortData
from gateway.radio.interpreter import Interpreter, Wanted
from gateway.section import Address
from gateway.simulator.responder import COLLECTOR


class SimulatedTetraControl:
    """Use as a context manager. Port 0 picks a free one. Without `login`, anybody may connect."""

    def __init__(self, address: Address, login: tuple[str, str] | None = None) -> None:
        self.received: list[str | bytes] = []  # a gateway sends nothing
        self._address = address
        self._check_login = basic_auth("TETRAcontrol", login) if login else None
        self._clients: set[ServerConnection] = set()
        self._changed = threading.Condition()
        self._interpreter = Interpreter("simulated", Wanted(tokens=True))

    def __enter__(self) -> Self:
        family = socket.AF_INET6 if ":" in self._address.host else socket.AF_INET
        try:
            listener = socket.create_server(self._address, family=family)
        except OSError as error:
            raise GatewayError(
                Reason(
                    "simulator.cannot_listen",
                    "cannot listen on {address}: {cause}",
                    address=self._address,
                    cause=cause_of(error),
                )
            ) from error
        self._address = self._address._replace(port=listener.getsockname()[1])
        self._server = serve(
            self._serve,
            sock=listener,
            process_request=self._admit,
            ping_interval=None,
            close_timeout=1,
        )
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._thread.join()
        self.hang_up()

    @property
    def url(self) -> str:
        return f"tetracontrol://{self._address}"

    def wait_until_routed(self, timeout: float | None = 30.0) -> bool:
        """Wait until a client is there, and say whether one is."""
        with self._changed:
            return self._changed.wait_for(lambda: bool(self._clients), timeout)

    def send_status(self, issi: int, code: int, destination: int = COLLECTOR) -> bool:
        return self.send("status", issi, destination, statusCode=f"{code:04X}")

    def send_sds(self, issi: int, data: bytes, destination: int = COLLECTOR) -> bool:
        """Passes on a Callout as it came over the air, and no other SDS."""
        message = ShortData(SDS_SERVICE, issi, destination, len(data) * 8, data)
        callout = self._interpreter.take(message, time.monotonic())
        if not isinstance(callout, Callout):
            return False
        called = "".join(f"&{it:02}" for it in callout.sub_addresses)
        remark, text = f"-1;1;{callout.number};{called}", called + (callout.token or "Alarm")
        return self.send("callout", issi, destination, remark=remark, text=text)

    def send(self, kind: str, issi: int, destination: int = COLLECTOR, **fields: str) -> bool:
        path = {"srcSSI": str(issi), "destSSI": str(destination)}
        stamp = f"/Date({time.time() * 1000:.0f})/"
        return self.send_raw(json.dumps({"type": kind, **path, "ts": stamp, **fields}).encode())

    def send_raw(self, data: bytes) -> bool:
        """Say whether any client got it."""
        is_sent = False
        for client in self._present():
            with suppress(ConnectionClosed):
                client.send(data, text=True)
                is_sent = True
        return is_sent

    def hang_up(self) -> None:
        for client in self._present():
            client.close()

    def _present(self) -> list[ServerConnection]:
        with self._changed:
            return list(self._clients)

    def _admit(self, client: ServerConnection, request: Request) -> Response | None:
        if request.path != "/live.json?MaxAlter=0":
            return client.respond(HTTPStatus.NOT_FOUND, "")
        return self._check_login(client, request) if self._check_login else None

    def _serve(self, client: ServerConnection) -> None:
        with self._changed:
            self._clients.add(client)
            self._changed.notify_all()
        with suppress(ConnectionClosed):
            self.received.extend(client)
        with self._changed:
            self._clients.remove(client)
