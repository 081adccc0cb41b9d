"""The HTTP side: one write, and what its reply means."""

import json
import logging
from typing import Any, NamedTuple

from influxdb_client.client.influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError, NewConnectionError, SSLError
from urllib3.exceptions import TimeoutError as HTTPTimeoutError

from gateway.causes import cause_of
from gateway.fleet.reasons import Reason
from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.influx.settings import InfluxSettings

log = logging.getLogger(__name__)

# Malformed, too large, or at odds with schema or retention. Part of the batch may be stored.
_CONTENT_REFUSED = (400, 413, 422)
_REMEDIES = {
    401: Reason("influx.check_credentials", "check the credentials in [influx]"),
    403: Reason("influx.grant_write", "give this user or token the right to write"),
    404: Reason("influx.check_target", "check the url, and that the database or bucket exists"),
}
_LONGEST_MESSAGE = 300


class RefusedError(Exception):
    """The server did not take this content. Whether it takes any other is still open."""


class _Reply(NamedTuple):
    status: int
    message: str
    retry_after: float | None

    def __str__(self) -> str:
        return f"HTTP {self.status} {self.message}".strip()

    def problem(self) -> Reason:
        if remedy := _REMEDIES.get(self.status):
            return Reason("influx.mendable", "{reply}; {remedy}", reply=str(self), remedy=remedy)
        return Reason("influx.failed", "{reply}", reply=str(self))


class Database:
    """Writes synchronously: the client's batching mode would drop points after a few retries."""

    def __init__(self, settings: InfluxSettings) -> None:
        self._settings = settings
        secret = settings.token or settings.password
        self._secret = secret.get_secret_value() if secret else ""
        self._client: Any = InfluxDBClient(
            url=settings.url,
            token=f"{settings.username}:{self._secret}" if settings.username else self._secret,
            auth_basic=settings.username is not None,
            timeout=max(1, round(settings.timeout * 1000)),
            ssl_ca_cert=settings.ca_file and str(settings.ca_file),
        )
        if settings.database:
            self._path = "/write"
            self._target = {"db": settings.database, "rp": settings.retention_policy}
        else:
            self._path = "/api/v2/write"
            self._target = {"org": settings.org, "bucket": settings.bucket}

    def write(self, lines: list[str]) -> None:
        """Returns once every line is stored. Raises RefusedError or RetryLaterError."""
        body = "\n".join(lines).encode(errors="replace")
        reply = self._post(self._path, self._target, body)
        database = self._settings.database
        if database and reply.status == 404 and "database not found" in reply.message:
            self._create(database)
            reply = self._post(self._path, self._target, body)

        if reply.status == 204:
            return
        if reply.status in _CONTENT_REFUSED:
            raise RefusedError(str(reply))
        if reply.status < 400:  # a login page, say, which has stored nothing
            raise RetryLaterError(
                Reason(
                    "influx.foreign_reply",
                    "HTTP {status} is not InfluxDB's reply; check the url",
                    status=reply.status,
                )
            )
        raise RetryLaterError(reply.problem(), reply.retry_after)

    def close(self) -> None:
        self._client.close()

    def _create(self, database: str) -> None:
        quoted = database.replace("\\", "\\\\").replace('"', '\\"')
        reply = self._post("/query", {"q": f'CREATE DATABASE "{quoted}"'})
        if reply.status != 200 or reply.message:
            raise RetryLaterError(
                Reason(
                    "influx.no_database",
                    "the database {database} is missing and could not be created ({reply}); "
                    "have an administrator create it",
                    database=database,
                    reply=str(reply),
                )
            )
        log.info("influx: created the database %s", database)

    def _post(self, path: str, query: dict[str, str | None], body: bytes = b"") -> _Reply:
        try:
            response = self._client.api_client.call_api(
                path,
                "POST",
                query_params=[(key, value) for key, value in query.items() if value],
                header_params={"Content-Type": "text/plain; charset=utf-8"},
                body=body,
                _preload_content=False,
                _return_http_data_only=True,
            )
            data, status, headers = response.data, response.status, response.headers
        except ApiException as error:
            if not error.status:  # how the client reports a failed TLS handshake
                raise RetryLaterError(self._tls_problem(error.reason)) from None
            data, status, headers = error.body, error.status, error.headers
        except (HTTPError, OSError) as error:
            raise RetryLaterError(self._connection_problem(error)) from None
        pause = (headers or {}).get("Retry-After", "")
        return _Reply(status, self._message(data), float(pause) if pause.isdecimal() else None)

    def _message(self, body: str | bytes | None) -> str:
        text = body.decode(errors="replace") if isinstance(body, bytes) else body or ""
        text = _error_in(text)
        if self._secret:
            text = text.replace(self._secret, "***")
        return " ".join(text.split())[:_LONGEST_MESSAGE]

    def _connection_problem(self, error: Exception) -> Reason:
        # urllib3's own texts hold object addresses, which would make each attempt a new cause.
        url = self._settings.url
        if isinstance(error, SSLError):
            return self._tls_problem(str(error))
        if isinstance(error, NewConnectionError):
            below = error.__cause__
            cause = (
                cause_of(below)
                if isinstance(below, OSError)
                else Reason("influx.no_route", "no route")
            )
            return Reason(
                "influx.cannot_connect", "cannot connect to {url}: {cause}", url=url, cause=cause
            )
        if isinstance(error, HTTPTimeoutError):
            return Reason(
                "influx.no_answer",
                "{url} did not answer within {seconds:g} s",
                url=url,
                seconds=self._settings.timeout,
            )
        return Reason(
            "influx.broke_off",
            "the connection to {url} broke off ({cause})",
            url=url,
            cause=type(error).__name__,
        )

    def _tls_problem(self, reason: str) -> Reason:
        return Reason(
            "influx.tls_failed",
            "TLS with {url} failed: {cause}; check the url and ca_file",
            url=self._settings.url,
            cause=" ".join(reason.split()),
        )


def _error_in(body: str) -> str:
    """1.x and 3 put it under `error`, 2.x under `message`, a 1.x query inside `results`."""
    try:
        reply = json.loads(body)
        if "results" in reply:
            return str(reply["results"][0].get("error", ""))
        message = reply.get("error") or reply["message"]
        return f"{message}: {json.dumps(reply['data'])}" if reply.get("data") else str(message)
    except (ValueError, LookupError, TypeError, AttributeError):
        return body
