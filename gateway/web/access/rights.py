"""Who is calling, and whom a route is for.

A route is for readers unless it is marked `public`; any method but GET needs an operator or a
token that may write. A caller who is limited to municipalities is refused unless the route is
marked `scoped`. So a new route is closed until somebody opens it.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from flask import g

from gateway.fleet.scope import Scope
from gateway.web.access.accounts import Rights

_View = TypeVar("_View", bound=Callable[..., object])


class Caller(NamedTuple):
    name: str | None  # who acts; None for those who may not
    may_read: bool
    rights: Rights = Rights()

    @property
    def scope(self) -> Scope:
        return Scope(self.rights.municipalities)


class Audience(Enum):
    PUBLIC = auto()
    SCOPED = auto()
    UNLIMITED = auto()
    ADMINISTRATORS = auto()


def caller() -> Caller:
    found: Caller = g.caller
    return found


def audience_of(view: object) -> Audience | None:
    return getattr(view, "audience", None)


def _mark(view: _View, audience: Audience) -> _View:
    vars(view)["audience"] = audience
    return view


def public(view: _View) -> _View:
    """Open a route to everybody. It must show nothing of the sites."""
    return _mark(view, Audience.PUBLIC)


def scoped(view: _View) -> _View:
    """Open a route to limited callers. It must show and change only what is theirs."""
    return _mark(view, Audience.SCOPED)


def unlimited(view: _View) -> _View:
    """Say that a route concerns all municipalities, and is closed to limited callers by intent."""
    return _mark(view, Audience.UNLIMITED)


def administrators(view: _View) -> _View:
    """Close a route to all but administrators, who are never limited, and the command line."""
    return _mark(view, Audience.ADMINISTRATORS)
