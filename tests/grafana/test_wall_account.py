"""The script that makes the wall's account, against a stand-in for Grafana's user API."""

import base64
import json
import os
import subprocess

import pytest

from gateway.settings.model import Settings
from gateway.setup.grafana import grafana_files
from tests.support.servers import require
from tests.support.web_server import WebServer

ADMIN, WALL = 'a"d\\m$in: ü', "w\"a\\l$l @&' ü"


class Grafana(WebServer):
    user = None

    def answer(self, request, body):
        status, content = self._answer(request, json.loads(body or "{}"))
        return status, "application/json", json.dumps(content).encode()

    def _answer(self, request, sent):
        if request.path == "/api/health":
            return 200, {}
        if base64.b64decode(request.headers["Authorization"][6:]).decode() != f"admin:{ADMIN}":
            return 401, {"message": "Invalid username or password"}
        match request.command, request.path:
            case "GET", "/api/users/lookup?loginOrEmail=wall" if self.user:
                return 200, {"id": 7, "orgId": 1}
            case "POST", "/api/admin/users" if not self.user:
                self.user = sent | {"role": "Editor"}
                return 200, {"id": 7}
            case "PATCH", "/api/org/users/7":
                self.user |= sent
                return 200, {}
        return 404, {}


@pytest.fixture
def grafana():
    with Grafana() as server:
        yield server


@pytest.fixture
def run(grafana, tmp_path):
    require("curl")
    (script,) = [it for it in grafana_files([Settings()], tmp_path) if it.path.endswith(".sh")]

    def run(admin=ADMIN, wall=WALL):
        env = {"PATH": os.environ["PATH"], "GRAFANA_URL": grafana.url}
        env |= {"GRAFANA_ADMIN_PASSWORD": admin, "GRAFANA_WALL_PASSWORD": wall}
        return subprocess.run(["bash", "-c", script.text], env=env, capture_output=True, text=True)

    return run


def test_the_account_can_only_read_and_keeps_its_password(grafana, run):
    account = {"name": "wall", "login": "wall", "password": WALL, "role": "Viewer"}
    assert (run().returncode, grafana.user) == (0, account)
    grafana.user["role"] = "Admin"
    assert (run(wall="another").returncode, grafana.user) == (0, account)


@pytest.mark.parametrize(
    ("passwords", "cause"),
    [({"admin": "wrong"}, "HTTP 401"), ({"wall": ""}, "GRAFANA_WALL_PASSWORD: set it")],
)
def test_a_failure_names_its_cause(grafana, run, passwords, cause):
    done = run(**passwords)
    assert done.returncode and cause in done.stderr
    assert grafana.user is None
