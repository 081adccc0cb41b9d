"""The two contenders, each between the same kind of radio and the same kind of subscriber."""

import json
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Self

import psutil

from benchmarks.bench import Bench, BenchError, say
from benchmarks.subscriber import Subscriber
from benchmarks.traffic import OK, SITES, USUAL, Mix, Traffic, frame, issis, site_list
from gateway.fleet.messages import Status
from gateway.simulator.radio import SimulatedRadio
from tests.support.daemon import Gateway
from tests.support.mosquitto import Mosquitto
from tests.support.servers import Server, free_port, require
from tests.support.waiting import eventually

PEER = Path(__file__).parent / "node-red"
_NODE_RED = PEER / "node_modules/node-red"
_FRAMES_PER_WRITE = 100
_runs = count(1)


class Daemon(Gateway):
    """With the default radio intervals, and under the wrapper if there is one."""

    def __init__(
        self, bench: Bench, radio: SimulatedRadio, broker: Mosquitto, sites: int, **settings: Any
    ) -> None:
        mqtt = {"url": broker.url}
        super().__init__(bench.new_folder(), radio, site_list(sites), mqtt=mqtt, **settings)
        self.settings["radio"] = [{"url": radio.url}]
        self.write_settings()
        self._bench, self._bare_command = bench, self.command

    def start(self, timeout: float = 60, listening: bool = True) -> Self:
        run = f"{self._bench.name}-{next(_runs)}"
        wrapper = [word.replace("{run}", run) for word in self._bench.wrapper]
        self.command = [*wrapper, *self._bare_command]
        super().start(timeout, listening)
        if self._bench.pid_file:
            self._bench.pid_file.write_text(f"{self.itself().pid}\n")
        return self

    def itself(self) -> psutil.Process:
        started = psutil.Process(self.process.pid)
        family = [started, *started.children(recursive=True)]
        return next((it for it in family if it.cmdline() == self._bare_command), started)

    def kill(self) -> None:
        """In good order at first, which lets a profiler write its file."""
        if self.running:
            with suppress(subprocess.TimeoutExpired, psutil.NoSuchProcess):
                daemon = self.itself()
                daemon.terminate()
                try:
                    self.process.wait(30)
                finally:
                    daemon.kill()
        super().kill()


class NodeRed(Server):
    def __init__(self, folder: Path, radio: SimulatedRadio, flow: str, **ports: int) -> None:
        _install_node_red()
        shutil.copy(PEER / flow, folder)
        # As .js it would be an ES module, by the package.json at the project's root.
        settings = shutil.copy(PEER / "settings.js", folder / "settings.cjs")
        port = free_port()
        command = [require("node"), _NODE_RED / "red.js", "--userDir", folder, flow]
        env = {"SERIAL": radio.url, "HTTP_PORT": port, **ports}
        command += ["--settings", settings]
        env = {f"BENCH_{name}": str(value) for name, value in env.items()} | {"LC_ALL": "C"}
        super().__init__(command, port, folder / "node-red.log", env)
        self._needs_broker = "MQTT_PORT" in ports

    def ready(self) -> bool:
        is_connected = "Connected to broker" in self.log or not self._needs_broker
        return is_connected and " opened at " in self.log


