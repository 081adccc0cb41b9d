"""The checks before every request from the network."""

import hmac
import ipaddress
import logging
import re
import secrets
import socket
import time
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from flask import Flask, abort, current_app, g, request, session

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.private_files import write_private
from gateway.web.access.accounts import Account, Accounts, Rights, token_hash
from gateway.web.access.rights import Audience, audience_of
from gateway.web.access.rights import Caller as Caller
from gateway.web.access.rights import caller as caller
from gateway.web.access.rights import public as public
from gateway.web.settings import WebSettings

log = logging.getLogger(__name__)

_READING = ("GET", "HEAD", "OPTIONS")


def trust_everybody(app: Flask) -> None:
    """For the control socket, which the data folder's permissions guard."""

    @app.before_request
    def name_the_caller() -> None:
        g.caller = Caller(request.args.get("by", "local")[:64], True, Rights(admin=True))


def _noting_limit(found: Caller) -> Caller:
    """On loopback, a limited browser whose log-in lapses must not come to show every site."""
    if session.get("limited", False) != (limited := bool(found.rights.municipalities)):
        session["limited"] = limited
    return found


class Guard:
    def __init__(self, settings: WebSettings, data_dir: Path) -> None:
        self.accounts = Accounts(data_dir, keep_an_admin=True)
        self._settings = settings
        self._data_dir = data_dir
        names = [settings.listen.host, urlsplit(settings.url).hostname or "", socket.gethostname()]
        self._hosts = {it.lower() for it in ("localhost", *names, *settings.hosts)}
        if settings.is_exposed and not settings.read_token and not self.accounts.current():
            raise InputError(
                Reason(
                    "web.web_site_locations",
                    "web: site locations are sensitive, so a board that other machines can reach "
                    "needs credentials. Set web.read_token, or run `siren-gateway access operator "
                    "NAME`",
                )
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
        session["limited"] = bool(account.rights.municipalities)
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
            g.caller = Caller(
                account.name if account.role == "token" else None, True, account.rights
            )
        else:
            abort(401, Reason("access.token_not_known", "this token is not known"))
        if request.method not in _READING:
            self._check_origin()
        view = current_app.view_functions.get(request.endpoint or "")
        if view is None or audience_of(view) is Audience.PUBLIC or request.endpoint == "static":
            return
        if not caller().may_read:
            abort(401, Reason("access.anonymous", "log in, or send a token"))
        if request.method not in _READING:
            self._check_change(has_token=token is not None)
        self._check_audience(audience_of(view))

    def _check_audience(self, audience: Audience | None) -> None:
        rights = caller().rights
        if audience is Audience.ADMINISTRATORS and not rights.admin:
            status = 403 if caller().name or request.authorization else 401
            abort(status, Reason("access.no_admin", "only an administrator may do this"))
        if rights.municipalities and audience is not Audience.SCOPED:
            abort(
                403,
                Reason("access.limited", "this is closed to an account limited to municipalities"),
            )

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
            return _noting_limit(Caller(operator.name, True, operator.rights))
        if viewer := by_stamp.get(session.get("viewer", "")):
            return _noting_limit(Caller(None, True, viewer.rights._replace(admin=False)))
        return Caller(None, not self._settings.is_exposed and not session.get("limited"))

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
