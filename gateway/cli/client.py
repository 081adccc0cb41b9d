"""Calling the running daemon's API through its control socket."""

import getpass
import json
import os
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote

from gateway.cli.lines import event_line
from gateway.errors import GatewayError, InputError
from gateway.fleet.events import Event
from gateway.settings.model import Settings
from gateway.web import control_socket

_TIMEOUT = 60.0


def site_path(site_id: str, action: str) -> str:
    return f"/api/v1/sites/{quote(site_id, safe='')}/{action}"


def _local_user() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def call(data_dir: Path, method: str, path: str, body: dict[str, Any] | None = None) -> Any:
    with closing(HTTPConnection("localhost")) as connection:
        try:
            connection.sock = control_socket.connect(data_dir, _TIMEOUT)
            text = None if body is None else json.dumps(body)
            if method != "GET":
                path += f"?by={quote(_local_user())}"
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


def act(settings: Settings, path: str, **body: Any) -> list[Event]:
    """Post an action, leaving out what was not given."""
    given = {key: value for key, value in body.items() if value is not None}
    events = call(settings.data_dir, "POST", path, given)["events"]
    return [Event.from_payload(json.dumps(event)) for event in events]


def show(events: list[Event], settings: Settings) -> None:
    for event in events:
        print(event_line(event, "", settings.language, settings.timezone))
