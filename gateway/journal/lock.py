"""One daemon to a data folder."""

import fcntl
import os
from pathlib import Path
from typing import IO

from gateway.causes import cause_of
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason


def has_been_used(folder: Path) -> bool:
    return os.access(folder / "lock", os.F_OK)


def lock_data_folder(folder: Path) -> IO[bytes]:
    """The lock lasts until the file is closed or the process ends, however it ends."""
    try:
        # Not for everybody: site locations are sensitive, and the control socket lives here.
        folder.mkdir(mode=0o750, parents=True, exist_ok=True)
        lock = os.fdopen(os.open(folder / "lock", os.O_RDONLY | os.O_CREAT, 0o644), "rb", 0)
    except OSError as error:
        raise InputError(
            Reason(
                "journal.cannot_use_data",
                "cannot use the data folder {folder}: {cause}. Set data_dir to a folder that "
                "this user may write to",
                folder=folder,
                cause=cause_of(error),
            )
        ) from None
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise GatewayError(
            Reason(
                "journal.another_already_running",
                "another siren-gateway is already running on the data folder {folder}. Stop "
                "it, or give this one its own data_dir",
                folder=folder,
            )
        ) from None
    return lock
