"""A throw-away copy of this machine with its own systemd, processes and network."""

import os
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.waiting import eventually

NAMESPACES = ["--pid", "--mount", "--net", "--uts", "--ipc", "--cgroup"]


@contextmanager
def machine():
    """Gives the words that run a command in it."""
    with _cgroup() as cgroup, tempfile.TemporaryDirectory() as folder:
        unshare = ["unshare", *NAMESPACES, "--fork", "--kill-child"]
        joining = ["sh", "-c", 'echo $$ >"$0/cgroup.procs" && exec "$@"', cgroup]
        command = [*joining, *unshare, Path(__file__).with_name("boot"), folder]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as outer:
            try:
                init = eventually(lambda: _systemd_below(outer), what="systemd")
                joining[-1] = cgroup / "tests"
                joining[-1].mkdir()
                enter = [*joining, "nsenter", f"--target={init}", *NAMESPACES]
                ask = [*enter, "systemctl", "is-active", "--quiet", "test.target"]
                eventually(lambda: subprocess.run(ask, capture_output=True).returncode == 0)
                yield enter
            finally:
                outer.send_signal(signal.SIGKILL)


def _systemd_below(outer):
    assert outer.poll() is None, "the machine did not boot"
    found = subprocess.run(["pgrep", "-P", str(outer.pid), "-x", "systemd"], capture_output=True)
    return found.stdout.decode().strip()


@contextmanager
def _cgroup():
    mounts = [line.split() for line in Path("/proc/mounts").read_text().splitlines()]
    root = next(it[1] for it in mounts if it[2] == "cgroup2")
    own = Path("/proc/self/cgroup").read_text().partition("0::/")[2].strip()
    cgroup = Path(root, own, f"siren-test-{os.getpid()}")
    cgroup.mkdir()
    try:
        yield cgroup
    finally:
        eventually(lambda: "populated 0" in (cgroup / "cgroup.events").read_text())
        for folder, _, _ in os.walk(cgroup, topdown=False):
            Path(folder).rmdir()
