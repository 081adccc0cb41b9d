"""One attempt to hand a page to a target, with errors that hold no secret."""

import json
import logging
import re
import ssl
from contextlib import closing, suppress
from urllib.parse import quote_plus, unquote

import urllib3
from urllib3 import exceptions
from urllib3.connection import HTTPConnection, HTTPSConnection

from gateway import __version__
from gateway.causes import cause
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason, joined
from gateway.pager.alerts import digest, one_line
from gateway.pager.page import Page, shorten
from gateway.pager.settings import PagerSettings, TargetSettings
from gateway.pager.vendors import VENDORS, Json

TIMEOUT = urllib3.Timeout(connect=4, read=10)
_MAX_ANSWER_BYTES = 1024 * 1024
_CHECK_URL = Reason("pager.check_url", "check url")
_NOT_CONFIRMED = Reason("pager.not_confirmed", "not confirmed")
_HINTS = {
    401: Reason("pager.check_token", "check token"),
    403: Reason("pager.check_rights", "check token and its rights"),
    404: _CHECK_URL,
}
# Of the server's errors, only this one says that nothing was done.
_UNAVAILABLE = 503
# A mistaken proxy must not stop paging for a day.
_LONGEST_RETRY_AFTER = 3600.0


class PageError(GatewayError):
    """The target did not confirm the page. With `is_unsure`, it may have paged all the same."""

    def __init__(
        self, reason: str, is_unsure: bool = False, retry_after: float | None = None
    ) -> None:
        super().__init__(reason)
        self.reason, self.is_unsure, self.retry_after = reason, is_unsure, retry_after


class Sender:
    def __init__(self, target: TargetSettings) -> None:
        self.name = target.label
        self._target = target
        self._vendor = VENDORS[target.kind]
        self._token = target.token.get_secret_value() if target.token else ""
        self._url = target.url.get_secret_value() if target.url else self._vendor.default_url
        self.server = digest((self._url or "").split("/")[:3])
        # Its warnings quote the URL, which may hold a key.
        logging.getLogger("urllib3").setLevel(logging.ERROR)

    def missing(self) -> list[str]:
        needed = {"url": self._url, "token": self._token or self._target.kind == "webhook"}
        return [key for key, given in needed.items() if not given]

    def send(self, page: Page) -> None:
        self._check_keys()
        status, answer, retry_after = self._post(page)
        if 200 <= status < 300 and self._vendor.accepted(answer):
            return
        reason = f"HTTP {status}"
        hint = _NOT_CONFIRMED if status < 300 else _CHECK_URL if status < 400 else None
        for part in filter(None, (hint or _HINTS.get(status), self._reason_in(answer))):
            reason = Reason("pager.answer", "{status}: {detail}", status=reason, detail=part)
        is_unsure = (status >= 500 and status != _UNAVAILABLE) or (status < 300 and not answer)
        raise PageError(reason, is_unsure, retry_after)

    def probe(self) -> None:
        """Connects, and asks nothing: any request might alarm people."""
        self._check_keys()
        try:
            url = urllib3.util.parse_url(self._url)
            kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
            host = (url.host or "").strip("[]")
            with closing(kind(host, url.port, timeout=TIMEOUT.connect_timeout)) as connection:
                connection.connect()
        except (exceptions.HTTPError, OSError, ValueError) as error:
            raise PageError(_cause_of(error)) from None

    def _check_keys(self) -> None:
        for key in self.missing():
            raise PageError(
                Reason("pager.no_key", "its {key} was not given to this service", key=key)
            )

    def _post(self, page: Page) -> tuple[int, Json, float | None]:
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
                    answer = _json_in(response.read(_MAX_ANSWER_BYTES))
                    return response.status, answer, _retry_after(response)
        except (exceptions.HTTPError, OSError, ValueError) as error:
            never_sent = (exceptions.ConnectTimeoutError, exceptions.SSLError, ValueError)
            raise PageError(_cause_of(error), not isinstance(error, never_sent)) from None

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


def _retry_after(response: urllib3.BaseHTTPResponse) -> float | None:
    with suppress(exceptions.InvalidHeader):
        if seconds := urllib3.Retry().get_retry_after(response):
            return min(seconds, _LONGEST_RETRY_AFTER)
    return None


def _cause_of(error: Exception) -> str:
    """In words of our own, since the library's quote the URL."""
    if isinstance(error, exceptions.NameResolutionError):
        return Reason("pager.unknown_host", "the host name is not known; check url and DNS")
    if isinstance(error, exceptions.NewConnectionError):
        why = cause(getattr(error.__cause__, "strerror", None) or "no route")
        return Reason("pager.cannot_connect", "cannot connect: {why}", why=why)
    if isinstance(error, exceptions.TimeoutError | TimeoutError):
        return Reason("pager.timed_out", "no answer in time")
    if isinstance(error, exceptions.SSLError | ssl.SSLError):
        why = re.sub(r" [(]_ssl.*", "", str(error))
        return Reason("pager.tls", "TLS failed: {why}", why=why)
    if isinstance(error, ValueError):
        return Reason(
            "pager.bad_characters", "url or token holds characters that HTTP cannot carry"
        )
    return Reason("pager.broke_off", "the connection broke off")


def make_senders(settings: PagerSettings) -> list[Sender]:
    """Checks for what the other commands that read the settings can do without."""
    if not settings.target:
        raise InputError(
            Reason(
                "pager.pager_target_there",
                "pager.target: there is nobody to page; add a [[pager.target]] table",
            )
        )
    senders = [Sender(target) for target in settings.target]
    faults = [
        Reason(
            "pager.key_missing",
            "{key}: {name} needs this key; add it, or give it as the variable or credential "
            "{variable}",
            key=f"pager.target[{index + 1}].{key}",
            name=sender.name,
            variable=f"SIREN_PAGER__TARGET__{index}__{key.upper()}",
        )
        for index, sender in enumerate(senders)
        for key in sender.missing()
    ]
    if faults:
        raise InputError(joined("\n", *faults))
    return senders
