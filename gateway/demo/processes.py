"""The demo's child processes and their folder. Neither outlives the demo, however it ends."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from gateway.causes import cause_of
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.section import Address

_START_SECONDS = 60
_STOP_SECONDS = 5

# Leads the process group that every child joins. Its input closes when the demo dies, even by
# kill -9; it then ends the group and removes the folder.
_GUARD = 'trap "" HUP INT TERM; read -r _; kill -TERM 0; sleep 2; rm -rf -- "$1"; kill -KILL 0'

# Settings meant for a real installation must not send fictional alarms to its servers.
_FOREIGN_SETTINGS = ("SIREN_", "INFLUX", "CREDENTIALS_DIRECTORY", "NOTIFY_SOCKET", "WATCHDOG_")


def find_program(name: str) -> str | None:
    """Debian keeps some servers in sbin, which is not on an ordinary user's PATH."""
    return shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin")


def free_address(preferred_port: int = 0) -> Address:
    try:
        probe = socket.create_server(("127.0.0.1", preferred_port))
    except OSError:
        probe = socket.create_server(("127.0.0.1", 0))
    with probe:
        return Address(*probe.getsockname())


@dataclass(frozen=True)
class Child:
    name: str
    process: subprocess.Popen[bytes]
    log: Path

    def failure(self, what: str) -> GatewayError:
        """Quotes the log, which is about to be removed with the folder."""
        last_lines = self.log.read_text(errors="replace").splitlines()[-10:]
        return GatewayError("\n    ".join([f"{self.name} {what}", *last_lines]))

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Processes:
    def __enter__(self) -> Self:
        self.folder = Path(tempfile.mkdtemp(prefix="siren-demo-"))
        self._children: list[Child] = []
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "guard", self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={"PATH": os.environ.get("PATH", "") + os.pathsep + os.defpath},
            process_group=0,
        )
        return self

    def __exit__(self, *_: object) -> None:
        for child in reversed(self._children):
            child.stop()
        shutil.rmtree(self.folder, ignore_errors=True)
        with suppress(ProcessLookupError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._guard.communicate()

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def start(self, name: str, command: Sequence[str | Path], ready: Callable[[], bool]) -> None:
        """Returns once the child is ready. One that never is gets stopped, and is an error."""
        child = self._spawn(name, command)
        self._children.append(child)
        deadline = time.monotonic() + _START_SECONDS
        while not ready():
            if child.process.poll() is not None or time.monotonic() > deadline:
                child.stop()
                self._children.remove(child)
                raise child.failure("did not start")
            time.sleep(0.05)

    def check(self) -> None:
        for child in self._children:
            if (status := child.process.poll()) is not None:
                raise child.failure(f"ended with status {status}")

    def _spawn(self, name: str, command: Sequence[str | Path]) -> Child:
        log = self.folder / f"{name.lower()}.log"
        env = {
            key: value
            for key, value in os.environ.items()
            if not key.upper().startswith(_FOREIGN_SETTINGS)
        }
        try:
            with log.open("wb") as output:
                process = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    env=env,
                    process_group=self._guard.pid,
                )
        except OSError as error:
            raise GatewayError(
                Reason(
                    "demo.did_not_start",
                    "{name} did not start: {command}: {cause}",
                    name=name,
                    command=command[0],
                    cause=cause_of(error),
                )
            ) from error
        return Child(name, process, log)
