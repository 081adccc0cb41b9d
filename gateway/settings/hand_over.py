"""Fresh secrets for a running service, as systemd copies credentials only at a start.

The units run this as root, on a reload and whenever a secret's file changes:

    python -m gateway.settings.hand_over SETTINGS_FOLDER RUNTIME_FOLDER...

A runtime folder is in memory, open only to its service, and removed when that stops.
"""

import fcntl
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from gateway.private_files import write_private

FOLDERS = ("secrets", "pager-secrets")
FILE = "secrets.json"


def secrets_beside(settings_folder: Path) -> dict[str, bytes]:
    """By the names that they have as credentials."""
    folders = [settings_folder / it for it in FOLDERS if (settings_folder / it).is_dir()]
    files = (file for folder in folders for file in sorted(folder.iterdir()) if file.is_file())
    return {f"{file.parent.name}_{file.name}": file.read_bytes() for file in files}


def read_copy(file: Path) -> dict[str, bytes]:
    return {name: bytes.fromhex(it) for name, it in json.loads(file.read_bytes()).items()}


def hand_over(settings_folder: Path, runtime_folders: Sequence[Path]) -> None:
    lock = os.open(settings_folder, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        handed = None
        # systemd does not report a change that comes while this runs.
        while (secrets := secrets_beside(settings_folder)) != handed:
            text = json.dumps({name: it.hex() for name, it in secrets.items()})
            for folder in filter(Path.is_dir, runtime_folders):
                _write_as_owner(folder, text)
            handed = secrets
    finally:
        os.close(lock)


def _write_as_owner(folder: Path, text: str) -> None:
    """Root must not write where a service could have laid a link."""
    own = os.geteuid()
    os.seteuid(folder.stat().st_uid)
    try:
        write_private(folder / FILE, text)
    finally:
        os.seteuid(own)


if __name__ == "__main__":
    hand_over(Path(sys.argv[1]), [Path(it) for it in sys.argv[2:]])
