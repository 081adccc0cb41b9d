"""Real servers for tests: each test starts its own copy on a free loopback port."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

import pytest

# Below the kernel's ephemeral range, so that no outgoing connection takes the port of a server
# that is being restarted.
_PORTS = range(12000, 32000)
_BLOCK_SIZE = 200
_claims: list[socket.socket] = []


def _bind(port: int) -> socket.socket | None:
    bound = socket.socket()
    try:
        bound.bind(("127.0.0.1", port))
    except OSError:
        bound.close()
        return None
    return bound


def _unused_ports():
    """A process owns a block of ports by keeping the first one bound for as long as it lives."""
    for first in itertools.islice(_PORTS, None, None, _BLOCK_SIZE):
        if claim := _bind(first):
            _claims.append(claim)
            for port in range(first + 1, first + _BLOCK_SIZE):
                if probe := _bind(port):
                    probe.close()
                    yield port
    raise RuntimeError("no loopback port is free")


_ports = _unused_ports()


def free_port() -> int:
    """A loopback port that no other test is given, in this process or in a parallel one."""
    return next(_ports)


def require(*binary_names: str) -> str:
    """The path of the first of these that is installed. Else a skip, or under CI a failure."""
    folders = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/usr/local/sbin"])
    for name in binary_names:
        if path := shutil.which(name, path=folders):
            return path
    message = f"{' or '.join(binary_names)} is not installed"
    if os.environ.get("CI"):
        pytest.fail(message)
    pytest.skip(message)


class Server:
    """A process that listens on `port`. It can be stopped and started again on the same port."""

    def __init__(
        self,
        command: Sequence[str | Path],
        port: int,
        log_file: Path,
        env: Mapping[str, str] | None = None,
    ) -> None:
        self.command = [str(part) for part in command]
        self.port = port
        self.log_file = log_file
        self.env = env or {}
        self.process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_) -> None:
        self.kill()

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    @property
    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def ready(self) -> bool:
        """Override this for a server that opens its port before it can serve."""
        with socket.socket() as probe:
            probe.settimeout(1)
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def start(self, timeout: float = 60) -> Self:
        assert not self.running, f"{self.command[0]} is already running"
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                env={**os.environ, **self.env},
            )
        deadline = time.monotonic() + timeout
        try:
            while not self.ready():
                if not self.running or time.monotonic() > deadline:
                    pytest.fail(f"{self.command[0]} did not start:\n{self.log[-3000:]}")
                time.sleep(0.02)
        except BaseException:
            self.kill()
            raise
        return self

    def stop(self, timeout: float = 15) -> None:
        """Shut down in good order."""
        if not self.running:
            return
        self.process.terminate()
        self.thaw()
        try:
            self.process.wait(timeout)
        except subprocess.TimeoutExpired:
            self.kill()

    def kill(self) -> None:
        if self.running:
            self.process.kill()
            self.process.wait()

    def freeze(self) -> None:
        """Keep every connection open and answer nothing, like a hung machine."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)

    def thaw(self) -> None:
        self.process.send_signal(signal.SIGCONT)
