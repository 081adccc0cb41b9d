"""Calling the running daemon's API through its control socket."""

import getpass
import json
import os
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote

from gateway.errors import GatewayError, InputError
from gateway.web import control_socket

_TIMEOUT = 60.0


def site_path(site_id: str, action: str) -> str:
    return f"/api/v1/sites/{quote(site_id, safe='')}/{action}"


def local_user() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def call(data_dir: Path, method: str, path: str, body: dict[str, Any] | None = None) -> Any:
    with closing(HTTPConnection("localhost")) as connection:
        try:
            connection.sock = control_socket.connect(data_dir, _TIMEOUT)
            text = None if body is None else json.dumps(body)
            connection.request(method, path, text, {"Content-Type": "application/json"})
            response = connection.getresponse()
            answer = json.load(response)
        except PermissionError:
            raise GatewayError(
                f"you may not read the data folder {data_dir}; use sudo, or join its group"
            ) from None
        except (FileNotFoundError, ConnectionRefusedError):
            raise GatewayError(
                f"no gateway is running on the data folder {data_dir}; "
                "start it, or name its settings with --config"
            ) from None
        except (OSError, HTTPException, ValueError) as error:
            raise GatewayError(f"the gateway gave no usable answer: {error}") from None
    if response.status >= 400:
        raise (InputError if response.status in (400, 404) else GatewayError)(answer["error"])
    return answer
