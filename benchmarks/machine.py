"""What the figures were measured on."""

import os
import platform
import re
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from benchmarks.results import p99
from benchmarks.sides import node_red_version
from gateway import __version__


def mount_of(folder: Path) -> Any:
    mounts = [
        it
        for it in psutil.disk_partitions(all=True)
        if folder.resolve().is_relative_to(it.mountpoint)
    ]
    return max(reversed(mounts), key=lambda it: len(it.mountpoint))


def describe(folder: Path) -> dict[str, str]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    mount, syncs = mount_of(folder), _sync_milliseconds(folder)
    versions = {
        "siren-gateway": __version__,
        "Python": platform.python_version(),
        "SQLite": sqlite3.sqlite_version,
        "Node-RED": node_red_version() or "missing",
        "Node.js": _version("node", "--version"),
        "Mosquitto": _version("mosquitto_sub", "--help"),
        "Prometheus": _version("prometheus", "--version"),
    }
    return {
        "machine": f"{len(os.sched_getaffinity(0))} × {model[1] if model else platform.machine()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, Linux {platform.release()}",
        "data folder": f"{folder} ({mount.fstype} on {mount.device})",
        "fsync of 4 KiB": f"{median(syncs):.2f} ms median, {p99(syncs):.2f} ms p99",
        "versions": ", ".join(f"{name} {version}" for name, version in versions.items()),
    }


def _sync_milliseconds(folder: Path) -> list[float]:
    times = []
    with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
        for _ in range(200):
            began = time.perf_counter()
            file.write(bytes(4096))
            os.fsync(file.fileno())
            times.append(1000 * (time.perf_counter() - began))
    return times


def _version(*command: str) -> str:
    try:
        said = subprocess.run(command, capture_output=True, text=True, timeout=30)
    except FileNotFoundError:
        return "missing"
    found = re.search(r"\d+\.\d+\.\d+", said.stdout + said.stderr)
    return found[0] if found else "unknown"
