"""A real InfluxDB 1.x."""

import base64
import json
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from tests.support.servers import Server, free_port, require

ADMIN = ("admin", "admin-password")

_CONFIG = """\
reporting-disabled = true
reporting-enabled = false
bind-address = "127.0.0.1:{backup_port}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
auth-enabled = {auth}
"""


class InfluxDB(Server):
    """With `auth`, the user ADMIN exists, and `query` and `write` act as that user.

    `http_options` are further lines for the server's [http] table.
    """

    def __init__(self, folder: Path, auth: bool = False, http_options: str = ""):
        binary, port = require("influxd"), free_port()
        folder.mkdir(parents=True, exist_ok=True)
        config = folder / "influxdb.conf"
        values = {"port": port, "backup_port": free_port(), "auth": str(auth).lower()}
        config.write_text(_CONFIG.format(folder=folder, **values) + http_options)
        super().__init__([binary, "run", "-config", config], port, folder / "influxd.log")
        self.url = f"http://127.0.0.1:{port}"
        self.auth = auth

    def start(self, timeout=60):
        super().start(timeout)
        if self.auth:
            name, password = ADMIN
            try:
                self.query(f"CREATE USER {name} WITH PASSWORD '{password}' WITH ALL PRIVILEGES")
            except BaseException:
                self.kill()
                raise
        return self

    def query(self, influxql: str, database: str = "sirens", epoch: str | None = None):
        """Every row as a dict, with the tags of a GROUP BY. Any error is an AssertionError."""
        parameters = {"db": database, "q": influxql} | ({"epoch": epoch} if epoch else {})
        rows = []
        for result in json.loads(self._post("/query", parameters))["results"]:
            assert "error" not in result, result["error"]
            for series in result.get("series", []):
                for values in series.get("values", []):
                    row = dict(zip(series["columns"], values, strict=True))
                    rows.append(series.get("tags", {}) | row)
        return rows

    def write(self, lines: str, database: str = "sirens") -> None:
        self._post("/write", {"db": database}, lines.encode())

    def _post(self, path, parameters, body=b""):
        request = Request(f"{self.url}{path}?{urlencode(parameters)}", body)
        if self.auth:
            credentials = base64.b64encode(":".join(ADMIN).encode()).decode()
            request.add_header("Authorization", f"Basic {credentials}")
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
                return response.read()
        except HTTPError as error:
            raise AssertionError(f"HTTP {error.code}: {error.read().decode()}") from None
