"""Asking the gateway whether it lives, over HTTP or through its control socket."""

import json
import re
import socket
import threading
import uuid
from concurrent.futures import Future, wait
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import unquote, urlencode, urlsplit

import urllib3

from gateway.causes import cause
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.settings.model import Settings
from gateway.watcher.vigil import Look
from gateway.web import control_socket

_TIMEOUT = 5.0
_MAX_ANSWER_BYTES = 1024 * 1024
# The engine turns at least once a second, but a long site list may hold it up.
_STUCK_AFTER = 5.0


class BlindError(GatewayError):
    """The watcher may not ask, which says nothing of the gateway."""


def names_a_gateway(settings: Settings) -> bool:
    """The settings of a machine that only pages for Alertmanager do not."""
    return bool(settings.watcher.gateway_url or settings.web or settings.radio)


class Asker:
    def __init__(self, settings: Settings) -> None:
        given, web = settings.watcher.gateway_url, settings.web
        url = given.get_secret_value() if given else web and f"http://{web.listen.reachable}"
        self._url = urlsplit(url) if url else None
        self._folder = settings.data_dir
        self._name = re.sub(r"[^A-Za-z0-9.-]", "-", socket.gethostname())[:64]
        self.address = self._url.netloc.rpartition("@")[2] if self._url else str(self._folder)

    def look(self, is_mute: bool = False, is_outdated: bool = False) -> Look:
        """On a thread of its own, as neither a name server nor a trickle heeds a time-out."""
        outcome: Future[Look] = Future()
        own = {"watcher": self._name, "mute": int(is_mute), "outdated": int(is_outdated)}

        def attempt() -> None:
            try:
                outcome.set_result(self._look(own))
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=attempt, name="asking", daemon=True).start()
        if wait([outcome], _TIMEOUT).done:
            return outcome.result()
        return self._no_answer("timed out")

    def _look(self, own: dict[str, object]) -> Look:
        # `once` gets past a proxy's cache.
        query = urlencode(own | {"once": uuid.uuid4().hex})
        try:
            status, body = self._get(f"/healthz?{query}")
        except (OSError, HTTPException, ValueError) as error:
            if isinstance(error, PermissionError) and self._url is None:
                raise BlindError(
                    f"the watcher may not read {self._folder}; add a [web] table, "
                    "so that it can ask the gateway over HTTP"
                ) from None
            # Only the system's words: a library's may quote the address with its password.
            return self._no_answer(getattr(error, "strerror", None) or _in_short(error))
        return self._judge(status, body)

    def _get(self, path: str) -> tuple[int, bytes]:
        url, headers = self._url, {}
        if url is None:
            connection = HTTPConnection("localhost")
            connection.sock = control_socket.connect(self._folder, _TIMEOUT)
        else:
            kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
            connection = kind(self.address, timeout=_TIMEOUT)
            login = unquote(url.netloc.rpartition("@")[0])
            headers = urllib3.make_headers(basic_auth=login or None)
            path = url.path.rstrip("/").removesuffix("/healthz") + path
        with closing(connection):
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read(_MAX_ANSWER_BYTES)

    def _judge(self, status: int, body: bytes) -> Look:
        """`failing` is not down: a gateway that is merely deaf says so itself."""
        try:
            report = json.loads(body)
            is_ours = report["status"] in ("ok", "degraded", "failing")
            idle, run = float(report.get("engine_idle", 0)), report.get("run")
        except (ValueError, KeyError, TypeError):
            is_ours = False
        if not is_ours:
            return Look(
                Reason(
                    "watcher.foreign_answer",
                    "{address} answers with HTTP {status}, and not with the gateway's health",
                    address=self.address,
                    status=status,
                )
            )
        if idle > _STUCK_AFTER or report.get("stuck"):
            why = Reason("watcher.stuck", "it answers, but has stopped working on statuses")
            return Look(why, run, idle)
        return Look(None, run, is_relay_down=bool(report.get("relay_down")))

    def _no_answer(self, why: str) -> Look:
        return Look(
            Reason(
                "watcher.no_answer",
                "no answer from {address}: {why}",
                address=self.address,
                why=cause(why),
            )
        )


def _in_short(error: Exception) -> str:
    return "timed out" if isinstance(error, TimeoutError) else type(error).__name__
