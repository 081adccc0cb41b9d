"""The routes with which administrators manage accounts and tokens."""

import logging

from flask import Blueprint, Response, jsonify

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.web.access.accounts import Accounts, Rights, Role, find
from gateway.web.access.rights import administrators, caller
from gateway.web.api.requests import Request, Text, parse_body

log = logging.getLogger(__name__)


class _Named(Request):
    name: Text


class _Secret(_Named):
    password: str = ""


class _Granted(_Named):
    admin: bool = False
    municipalities: tuple[Text, ...] | None = None

    @property
    def rights(self) -> Rights:
        if self.municipalities == ():  # an empty choice must not be taken for "all"
            raise InputError(Reason("account.empty_choice", "choose at least one municipality"))
        return Rights.checked(self.admin, self.municipalities or ())


class _NewAccount(_Granted, _Secret):
    kind: Role


def account_routes(accounts: Accounts, is_open_to_all: bool) -> Blueprint:
    routes = Blueprint("accounts", __name__, url_prefix="/api/v1/accounts")

    def set_secret(name: str, role: Role, password: str, rights: Rights | None) -> str | None:
        """Only a new account comes with rights. Returns a token, if it is one."""
        is_new = rights is not None
        if role != "operator":
            return accounts.make_token(name, role == "read_token", rights, is_new=is_new)
        accounts.set_operator(name, password, rights, is_new=is_new)
        return None

    @routes.get("")
    @administrators
    def show() -> Response:
        listed = [
            {
                "name": it.name,
                "kind": it.role,
                "admin": it.rights.admin,
                "municipalities": it.rights.municipalities or None,
            }
            for it in accounts.read().values()
        ]
        return jsonify(accounts=listed, open_to_all=is_open_to_all)

    @routes.post("")
    @administrators
    def add() -> Response:
        it = parse_body(_NewAccount)
        token = set_secret(it.name, it.kind, it.password, it.rights)
        log.info("%r added the %s %r with %s", caller().name, it.kind, it.name, it.rights)
        return jsonify(token=token)

    @routes.post("/secret")
    @administrators
    def renew_secret() -> Response:
        it = parse_body(_Secret)
        token = set_secret(it.name, find(accounts.read(), it.name).role, it.password, None)
        log.info("%r replaced the secret of %r", caller().name, it.name)
        return jsonify(token=token)

    @routes.post("/rights")
    @administrators
    def set_rights() -> Response:
        it = parse_body(_Granted)
        accounts.set_rights(it.name, it.rights)
        log.info("%r gave %r %s", caller().name, it.name, it.rights)
        return jsonify({})

    @routes.post("/remove")
    @administrators
    def remove() -> Response:
        name = parse_body(_Named).name
        accounts.remove(name)
        log.info("%r removed %r", caller().name, name)
        return jsonify({})

    return routes
