"""What another process was given. Only root and its own user may look."""

import os
from pathlib import Path

from gateway.settings.load import credentials_of


def environment_of(pid: int) -> dict[str, str]:
    entries = os.fsdecode(Path(f"/proc/{pid}/environ").read_bytes()).split("\0")
    return dict(it.partition("=")[::2] for it in entries if it)


def credentials_of_process(pid: int) -> dict[str, bytes]:
    return credentials_of(environment_of(pid), Path(f"/proc/{pid}/root"))