@dataclass
class Side:
    server: Server
    process: psutil.Process
    radio: SimulatedRadio
    subscriber: Subscriber
    traffic: Traffic

    def mebibytes(self) -> float:
        return self.process.memory_info().rss / 2**20

    def cpu_seconds(self) -> float:
        times = self.process.cpu_times()
        return times.user + times.system

    def settle(self) -> None:
        """Wait for what trails a start or a burst, such as retained topics."""
        for _ in range(300):
            before = self.cpu_seconds()
            time.sleep(0.2)
            if self.cpu_seconds() - before < 0.025:
                return
        raise BenchError("still busy a minute after the last status")

    def send_steadily(self, statuses: Sequence[Status], per_second: float = 20) -> list[float]:
        """When each was written to the port."""
        began, sent = time.monotonic(), []
        for number, data in enumerate(map(frame, statuses), start=1):
            time.sleep(max(0, began + number / per_second - time.monotonic()))
            sent.append(time.time())  # the subscriber's clock
            write(self.radio, data)
        return sent

    def latencies(self, count: int) -> list[float]:
        """In milliseconds."""
        statuses = self.traffic.take(count)
        sent = self.send_steadily(statuses)
        return [1000 * (b - a) for a, b in zip(sent, self.all_arrive(statuses), strict=True)]

    def burst(self, count: int) -> float:
        """Seconds from the first write to the last arrival."""
        statuses = self.traffic.take(count)
        began = send_at_once(self.radio, statuses)
        seconds = max(self.all_arrive(statuses)) - began
        self.settle()
        return seconds

    def hear_all_fine(self) -> None:
        statuses = [Status(issi, OK) for issi in issis(SITES)]
        send_at_once(self.radio, statuses)
        self.all_arrive(statuses)
        self.settle()

    def all_arrive(self, statuses: Sequence[Status]) -> list[float]:
        times = [it for it in self.subscriber.arrivals(statuses) if it is not None]
        if len(times) < len(statuses):
            name = type(self.server).__name__
            raise BenchError(f"{name}: only {len(times)} of {len(statuses)} statuses arrived")
        return times


def send_at_once(radio: SimulatedRadio, statuses: Sequence[Status]) -> float:
    """As fast as the port is read. Says when it began."""
    starts = range(0, len(statuses), _FRAMES_PER_WRITE)
    chunks = [b"".join(map(frame, statuses[at : at + _FRAMES_PER_WRITE])) for at in starts]
    began = time.time()
    for chunk in chunks:
        write(radio, chunk)
    return began


def new_broker(bench: Bench, persistence: bool = False) -> Mosquitto:
    return Mosquitto(bench.new_folder(), persistence=persistence)


@contextmanager
def gateway(
    bench: Bench,
    broker: Mosquitto,
    mix: Mix = USUAL,
    sites: int = SITES,
    journal: Path | None = None,
    **settings: Any,
) -> Iterator[Side]:
    with SimulatedRadio() as radio:
        daemon = Daemon(bench, radio, broker, sites, **settings)
        if journal:
            daemon.data_dir.mkdir(mode=0o700)
            copy = shutil.copy(journal, daemon.data_dir)
            subprocess.run(["sync", copy], check=True)  # or the daemon's first sync pays for it
        subscriber = Subscriber(daemon.folder, broker.subscriber_port, "sirens/site/+/status")
        with subscriber, daemon:
            eventually(lambda: daemon.health()["outputs"]["mqtt"]["connected"], what="the broker")
            side = Side(daemon, daemon.itself(), radio, subscriber, Traffic(sites, mix))
            side.settle()
            yield side


@contextmanager
def node_red(bench: Bench, broker: Mosquitto, mix: Mix = USUAL) -> Iterator[Side]:
    folder = bench.new_folder()
    with (
        SimulatedRadio() as radio,
        Subscriber(folder, broker.subscriber_port, "siren/+/status") as subscriber,
        NodeRed(folder, radio, "flow.json", MQTT_PORT=broker.port) as server,
    ):
        side = Side(server, psutil.Process(server.process.pid), radio, subscriber, Traffic(mix=mix))
        side.settle()
        yield side


def node_red_version() -> str | None:
    package = _NODE_RED / "package.json"
    return json.loads(package.read_text())["version"] if package.exists() else None


def _install_node_red() -> None:
    # npm writes this file last.
    installed, lock = PEER / "node_modules/.package-lock.json", PEER / "package-lock.json"
    if not installed.exists() or installed.stat().st_mtime < lock.stat().st_mtime:
        say(f"Installing Node-RED into {PEER} ...")
        command = [require("npm"), "ci", "--no-audit", "--no-fund", "--loglevel=error"]
        subprocess.run(command, cwd=PEER, check=True, stdout=subprocess.DEVNULL, timeout=600)


def write(radio: SimulatedRadio, data: bytes) -> None:
    if not radio.send_raw(data):
        raise BenchError("the port was closed in the middle of a run")
