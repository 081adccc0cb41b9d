"""The checks before every request from the network.

A route is for readers unless it is marked `public`; any method but GET needs an operator or a
token that may write. So a new route is closed until somebody opens it.
"""

import hmac
import ipaddress
import logging
import re
import secrets
import socket
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple, TypeVar
from urllib.parse import urlsplit

from flask import Flask, abort, current_app, g, request, session

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.private_files import write_private
from gateway.web.access.accounts import Account, Accounts, token_hash
from gateway.web.settings import WebSettings

log = logging.getLogger(__name__)

_View = TypeVar("_View", bound=Callable[..., object])
_public_views: set[object] = set()
_READING = ("GET", "HEAD", "OPTIONS")


class Caller(NamedTuple):
    name: str | None  # who acts; None for those who may not
    may_read: bool


def public(view: _View) -> _View:
    """Open a route to everybody. It must show nothing of the sites."""
    _public_views.add(view)
    return view


def caller() -> Caller:
    found: Caller = g.caller
    return found


def trust_everybody(app: Flask) -> None:
    """For the control socket, which the data folder's permissions guard."""

    @app.before_request
    def name_the_caller() -> None:
        g.caller = Caller(request.args.get("by", "local")[:64], may_read=True)


class Guard:
    def __init__(self, settings: WebSettings, data_dir: Path) -> None:
        self.accounts = Accounts(data_dir)
        self._settings = settings
        self._data_dir = data_dir
        names = [settings.listen.host, urlsplit(settings.url).hostname or "", socket.gethostname()]
        self._hosts = {it.lower() for it in ("localhost", *names, *settings.hosts)}
        if settings.is_exposed and not settings.read_token and not self.accounts.current():
            raise InputError(
                "web: site locations are sensitive, so a board that other machines can reach needs "
                "credentials. Set web.read_token, or run `siren-gateway access operator NAME`"
            )

    def protect(self, app: Flask) -> None:
        app.secret_key = self._session_key()
        app.config.update(
            # Cookies know no ports, and two gateways may share a host.
            SESSION_COOKIE_NAME=f"siren_session_{self._settings.listen.port}",
            SESSION_COOKIE_SAMESITE="Lax",
            SESSION_COOKIE_SECURE=self._settings.url.startswith("https:"),
            # A wall display is logged in once. An operator's part of it has its own end.
            PERMANENT_SESSION_LIFETIME=timedelta(days=400),
            SESSION_REFRESH_EACH_REQUEST=False,
        )
        app.extensions["guard"] = self
        app.before_request(self._check)

    def account_of_token(self, token: str) -> Account | None:
        given = token_hash(token)
        tokens = (it for it in self._all_accounts() if it.role != "operator")
        return next((it for it in tokens if hmac.compare_digest(it.hash, given)), None)

    def log_in(self, account: Account) -> None:
        session.permanent = True
        if account.role == "operator":
            session["operator"] = [account.stamp, time.time()]
            session["csrf"] = secrets.token_urlsafe(24)
        else:
            session["viewer"] = account.stamp

    def _check(self) -> None:
        self._check_host()
        token = request.authorization
        if token is None:
            g.caller = self._caller_of_session()
        elif account := self.account_of_token(token.token or token.password or ""):
            g.caller = Caller(account.name if account.role == "token" else None, may_read=True)
        else:
            abort(401, Reason("access.token_not_known", "this token is not known"))
        if request.method not in _READING:
            self._check_origin()
        view = current_app.view_functions.get(request.endpoint or "")
        if view is None or view in _public_views or request.endpoint == "static":
            return
        if not caller().may_read:
            abort(401, Reason("access.anonymous", "log in, or send a token"))
        if request.method not in _READING:
            self._check_change(has_token=token is not None)

    def _check_change(self, has_token: bool) -> None:
        if caller().name is None:
            if has_token:
                abort(403, Reason("access.read_only", "this token may only read"))
            abort(
                401, Reason("access.no_operator", "a change needs an operator's log-in, or a token")
            )
        given = request.headers.get("X-CSRF-Token", "").encode()
        if not has_token and not hmac.compare_digest(given, session["csrf"].encode()):
            abort(
                403,
                Reason(
                    "access.csrf", "the X-CSRF-Token header is missing or wrong; reload the page"
                ),
            )

    def _check_host(self) -> None:
        # Another site's name that resolves to us (DNS rebinding) is refused. An address is ours.
        host = re.sub(r":[0-9]+$", "", request.host.lower()).strip("[]")
        try:
            ipaddress.ip_address(host)
        except ValueError:
            if host not in self._hosts:
                abort(
                    400, Reason("access.host", "this host name is not known; add it to web.hosts")
                )

    def _check_origin(self) -> None:
        origin = request.headers.get("Origin")
        ours = (request.host, urlsplit(self._settings.url).netloc)
        if origin is not None and origin.partition("://")[2] not in ours:
            abort(403, Reason("access.origin", "this request comes from another site's page"))

    def _caller_of_session(self) -> Caller:
        by_stamp = {it.stamp: it for it in self._all_accounts()} if session else {}
        stamp, since = session.get("operator", (None, 0))
        operator = by_stamp.get(stamp)
        if operator and abs(time.time() - since) < self._settings.session_hours * 3600:
            return Caller(operator.name, may_read=True)
        return Caller(None, not self._settings.is_exposed or session.get("viewer") in by_stamp)

    def _all_accounts(self) -> list[Account]:
        accounts = list(self.accounts.current().values())
        if token := self._settings.read_token:
            accounts.append(
                Account("read_token", "read_token", token_hash(token.get_secret_value()))
            )
        return accounts

    def _session_key(self) -> str:
        path, key = self._data_dir / "session.key", secrets.token_hex(32)
        try:
            if path.exists() and len(stored := path.read_text(errors="replace")) == len(key):
                return stored
            write_private(path, key)
        except OSError as error:
            log.warning("cannot keep %s: %s; log-ins end at a restart", path, error.strerror)
        return key
