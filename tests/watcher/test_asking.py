import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gateway.settings.model import Settings
from gateway.watcher.asking import Asker
from tests.support.servers import free_port


def look_through_a_proxy(status, body):
    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            is_right = self.path.startswith("/sirens/healthz?") and self.headers["Authorization"]
            self.send_response(status if is_right else 404)
            self.end_headers()
            self.wfile.write(json.dumps(body if is_right else None).encode())

    with HTTPServer(("127.0.0.1", free_port()), Proxy) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        url = f"http://me:s3cret@127.0.0.1:{server.server_port}/sirens/"
        return Asker(Settings(watcher={"gateway_url": url})).look()


@pytest.mark.parametrize(
    ("status", "body", "problem"),
    [
        (503, {"status": "failing"}, None),
        (200, {"status": "ok", "engine_idle": 0.4}, None),
        (200, {"status": "ok", "engine_idle": 9}, "watcher.stuck"),
        (502, "Bad Gateway", "watcher.foreign_answer"),
        (200, "Please log in", "watcher.foreign_answer"),
        (400, {"error": "this host name is not known"}, "watcher.foreign_answer"),
    ],
)
def test_only_the_gateways_own_answer_is_life(status, body, problem):
    look = look_through_a_proxy(status, body)
    assert (look.problem and look.problem.code) == problem
    assert "s3cret" not in str(look)
