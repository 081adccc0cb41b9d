"""The Unix socket in the data folder, through which the local command line reaches the daemon.

The folder's permissions are its access control. It needs no [web] table and no password.
"""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gateway.causes import cause_of
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason

_NAME = "control.sock"
_LONGEST_SOCKET_PATH = 100


@contextmanager
def _address(folder: Path) -> Iterator[str]:
    # Opening the folder is also the proof that the caller may read it.
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fits = len(os.fsencode(folder / _NAME)) <= _LONGEST_SOCKET_PATH
        yield str(folder / _NAME) if fits else f"/proc/self/fd/{descriptor}/{_NAME}"
    finally:
        os.close(descriptor)


def listen(folder: Path) -> socket.socket:
    """Call with the data folder's lock held: it replaces the socket that a killed daemon left."""
    listener = socket.socket(socket.AF_UNIX)
    try:
        (folder / _NAME).unlink(missing_ok=True)
        with _address(folder) as address:
            listener.bind(address)
        # Connecting takes write permission; give it to those who may read the folder.
        (folder / _NAME).chmod((folder.stat().st_mode & 0o444) * 3 // 2)
    except OSError as error:
        listener.close()
        raise GatewayError(
            Reason(
                "web.cannot_create",
                "cannot create {folder}: {cause}",
                folder=folder / _NAME,
                cause=cause_of(error),
            )
        ) from None
    return listener


def connect(folder: Path, timeout: float) -> socket.socket:
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(timeout)
    try:
        with _address(folder) as address:
            connection.connect(address)
    except OSError:
        connection.close()
        raise
    return connection
