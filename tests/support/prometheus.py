"""A real Prometheus."""

import json
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from tests.support.servers import Server, free_port, require

_opener = build_opener(ProxyHandler({}))


class Prometheus(Server):
    """Its database is `folder`/data. Nothing expires, so a test may back-fill any date."""

    def __init__(self, folder: Path, config_file: Path, port: int | None = None):
        binary, port = require("prometheus"), port or free_port()
        folder.mkdir(parents=True, exist_ok=True)
        command = [
            binary,
            f"--config.file={config_file}",
            f"--storage.tsdb.path={folder / 'data'}",
            "--storage.tsdb.retention.time=100y",
            f"--web.listen-address=127.0.0.1:{port}",
        ]
        super().__init__(command, port, folder / "prometheus.log")
        self.url = f"http://127.0.0.1:{port}"

    def ready(self):
        try:
            with _opener.open(f"{self.url}/-/ready", timeout=5):
                return True
        except OSError:
            return False

    def api(self, path: str, **parameters):
        """The `data` of /api/v1/`path`. Any error is an AssertionError."""
        url = f"{self.url}/api/v1/{path}?{urlencode(parameters)}"
        try:
            with _opener.open(url, timeout=30) as response:
                return json.load(response)["data"]
        except HTTPError as error:
            raise AssertionError(f"HTTP {error.code}: {error.read().decode()}") from None

    def query(self, promql: str, time: float | None = None) -> list[tuple[dict[str, str], float]]:
        data = self.api("query", query=promql, **({} if time is None else {"time": time}))
        if data["resultType"] == "scalar":
            return [({}, float(data["result"][1]))]
        return [(series["metric"], float(series["value"][1])) for series in data["result"]]
