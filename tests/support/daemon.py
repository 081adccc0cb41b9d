"""The real daemon as a process of its own, on a simulated radio."""

import json
import subprocess
import sys
from functools import cached_property
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import tomli_w
from prometheus_client.parser import text_string_to_metric_families

from gateway.web.access.accounts import Accounts, Rights
from tests.support.command import siren_gateway
from tests.support.servers import Server, free_port
from tests.support.waiting import eventually

COMMAND = [sys.executable, "-m", "gateway"]
SITES = """\
issi,id,name,kind,municipality
1001,s001,"Schule ""Am Bach"" Süd",electronic,Ahausen
1002,s002,Mühle,motor,Ahausen
1003,a/b,Rathaus,electronic,Behausen
"""


def fetch(url, body=None, headers=None, method=None):
    """The status and the text. A body is sent as JSON."""
    data = None if body is None else json.dumps(body).encode()
    request = Request(url, data, {"Content-Type": "application/json", **(headers or {})})
    request.method = method or ("GET" if body is None else "POST")
    try:
        with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
            return response.status, response.read().decode()
    except HTTPError as error:
        with error:
            return error.code, error.read().decode()


class Gateway(Server):
    """`settings` are added to a minimal file, or replace its keys."""

    def __init__(self, folder, radio, sites=SITES, env=None, arguments=(), **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.radio, self.config = folder, radio, folder / "gateway.toml"
        command = [*COMMAND, "run", "--config", self.config, *arguments]
        super().__init__(command, free_port(), folder / "gateway.log", env)
        self.url = f"http://127.0.0.1:{self.port}"
        self.data_dir = folder / settings.get("data_dir", "data")
        self.set_sites(sites)
        quick = {"renew_every": 0.3, "poll_every": 0.3, "reconnect_every": 0.1}
        self.settings = {
            "sites": "sites.csv",
            "language": "en",
            "radio": [{"url": radio.url, **quick}],
            **settings,
            "web": {"listen": f"127.0.0.1:{self.port}", **settings.get("web", {})},
        }
        self.write_settings()

    def write_settings(self):
        self.config.write_text(tomli_w.dumps(self.settings))

    def set_sites(self, text):
        (self.folder / "sites.csv").write_text(text)

    def start(self, timeout=60, listening=True):
        super().start(timeout)
        try:
            if listening:
                self.wait_until_listening()
        except BaseException:
            self.kill()
            raise
        return self

    def wait_until_listening(self, listening=True):
        eventually(lambda: self.health()["listening"] == listening, what="the radio")

    def health(self):
        return json.loads(fetch(f"{self.url}/healthz", headers=self.authorization)[1])

    def metric(self, name, /, **labels):
        """The value of the first sample that fits, or None."""
        text = fetch(f"{self.url}/metrics", headers=self.authorization)[1]
        lines = [line for line in text.split("\n") if line.startswith(name)]
        for family in text_string_to_metric_families("\n".join(lines) + "\n"):
            for sample in family.samples:
                if sample.name == name and sample.labels.items() >= labels.items():
                    return sample.value
        return None

    def hear(self, issi, *codes):
        """Send statuses over the air, and wait until the daemon has taken them."""

        def heard():
            results = ("accepted", "copy")
            return sum(self.metric("siren_gateway_messages_total", result=it) for it in results)

        before = heard()
        for code in codes:
            assert self.radio.send_status(issi, code)
        eventually(lambda: heard() >= before + len(codes), what="the statuses")

    def cli(self, *arguments):
        return siren_gateway(*arguments, "--config", self.config)

    def run_another(self, *arguments):
        command = [*COMMAND, "run", *map(str, arguments)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=60)

    def add_operator(self, name="desk", password="correct horse", **rights):
        Accounts(self.data_dir).set_operator(name, password, Rights(**rights))

    @cached_property
    def authorization(self):
        token = Accounts(self.data_dir).make_token("test", read_only=False)
        return {"Authorization": f"Bearer {token}"}

    def api(self, path, body=None):
        """The answer of /api/v1/`path` to a token that may write. An error fails the test."""
        status, text = fetch(f"{self.url}/api/v1/{path}", body, self.authorization)
        assert status == 200, text
        return json.loads(text)
