"""Each vendor's request, and how it says yes. No I/O."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlencode

from gateway.pager.page import Page, shorten
from gateway.pager.settings import Kind, TargetSettings

Json = dict[str, Any]

# DIVERA's limits, in characters. Alamos and GroupAlarm get what surely fits a phone.
_DIVERA_TITLE = 50
_TITLE = 100
_TEXT = 1000
_ADDRESS = 200
_WEBHOOK_TEXT = 4000

_DIVERA_CHOSEN_GROUPS = 3
_DIVERA_CHOSEN_USERS = 4


@dataclass(frozen=True, repr=False)
class Request:
    path: str
    body: Json
    headers: dict[str, str] = field(default_factory=dict)


def _divera(target: TargetSettings, token: str, page: Page) -> Request:
    recipients = "group" if target.groups else "user_cluster_relation"
    alarm = {
        "foreign_id": page.id,
        "title": page.title(_DIVERA_TITLE),
        "text": page.text(_TEXT),
        "address": shorten(page.address, _ADDRESS),
        "priority": target.priority and not page.trial,
        "notification_type": _DIVERA_CHOSEN_GROUPS if target.groups else _DIVERA_CHOSEN_USERS,
        recipients: target.groups or target.users,
        "send_push": True,
        "send_pager": True,
    }
    body = {"Alarm": alarm, "instructions": {recipients: {"mapping": "id"}}}
    return Request(f"/api/v2/alarms?{urlencode({'accesskey': token})}", body)


def _alamos(target: TargetSettings, token: str, page: Page) -> Request:
    body = {
        "type": "ALARM",
        "timestamp": page.time.isoformat(timespec="seconds"),
        "sender": "siren-gateway",
        "authorization": token,
        "data": {
            "externalId": page.id,
            "keyword": page.title(_TITLE),
            "message": page.text(_TEXT).split("\n"),
            "units": [{"address": unit} for unit in target.units],
        },
    }
    return Request("/rest/external/http/alarm/v2", body)


def _groupalarm(target: TargetSettings, token: str, page: Page) -> Request:
    resources = {"scenarios": [target.scenario]} if target.scenario else {"users": target.users}
    body: Json = {
        "organizationID": target.organization,
        "eventName": page.title(_TITLE),
        "eventExternalID": page.id,
        "message": page.text(_TEXT),
        "startTime": page.time.isoformat(timespec="seconds"),
        # Alarm whoever is there, even if they are fewer than the scenario asks for.
        "mode": "best-effort",
        "alarmResources": resources,
    }
    if page.address:
        body["optionalContent"] = {"address": shorten(page.address, _ADDRESS)}
    return Request("/api/v1/alarm", body, {"API-Token": token})


def _webhook(target: TargetSettings, token: str, page: Page) -> Request:
    body = {
        "id": page.id,
        "time": page.time.isoformat(timespec="seconds"),
        "test": page.trial,
        "title": page.title(_TITLE),
        "text": page.text(_WEBHOOK_TEXT),
        "alerts": [alert.model_dump(include={"labels", "annotations"}) for alert in page.alerts],
    }
    return Request("", body, {"Authorization": f"Bearer {token}"} if token else {})


class Vendor(NamedTuple):
    request: Callable[[TargetSettings, str, Page], Request]
    default_url: str = ""
    # Judges the body of a 2xx answer: DIVERA and Alamos refuse with status 200, too.
    accepted: Callable[[Json], bool] = lambda _: True


VENDORS: dict[Kind, Vendor] = {
    "divera": Vendor(_divera, "https://app.divera247.com", lambda it: it.get("success") is True),
    "alamos": Vendor(_alamos, accepted=lambda it: it.get("status") == "OK"),
    "groupalarm": Vendor(_groupalarm, "https://app.groupalarm.com", lambda it: "id" in it),
    "webhook": Vendor(_webhook),
}
