"""One attempt to hand a page to a target, with errors that hold no secret."""

import json
import logging
import re
from urllib.parse import quote_plus, unquote

import urllib3
from urllib3 import exceptions

from gateway import __version__
from gateway.errors import GatewayError, InputError
from gateway.pager.alerts import one_line
from gateway.pager.page import Page, shorten
from gateway.pager.settings import PagerSettings, TargetSettings
from gateway.pager.vendors import VENDORS, Json

TIMEOUT = urllib3.Timeout(connect=4, read=10)
_MAX_ANSWER_BYTES = 1024 * 1024
_HINTS = {401: "check token", 403: "check token and its rights", 404: "check url"}


class PageError(GatewayError):
    """The target did not confirm the page."""


class Sender:
    def __init__(self, target: TargetSettings) -> None:
        self.name = target.label
        self._target = target
        self._vendor = VENDORS[target.kind]
        self._token = target.token.get_secret_value() if target.token else ""
        self._url = target.url.get_secret_value() if target.url else self._vendor.default_url
        # Its warnings quote the URL, which may hold a key.
        logging.getLogger("urllib3").setLevel(logging.ERROR)

    def missing(self) -> list[str]:
        needed = {"url": self._url, "token": self._token or self._target.kind == "webhook"}
        return [key for key, given in needed.items() if not given]

    def send(self, page: Page) -> None:
        status, answer = self._post(page)
        if 200 <= status < 300 and self._vendor.accepted(answer):
            return
        hint = "not confirmed" if status < 300 else "check url" if status < 400 else None
        parts = (f"HTTP {status}", hint or _HINTS.get(status), self._reason_in(answer))
        raise PageError(": ".join(filter(None, parts)))

    def _post(self, page: Page) -> tuple[int, Json]:
        request = self._vendor.request(self._target, self._token, page)
        url = self._url
        if request.path:
            # Vendors' manuals give the whole address, so that is what people paste.
            url = url.rstrip("/").removesuffix(request.path.partition("?")[0]) + request.path
        try:
            login = urllib3.util.parse_url(url).auth
            headers = urllib3.make_headers(
                user_agent=f"siren-gateway/{__version__}", basic_auth=login and unquote(login)
            )
            # A fresh connection: pages are rare, and a stale one would cost an attempt.
            with urllib3.PoolManager(retries=False, timeout=TIMEOUT) as pool:
                response = pool.request(
                    "POST",
                    url,
                    json=request.body,
                    headers=headers | request.headers,
                    redirect=False,
                    preload_content=False,
                )
                with response:
                    return response.status, _json_in(response.read(_MAX_ANSWER_BYTES))
        except (exceptions.HTTPError, OSError, ValueError) as error:
            raise PageError(_cause_of(error)) from None

    def _reason_in(self, answer: Json) -> str:
        reason = answer.get("errors") or answer.get("error") or answer.get("message")
        # Any part of a webhook's address may be the secret, so its words are not repeated.
        if not reason or self._target.kind == "webhook":
            return ""
        text = json.dumps(reason, ensure_ascii=False)
        for spelling in (
            json.dumps(self._token, ensure_ascii=False)[1:-1],
            quote_plus(self._token),
        ):
            text = text.replace(spelling, "***")
        return shorten(one_line(text), 200)


def _json_in(data: bytes) -> Json:
    try:
        answer = json.loads(data)
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}


def _cause_of(error: Exception) -> str:
    """In words of our own, since the library's quote the URL."""
    if isinstance(error, exceptions.NameResolutionError):
        return "the host name is not known; check url and DNS"
    if isinstance(error, exceptions.NewConnectionError):
        return f"cannot connect: {getattr(error.__cause__, 'strerror', 'no route')}"
    if isinstance(error, exceptions.TimeoutError):
        return "no answer in time"
    if isinstance(error, exceptions.SSLError):
        return f"TLS failed: {re.sub(r' [(]_ssl.*', '', str(error))}"
    if isinstance(error, ValueError):
        return "url or token holds characters that HTTP cannot carry"
    return "the connection broke off"


def make_senders(settings: PagerSettings) -> list[Sender]:
    """Checks for what the other commands that read the settings can do without."""
    if not settings.target:
        raise InputError("pager.target: there is nobody to page; add a [[pager.target]] table")
    senders = [Sender(target) for target in settings.target]
    faults = [
        f"pager.target[{index + 1}].{key}: {sender.name} needs this key; add it, or give it as "
        f"the variable or credential SIREN_PAGER__TARGET__{index}__{key.upper()}"
        for index, sender in enumerate(senders)
        for key in sender.missing()
    ]
    if faults:
        raise InputError("\n".join(faults))
    return senders
