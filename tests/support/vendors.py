"""Stand-ins for the pager vendors on loopback, and the real pager service as a process.

Each stand-in refuses a request that breaks what its vendor is known to ask for.
"""

import json
import sys
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from tests.support.servers import Server, free_port


class StandIn:
    """`pages` holds the bodies it accepted. `refusal`, a status, a body and any headers, fails it.
    While `answering` is cleared it hangs."""

    token = "vendor-s3cret/+"

    def __init__(self):
        self.pages, self.seen, self.attempts, self.refusal = [], [], 0, None
        self.answering = threading.Event()
        self.answering.set()
        self._server = ThreadingHTTPServer(("127.0.0.1", free_port()), _Handler)
        self._server.stand_in = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self._server.shutdown()
        self._server.server_close()

    def target(self, **changes):
        """Its [[pager.target]] table. A key given as None is left out."""
        table = {"url": self.url, "token": self.token, **self.keys, **changes}
        return {key: value for key, value in table.items() if value is not None}

    def take(self, url, headers, body):
        self.attempts += 1
        self.seen.append(body)
        self.answering.wait()
        if self.refusal:
            return self.refusal
        try:
            assert headers["Content-Type"] == "application/json"
            answer = self.check(url, headers, body)
        except (AssertionError, KeyError, ValueError):
            return self.rejection
        self.pages.append(body)
        return answer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status, answer, *headers = self.server.stand_in.take(
            urlsplit(self.path), self.headers, body
        )
        data = json.dumps(answer).encode()
        try:
            self.send_response(status)
            self.send_header("Content-Length", str(len(data)))
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(data)
        except ConnectionError:
            pass

    def log_message(self, *_):
        pass


class Webhook(StandIn):
    rejection = 401, {}

    @property
    def keys(self):
        return {"kind": "webhook"}

    @property
    def paged(self):
        """The labels of every alert in every page."""
        return [alert["labels"] for page in self.pages for alert in page["alerts"]]

    def check(self, url, headers, body):
        assert headers["Authorization"] == f"Bearer {self.token}"
        return 200, {}


class Divera(StandIn):
    rejection = 200, {"success": False, "errors": {"Alarm": ["ungültig"]}}

    @property
    def keys(self):
        return {"kind": "divera", "groups": [12]}

    def check(self, url, headers, body):
        alarm = body["Alarm"]
        assert url.path == "/api/v2/alarms"
        assert parse_qs(url.query) == {"accesskey": [self.token]}
        assert 0 < len(alarm["title"]) <= 50
        assert len(alarm["text"]) <= 1000
        assert len(alarm["address"]) <= 200
        assert alarm[{3: "group", 4: "user_cluster_relation"}[alarm["notification_type"]]]
        return 200, {"success": True, "data": {"id": 1}}


class Alamos(StandIn):
    rejection = 400, {"status": "NOT_OK", "error": "ungültig"}

    @property
    def keys(self):
        return {"kind": "alamos", "units": ["sirens"]}

    def check(self, url, headers, body):
        assert url.path == "/rest/external/http/alarm/v2"
        assert (body["type"], body["authorization"]) == ("ALARM", self.token)
        assert datetime.fromisoformat(body["timestamp"]).tzinfo
        assert isinstance(body["data"]["message"], list)
        assert body["data"]["units"]
        return 200, {"status": "OK"}


class GroupAlarm(StandIn):
    rejection = 400, {"success": False, "message": "invalid"}

    @property
    def keys(self):
        return {"kind": "groupalarm", "organization": 7, "scenario": 12}

    def check(self, url, headers, body):
        assert url.path == "/api/v1/alarm"
        assert headers["API-Token"] == self.token
        assert isinstance(body["organizationID"], int)
        assert datetime.fromisoformat(body["startTime"]).tzinfo
        assert body["mode"] in ("strict", "best-effort")
        assert body["message"] and body["eventExternalID"]
        assert any(body["alarmResources"].values())
        return 201, {"id": 1}


class Pager(Server):
    """`siren-gateway pager` on a settings file whose pager.listen has this port."""

    def __init__(self, config, port, env=None):
        command = [sys.executable, "-m", "gateway", "pager", "--config", config]
        env = {"STATE_DIRECTORY": "", **(env or {})}
        super().__init__(command, port, config.with_name("pager.log"), env)
        self.url = f"http://127.0.0.1:{port}"
