"""Rights: how they are given and stored, and who may give them."""

import json

import pytest

from gateway.web.access.accounts import Accounts, Rights
from tests.support.command import siren_gateway
from tests.web.test_access import LOGIN, accounts, bearer, serve

__all__ = ["accounts", "serve"]

ACCOUNTS = "/api/v1/accounts"
ADMIN, AHAUSEN = Rights(admin=True), Rights(municipalities=("Ahausen",))


def test_the_command_gives_rights_and_a_new_secret_keeps_them(tmp_path):
    (tmp_path / "gateway.toml").touch()

    def access(*words):
        status = siren_gateway("access", *words, "--config", tmp_path / "gateway.toml").status
        return status, Accounts(tmp_path / "data").read()["town"].rights

    assert access("token", "town", "--municipality", "Ahausen") == (0, AHAUSEN)
    assert access("token", "town") == (0, AHAUSEN)
    assert access("token", "town", "--admin", "--municipality", "Ahausen") == (2, AHAUSEN)
    assert access("rights", "town", "--municipality", " ") == (2, AHAUSEN)
    assert access("rights", "town", "--admin") == (0, ADMIN)
    assert access("rights", "town") == (0, Rights())


def test_a_release_that_knows_no_limits_finds_no_limited_account(accounts, tmp_path):
    accounts.make_token("chief", False, ADMIN)
    accounts.make_token("town", False, AHAUSEN)
    (entry,) = json.loads((tmp_path / "access.json").read_text())["accounts"]
    assert (entry["name"], list(entry)) == ("chief", ["name", "role", "hash"])
    (tmp_path / "access.json").write_text(json.dumps({"accounts": [entry]}))
    assert accounts.read()["chief"].rights == Rights()


@pytest.mark.parametrize("limit", [[], None, "Ahausen", [""], [1]])
def test_a_damaged_limit_lets_nobody_in(accounts, tmp_path, limit):
    entry = {"name": "town", "role": "token", "hash": "0", "municipalities": limit}
    (tmp_path / "access.json").write_text(json.dumps({"accounts": [], "limited_accounts": [entry]}))
    assert accounts.current() == {}


def test_only_administrators_manage_accounts(serve, accounts):
    client, token = serve(), accounts.make_token("chief", False, ADMIN)
    plain = bearer(accounts.make_token("tickets", False))
    rules = [it for it in client.application.url_map.iter_rules() if ACCOUNTS in it.rule]
    for rule in rules:
        method = "GET" if "GET" in rule.methods else "POST"
        assert client.open(rule.rule, method=method).status_code == 401
        assert client.open(rule.rule, method=method, headers=plain).status_code == 403
    assert len(client.get(ACCOUNTS, headers=bearer(token)).json["accounts"]) == 2
    client.post("/api/v1/session", json={"token": token})  # which only reads
    assert client.get(ACCOUNTS).status_code == 401


def test_mistakes_change_nothing(serve, accounts):
    accounts.set_operator(**LOGIN, rights=ADMIN)
    client, headers = serve(), bearer(accounts.make_token("robot", False, ADMIN))
    before = accounts.read()
    for path, body, cause in (
        ("/remove", {"name": "desk"}, "last administrator"),
        ("/rights", {"name": "desk"}, "last administrator"),
        ("/rights", {"name": "robot", "municipalities": []}, "at least one"),
        ("/secret", {"name": "nobody"}, "there is no"),
        ("/secret", {"name": "desk", "password": "short"}, "10 characters"),
        ("", {"name": "robot", "kind": "token"}, "exists already"),
        ("", {"name": "wall", "kind": "read_token", "admin": True}, "read-only"),
    ):
        answer = client.post(ACCOUNTS + path, json=body, headers=headers)
        assert (answer.status_code, cause in answer.json["error"]) == (400, True), answer.json
    assert accounts.read() == before


def test_ones_own_password_needs_the_present_one_and_ends_other_sessions(serve, accounts):
    accounts.set_operator(**LOGIN, rights=AHAUSEN)
    here = serve()
    there = here.application.test_client()
    there.post("/api/v1/session", json=LOGIN)
    csrf = {"X-CSRF-Token": here.post("/api/v1/session", json=LOGIN).json["csrf"]}
    for current, status in (("wrong", 400), (LOGIN["password"], 200)):
        body = {"current": current, "password": "battery staple"}
        assert here.post("/api/v1/session/password", json=body, headers=csrf).status_code == status
    assert here.get("/api/v1/session").json["municipalities"] == ["Ahausen"]
    assert not there.get("/api/v1/session").json["may_read"]
