"""What the subcommands share that act through the running daemon."""

import json
from typing import Any
from urllib.parse import quote

from gateway.cli.lines import event_line
from gateway.fleet.events import Event
from gateway.settings.model import Settings
from gateway.web.control_client import call

__all__ = ["act", "call", "show", "site_path"]


def site_path(site_id: str, action: str) -> str:
    return f"/api/v1/sites/{quote(site_id, safe='')}/{action}"


def act(settings: Settings, path: str, **body: Any) -> list[Event]:
    """Post an action, leaving out what was not given."""
    given = {key: value for key, value in body.items() if value is not None}
    events = call(settings.data_dir, "POST", path, given)["events"]
    return [Event.from_payload(json.dumps(event)) for event in events]


def show(events: list[Event], settings: Settings) -> None:
    for event in events:
        print(event_line(event, "", settings.language, settings.timezone))
