"""Filling in the shipped templates.

Prometheus and Alertmanager claim {{ }} for themselves, so ours are Jinja with [[ value ]],
[% statement %] and [# comment #].
"""

import json
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from gateway.shipped import shipped


class GeneratedFile(NamedTuple):
    path: str  # relative to the output folder
    text: str
    secret: bool = False  # holds a password or token, so is not for every user to read


def _quote(value: object) -> str:
    """A JSON string is also a YAML, a PromQL and a Go template string."""
    return json.dumps(str(value), ensure_ascii=False)


@cache
def _environment() -> Environment:
    environment = Environment(
        "[%",
        "%]",
        "[[",
        "]]",
        "[#",
        "#]",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        loader=FileSystemLoader(shipped("")),
    )
    environment.filters["quote"] = _quote
    return environment


def fill_in(template: str, **values: Any) -> str:
    """`template` is a path in the repository, such as deploy/prometheus/rules.yml.j2."""
    return _environment().get_template(template).render(values)
