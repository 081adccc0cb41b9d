"""Logging in and out."""

import logging
import math
import threading
import time

from flask import Blueprint, abort, jsonify, request, session
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import TooManyRequests, Unauthorized
from werkzeug.security import check_password_hash

from gateway.fleet.reasons import Reason
from gateway.web.access.accounts import Account, find
from gateway.web.access.guard import Guard
from gateway.web.access.rights import caller, public, scoped
from gateway.web.access.throttle import Throttle
from gateway.web.api.requests import Request, Text, parse_body

log = logging.getLogger(__name__)

# Costs as much as a real hash, so that the time of an answer does not give away who exists.
_NOBODY = "scrypt:32768:8:1$nobody$0"


class _Credentials(Request):
    name: Text = ""
    password: str = ""
    token: str = ""


class _NewPassword(Request):
    current: str
    password: str


class _Passwords:
    def __init__(self, guard: Guard) -> None:
        self._guard = guard
        # Per name and address, so that a stranger cannot lock an operator out from elsewhere.
        self._by_name, self._by_address = Throttle(free=5), Throttle(free=30)
        # One at a time: a check takes 32 MiB, and must leave threads for the board.
        self._checking = threading.Lock()

    def check(self, name: str, password: str, address: str | None) -> Account:
        if not self._checking.acquire(timeout=0.5):
            raise TooManyRequests(
                Reason("login.busy", "too many log-ins at once; try again"), retry_after=1
            )
        try:
            return self._check(name, password, address, time.monotonic())
        finally:
            self._checking.release()

    def _check(self, name: str, password: str, address: str | None, now: float) -> Account:
        key = (name, address)
        if wait := math.ceil(
            max(self._by_name.wait(key, now), self._by_address.wait(address, now))
        ):
            raise TooManyRequests(
                Reason("login.throttled", "too many failures; try again in {wait} s", wait=wait),
                retry_after=wait,
            )
        account = self._guard.accounts.current().get(name)
        operator = account if account and account.role == "operator" else None
        if check_password_hash(operator.hash if operator else _NOBODY, password) and operator:
            self._by_name.succeeded(key)
            log.info("%r logged in from %s", name, address)
            return operator
        self._by_name.failed(key, now)
        self._by_address.failed(address, now)
        # An unknown name is often a password typed into the wrong field.
        log.warning("a log-in as %r failed from %s", name if operator else "?", address)
        raise Unauthorized(Reason("login.wrong", "wrong name or password"))


def login_routes(guard: Guard) -> Blueprint:
    routes, passwords = Blueprint("login", __name__, url_prefix="/api/v1"), _Passwords(guard)

    @routes.get("/session")
    @public
    def show() -> ResponseReturnValue:
        name = caller().name
        return jsonify(
            operator=name,
            may_read=caller().may_read,
            admin=caller().rights.admin,
            municipalities=caller().rights.municipalities or None,
            csrf=session.get("csrf") if name else None,
            has_operators=any(it.role == "operator" for it in guard.accounts.current().values()),
        )

    @routes.post("/session")
    @public
    def log_in() -> ResponseReturnValue:
        given = parse_body(_Credentials)
        if given.token:
            guard.log_in(
                guard.account_of_token(given.token)
                or abort(401, Reason("login.token", "unknown token"))
            )
        else:
            guard.log_in(passwords.check(given.name, given.password, request.remote_addr))
        return jsonify(csrf=session.get("csrf"))

    @routes.post("/session/password")
    @scoped
    def change_password() -> ResponseReturnValue:
        given, name = parse_body(_NewPassword), caller().name or ""
        try:
            passwords.check(name, given.current, request.remote_addr)
        except Unauthorized:
            abort(400, Reason("login.wrong_current", "the present password is wrong"))
        guard.accounts.set_operator(name, given.password, is_new=False)
        guard.log_in(find(guard.accounts.read(), name))  # its other sessions have ended
        log.info("%r changed their password", name)
        return jsonify(csrf=session["csrf"])

    @routes.delete("/session")
    @public
    def log_out() -> ResponseReturnValue:
        session.pop("operator", None)
        session.pop("csrf", None)
        session.pop("limited", None)
        return jsonify({})

    return routes
