"""The Prometheus and Alertmanager on this machine that run on generated files."""

import os
import re
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from pydantic import BaseModel

from gateway.errors import GatewayError

_PORTS = {"prometheus": 9090, "alertmanager": 9093}
_RELOADS_WITHIN = 10.0


class Server(BaseModel):
    kind: str
    pid: int
    out: Path  # the folder that `setup` wrote
    listen: str

    def get(self, path: str) -> str:
        """Empty if it cannot be asked, as behind a password."""
        with suppress(OSError, HTTPException):
            url = f"http://{self.listen}{path}"
            with build_opener(ProxyHandler({})).open(url, timeout=5) as answer:
                return str(answer.read().decode())
        return ""

    def reload(self) -> None:
        before = self._loaded_at()
        try:
            os.kill(self.pid, signal.SIGHUP)
        except ProcessLookupError:
            return  # it reads its files when it starts again
        deadline = time.monotonic() + _RELOADS_WITHIN
        while before and self._loaded_at() in (before, 0):
            if time.monotonic() > deadline:
                raise GatewayError(
                    f"{self.kind} does not take the files in {self.out}; its log says why"
                )
            time.sleep(0.05)

    def _loaded_at(self) -> float:
        name = f"{self.kind}_config_last_reload_success_timestamp_seconds"
        return total(self.get("/metrics"), name)


def total(exposition: str, name: str) -> float:
    return sum(map(float, re.findall(rf"^{name}(?:{{.*}})? (\S+)$", exposition, re.M)))


def running_servers() -> Iterator[Server]:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended meanwhile
            words = os.fsdecode((process / "cmdline").read_bytes()).split("\0")
            kind = Path(words[0]).name.removeprefix("prometheus-")
            if kind in _PORTS:
                file = (process / "cwd" / (_option(words, "config.file") or "")).resolve()
                if file.parts[-2:] == (kind, f"{kind}.yml"):
                    listen = _option(words, "web.listen-address") or f":{_PORTS[kind]}"
                    listen = re.sub(r"^(0\.0\.0\.0)?:", "127.0.0.1:", listen)
                    yield Server(
                        kind=kind, pid=int(process.name), out=file.parents[1], listen=listen
                    )


def _option(words: list[str], name: str) -> str | None:
    found = re.search(rf"\0--{re.escape(name)}[=\0]([^\0]+)", "\0".join(words))
    return found[1] if found else None
