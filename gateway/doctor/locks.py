"""Seeing a lock without taking it: even a moment's hold would turn a starting daemon away."""

import os
import stat
from pathlib import Path


def is_locked(path: Path) -> bool:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    wanted = f":{status.st_ino} "
    # For a file, btrfs and overlayfs list another device number than stat gives.
    if not stat.S_ISREG(status.st_mode):
        wanted = f" {os.major(status.st_dev):02x}:{os.minor(status.st_dev):02x}{wanted}"
    locks = Path("/proc/locks").read_text().splitlines()
    return any("FLOCK" in lock and wanted in lock for lock in locks)


def folder_is_locked(data_dir: Path) -> bool:
    return is_locked(data_dir / "lock")
