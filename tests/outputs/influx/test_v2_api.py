"""The write call of InfluxDB 2.x and 3: a stand-in that replies as their documentation says, and
VictoriaMetrics, which proves the transport only."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import ProxyHandler, build_opener

import pytest

from gateway.outputs.delivery import RetryLaterError
from gateway.outputs.influx.database import Database
from gateway.outputs.influx.settings import InfluxSettings
from tests.support.servers import Server, free_port, require
from tests.support.waiting import eventually

V2 = {"org": "Kreis Süd", "bucket": "sirens", "token": "hunter2"}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        lines = self.rfile.read(int(self.headers["Content-Length"])).decode().split("\n")
        self.server.requests.add((self.path, self.headers["Authorization"]))
        status, text = self.server.refuse(lines) or (204, "")
        if status == 204:
            self.server.stored.update(line for line in lines if line.startswith("siren_status"))
        self.send_response(status)
        self.send_header("Content-Length", str(len(text)))
        if status in (429, 503):
            self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def stand_in():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.stored, server.refuse = set(), set(), lambda lines: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_the_request_names_org_bucket_and_token(rig, stand_in):
    rig.feed.add_status()
    rig.start(url=stand_in.url + "/influx/", **V2)
    rig.drain()
    path = "/influx/api/v2/write?org=Kreis+S%C3%BCd&bucket=sirens"
    assert stand_in.requests == {(path, "Token hunter2")}


@pytest.mark.parametrize("status", [200, 302, 400, 401, 403, 404, 413, 422, 500, 502])
def test_a_server_that_refuses_everything_costs_no_point(rig, stand_in, status, caplog):
    stand_in.refuse = lambda lines: (status, "<html>no entry\nfor hunter2</html>")
    for _ in range(10):
        rig.feed.add_status()
    output = rig.start(url=stand_in.url, **V2)
    eventually(lambda: output.failures >= 2)
    assert rig.feed.backlog == 10
    assert f"HTTP {status}" in output.problem

    stand_in.refuse = lambda lines: None
    rig.drain()
    assert (len(stand_in.stored), output.rejected) == (10, 0)
    assert "hunter2" not in caplog.text


def test_a_proxy_that_breaks_while_a_batch_is_being_split_costs_no_point(rig, stand_in):
    replies = iter([(413, ""), None])
    stand_in.refuse = lambda lines: next(replies, (400, "Bad Request"))
    for _ in range(4):
        rig.feed.add_status()
    output = rig.start(url=stand_in.url, **V2)
    eventually(lambda: output.failures)
    assert (rig.feed.backlog, output.rejected) == (4, 0)


@pytest.mark.parametrize(
    ("status", "reply"),
    [
        (400, {"code": "invalid", "message": "the cause"}),
        (413, {"code": "request too large", "message": "the cause"}),
        (422, {"code": "unprocessable entity", "message": "partial write: the cause"}),
        (400, {"error": "partial write", "data": [{"error_message": "the cause"}]}),
    ],
)
def test_one_bad_point_is_set_aside_with_its_cause(rig, stand_in, status, reply):
    stand_in.refuse = lambda lines: "site=bad" in "".join(lines) and (status, json.dumps(reply))
    for site in ("a", "b", "bad", "c", "d"):
        rig.feed.add_status(site)
    output = rig.start(url=stand_in.url, **V2)
    rig.drain()

    comment, line = rig.rejected_file.read_text().splitlines()
    assert (len(stand_in.stored), output.rejected) == (4, 1)
    assert "the cause" in comment
    assert "site=bad" in line


def test_an_unwritable_file_blocks_nothing(rig, stand_in, caplog):
    stand_in.refuse = lambda lines: "site=bad" in "".join(lines) and (400, "")
    rig.rejected_file.mkdir()
    rig.feed.add_status("bad")
    rig.start(url=stand_in.url, **V2)
    rig.drain()
    assert "only in the journal" in caplog.text


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_passed_on(stand_in, status):
    stand_in.refuse = lambda lines: (status, "")
    with pytest.raises(RetryLaterError) as failure:
        Database(InfluxSettings(url=stand_in.url, **V2)).write(["m v=1"])
    assert failure.value.retry_after == 7


def test_victoria_metrics_takes_the_v2_call(rig, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [
        require("victoria-metrics"),
        f"-httpListenAddr=127.0.0.1:{port}",
        f"-storageDataPath={tmp_path / 'data'}",
    ]
    fetch = build_opener(ProxyHandler({})).open

    def exported():
        fetch(f"{url}/internal/force_flush").close()
        with fetch(f"{url}/api/v1/export?match[]=siren_state_state_number") as response:
            return response.read()

    with Server(command, port, tmp_path / "log"):
        rig.set_site("Süd 1")
        rig.start(url=url, **V2)
        series = json.loads(eventually(exported))
    assert (series["metric"]["site"], series["values"]) == ("Süd 1", [0])
