"""Reading from Prometheus, Alertmanager and the watcher."""

import json
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlencode

from prometheus_client.parser import text_string_to_metric_families

from gateway.causes import cause_of
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.section import Address

_TIMEOUT = 5.0


class NoAnswerError(GatewayError):
    """The server is not there, or is not the one expected."""


def get_text(server: Address, path: str, **query: str) -> str:
    address = server.reachable
    try:
        with closing(HTTPConnection(*address, timeout=_TIMEOUT)) as connection:
            connection.request("GET", f"{path}?{urlencode(query)}" if query else path)
            response = connection.getresponse()
            text = response.read().decode(errors="replace")
    except OSError as error:
        raise NoAnswerError(
            Reason(
                "doctor.cannot_reach",
                "cannot reach {address}: {cause}",
                address=address,
                cause=cause_of(error),
            )
        ) from None
    except HTTPException:
        raise NoAnswerError(
            Reason("doctor.does_not_speak", "{address} does not speak HTTP", address=address)
        ) from None
    if response.status != 200:
        raise NoAnswerError(
            Reason(
                "doctor.answers_http",
                "{address} answers {path} with HTTP {status}",
                address=address,
                path=path,
                status=response.status,
            )
        )
    return text


def get_json(server: Address, path: str, **query: str) -> Any:
    try:
        return json.loads(get_text(server, path, **query))
    except ValueError:
        raise NoAnswerError(
            Reason(
                "doctor.another_program_answers",
                "another program answers at {reachable}",
                reachable=server.reachable,
            )
        ) from None


def samples(exposition: str, name: str, label: str) -> Iterator[tuple[str, float]]:
    """Each value of one metric, with the value of one of its labels."""
    lines = "".join(f"{line}\n" for line in exposition.split("\n") if line.startswith(name + "{"))
    for family in text_string_to_metric_families(lines):
        for sample in family.samples:
            yield sample.labels[label], sample.value
