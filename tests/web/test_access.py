"""The guard, on the real application with no network in between."""

import io
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from gateway.errors import InputError
from gateway.outputs.health import Health
from gateway.outputs.metrics.exposition import Exposition
from gateway.web.access import guard
from gateway.web.access.accounts import Accounts
from gateway.web.access.throttle import Throttle
from gateway.web.app import api_routes, network_app
from gateway.web.context import Context
from gateway.web.settings import WebSettings
from tests.support.command import siren_gateway
from tests.support.rig import Rig

ACK = "/api/v1/sites/1001/ack"
LOGIN = {"name": "desk", "password": "correct horse"}
EXPOSED = {"listen": "0.0.0.0:9750", "read_token": "r" * 16}


@pytest.fixture
def accounts(tmp_path):
    return Accounts(tmp_path)


@pytest.fixture
def serve(tmp_path):
    with Rig(tmp_path) as rig:
        rig.hear(1, 1001, 0xE007)
        rig.engine.start()

        def serve(**settings):
            health = Health(rig.engine, [], [])
            context = Context(
                *("sirens", "en", ZoneInfo("UTC"), tmp_path, WebSettings(**settings)),
                *(health, rig.journal.reader, Exposition(health, "en", ZoneInfo("UTC"), [])),
            )
            return network_app(api_routes(context), context).test_client()

        yield serve
        rig.engine.stop()
        rig.engine.join(10)


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def routes(client, method):
    for rule in client.application.url_map.iter_rules():
        if method in rule.methods and rule.endpoint != "static":
            yield rule.build(dict.fromkeys(rule.arguments, "1001"))[1]


def test_no_change_is_open_to_strangers_or_readers(serve, accounts):
    client, reader = serve(), bearer(accounts.make_token("wall", read_only=True))
    changes = set(routes(client, "POST")) - {"/api/v1/session"}
    assert ACK in changes
    assert {client.post(path).status_code for path in changes} == {401}
    assert {client.post(path, headers=reader).status_code for path in changes} == {403}
    assert client.get("/api/v1/sites/1001").json["unacknowledged"] == ["sabotage"]


@pytest.mark.parametrize(
    "exposed", [EXPOSED, {"public_url": "http://sirens.example.org"}, {"hosts": ["wall"]}]
)
def test_beyond_loopback_nothing_of_the_sites_is_open(serve, accounts, exposed):
    token = accounts.make_token("wall", read_only=True)
    client = serve(**exposed)
    for path in routes(client, "GET"):
        answer = client.get(path)
        assert answer.status_code == 401 or "1001" not in answer.text, path
    assert client.get("/metrics").status_code == 401
    assert client.get("/metrics", headers=bearer("wrong")).status_code == 401
    assert "1001" in client.get("/metrics", headers=bearer(token)).text
    assert client.get("/healthz").json == {"status": "ok"}


def test_an_exposed_gateway_with_no_credentials_does_not_start(serve):
    with pytest.raises(InputError, match="read_token"):
        serve(listen="0.0.0.0:9750")


def test_a_token_acts_under_its_name(serve, accounts):
    answer = serve().post(ACK, headers=bearer(accounts.make_token("tickets", read_only=False)))
    assert answer.json["events"][0]["by"] == "tickets"


def test_an_operator_needs_the_csrf_token_and_our_origin(serve, accounts):
    accounts.set_operator(**LOGIN)
    client = serve()
    csrf = {"X-CSRF-Token": client.post("/api/v1/session", json=LOGIN).json["csrf"]}
    assert client.post(ACK).status_code == 403
    assert client.post(ACK, headers=csrf | {"Origin": "http://example.org"}).status_code == 403
    assert client.post(ACK, headers=csrf).json["events"][0]["by"] == "desk"
    client.delete("/api/v1/session")
    assert client.post(ACK, headers=csrf).status_code == 401


def test_a_session_ends_with_its_time_or_its_password_but_a_wall_stays(
    serve, accounts, monkeypatch
):
    accounts.set_operator(**LOGIN)
    client = serve(**EXPOSED)

    def session():
        answer = client.get("/api/v1/session").json
        return answer["operator"], answer["may_read"]

    client.post("/api/v1/session", json=LOGIN)
    assert session() == ("desk", True)
    accounts.set_operator(**LOGIN)
    assert session() == (None, False)
    for credentials in ({"token": EXPOSED["read_token"]}, LOGIN):
        client.post("/api/v1/session", json=credentials)
    later = guard.time.time() + 13 * 3600
    monkeypatch.setattr(guard, "time", SimpleNamespace(time=lambda: later))
    assert session() == (None, True)


def test_guessing_is_throttled(serve, accounts):
    accounts.set_operator(**LOGIN)
    client = serve()
    tries = [LOGIN | {"password": "wrong"}] * 5 + [LOGIN]
    assert [client.post("/api/v1/session", json=it).status_code for it in tries] == [401] * 5 + [
        429
    ]


def test_the_pause_doubles_up_to_a_limit_and_is_forgotten():
    throttle, pauses = Throttle(free=2), []
    for _ in range(9):
        throttle.failed("key", 0)
        pauses.append(throttle.wait("key", 0))
    assert pauses == [0, 15, 30, 60, 120, 240, 480, 900, 900]
    throttle.failed("key", 4000)
    assert throttle.wait("key", 4000) == 0


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:1", 200), ("[::1]:9750", 200), ("Wall.example.org", 200), ("example.org", 400)],
)
def test_only_known_host_names_are_answered(serve, host, status):
    client = serve(hosts=["wall.example.org"], read_token="r" * 16)
    assert client.get("/healthz", headers={"Host": host}).status_code == status


def test_the_command_stores_only_hashes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gateway.toml").touch()
    config = ("--config", "gateway.toml")
    monkeypatch.setattr("sys.stdin", io.StringIO("short\ncorrect horse\n"))
    assert [siren_gateway("access", "operator", "desk", *config).status for _ in "ab"] == [2, 0]
    token = siren_gateway("access", *config, "token", "wall", "--read-only").out.strip()
    stored = tmp_path / "data/access.json"
    assert not any(secret in stored.read_text() for secret in (token, "correct horse"))
    assert stored.stat().st_mode & 0o077 == 0
    assert siren_gateway("access", "remove", "desk", *config).status == 0
    assert siren_gateway("access", "list", *config).out.split()[-3:] == [
        "wall",
        "read-only",
        "token",
    ]
