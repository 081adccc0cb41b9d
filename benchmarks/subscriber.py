"""mosquitto_sub, stamping each arrival. Nothing is parsed until the run is over."""

import json
import subprocess
import time
from collections import defaultdict, deque
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from gateway.fleet.messages import Status
from tests.support.servers import require
from tests.support.waiting import eventually

_PROBE = "bench/probe"


class Subscriber:
    """At QoS 1 and with a lasting session, so that it loses nothing in an outage itself."""

    def __init__(self, folder: Path, port: int, topic: str) -> None:
        self._file = folder / "arrivals"
        self._topic = topic
        self._broker = ["-h", "127.0.0.1", "-p", str(port), "-q", "1"]

    def __enter__(self) -> Self:
        session = ["-c", "-i", f"bench-{self._file.parent.name}", "-R", "--nodelay"]
        topics = ["-t", self._topic, "-t", _PROBE, "-F", "%U %p"]
        with self._file.open("wb") as output:
            command = [require("mosquitto_sub"), *self._broker, *session, *topics]
            self._process = subprocess.Popen(command, stdout=output)
        self._reader = self._file.open("rb")
        try:
            eventually(self._probe, what="the subscriber")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self._reader.close()

    def arrivals(self, statuses: Sequence[Status], patience: float = 15) -> list[float | None]:
        """When each arrived. Gives up on the rest once nothing has come for `patience` seconds."""
        payloads: dict[bytes, bytes] = {}  # a repeated delivery counts once, with its first time
        rest, last_news = b"", time.monotonic()
        while len(payloads) < len(statuses) and time.monotonic() - last_news < patience:
            time.sleep(0.1)
            *lines, rest = (rest + self._reader.read()).split(b"\n")
            for line in lines:
                stamp, _, payload = line.partition(b" ")
                if payload.startswith(b"{") and payload not in payloads:
                    payloads[payload], last_news = stamp, time.monotonic()
        times: dict[Status, deque[float]] = defaultdict(deque)
        for payload, stamp in payloads.items():
            fields = json.loads(payload)
            code = fields["code"]  # hex text from the gateway, a number from the flow
            status = Status(fields["issi"], int(code, 16) if isinstance(code, str) else code)
            times[status].append(float(stamp))
        return [times[status].popleft() if times[status] else None for status in statuses]

    def _probe(self) -> bool:
        command = [require("mosquitto_pub"), *self._broker, "-t", _PROBE, "-m", "probe"]
        subprocess.run(command, check=True, timeout=30)
        return bool(self._file.stat().st_size)
