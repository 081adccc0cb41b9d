"""Calling the running daemon's API through its control socket."""

import getpass
import json
import os
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote

from gateway.errors import GatewayError, InputError, sentence_of
from gateway.fleet.reasons import Reason, decoded
from gateway.web import control_socket

_TIMEOUT = 60.0


class NotRunningError(GatewayError):
    """Nothing listens on the control socket."""


def _local_user() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def exchange(
    data_dir: Path,
    method: str,
    path: str,
    body: dict[str, Any] | None = None,
    timeout: float = _TIMEOUT,
) -> tuple[int, bytes]:
    """The answer's status and body, whatever they are."""
    with closing(HTTPConnection("localhost")) as connection:
        try:
            connection.sock = control_socket.connect(data_dir, timeout)
            text = None if body is None else json.dumps(body)
            if method != "GET":
                path += f"?by={quote(_local_user())}"
            connection.request(method, path, text, {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, response.read()
        except PermissionError:
            raise GatewayError(
                Reason(
                    "reports.you_may_not",
                    "you may not read the data folder {data_dir}; use sudo, or join its group",
                    data_dir=data_dir,
                )
            ) from None
        except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
            raise NotRunningError(
                Reason(
                    "web.no_gateway_running",
                    "no gateway is running on the data folder {data_dir}; start it, or name its "
                    "settings with --config",
                    data_dir=data_dir,
                )
            ) from None
        except (OSError, HTTPException) as error:
            raise GatewayError(
                Reason(
                    "web.gateway_gave_no",
                    "the gateway gave no usable answer: {error}",
                    error=sentence_of(error),
                )
            ) from None


def call(data_dir: Path, method: str, path: str, body: dict[str, Any] | None = None) -> Any:
    status, text = exchange(data_dir, method, path, body)
    try:
        answer = json.loads(text)
    except ValueError as error:
        raise GatewayError(
            Reason(
                "web.gateway_gave_no",
                "the gateway gave no usable answer: {error}",
                error=sentence_of(error),
            )
        ) from None
    if status >= 400:
        reason = decoded(answer["coded_error"]) if "coded_error" in answer else answer["error"]
        raise (InputError if status in (400, 404) else GatewayError)(reason)
    return answer
