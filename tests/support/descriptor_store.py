"""A gateway whose descriptors are kept between its processes, by systemd's protocol."""

import array
import os
import socket
import subprocess
import sys
import threading
from contextlib import suppress

from tests.support.daemon import Gateway
from tests.support.waiting import eventually

# Numbers the descriptors from 3, and names the process that they are meant for.
_LAUNCHER = """
import fcntl, os, sys
given = [int(it) for it in sys.argv[1].split()]
copies = [fcntl.fcntl(it, fcntl.F_DUPFD_CLOEXEC, 100) for it in given]
for it in given:
    os.close(it)
for number, it in enumerate(copies, 3):
    os.dup2(it, number)
if given:
    os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS=str(len(given)))
os.execv(sys.argv[2], sys.argv[2:])
"""


class KeptGateway(Gateway):
    def __init__(self, folder, radio, **settings):
        super().__init__(folder, radio, **settings)
        self.store = {}
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind("")
        self._address = self._socket.getsockname()
        self._taken_all = threading.Event()
        threading.Thread(target=self._serve, daemon=True).start()

    def __exit__(self, *_):
        self.kill()
        self.empty_store()
        self._socket.sendto(b"", self._address)

    def empty_store(self):
        """As `systemctl stop` does."""
        self._catch_up()
        while self.store:
            os.close(self.store.popitem()[1])

    def launch(self):
        self._catch_up()
        numbers = [*self.store.values()]
        variables = {
            "NOTIFY_SOCKET": f"@{self._address[1:].decode()}",
            "FDSTORE": "64",
            "LISTEN_FDNAMES": ":".join(self.store),
        }
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _LAUNCHER, " ".join(map(str, numbers)), *self.command],
                stdout=log,
                stderr=log,
                env=os.environ | variables,
                pass_fds=numbers,
            )

    def start(self, timeout=60, listening=True):
        self.launch()
        eventually(lambda: not self.running or self.ready(), timeout)
        assert self.running, self.log
        if listening:
            self.wait_until_listening()
        return self

    def _catch_up(self):
        self._taken_all.clear()
        self._socket.sendto(b"BARRIER=1", self._address)
        assert self._taken_all.wait(10)

    def _serve(self):
        with self._socket:
            while (received := self._socket.recvmsg(4096, 64, socket.MSG_CMSG_CLOEXEC))[0]:
                said = dict(it.split("=", 1) for it in received[0].decode().splitlines())
                if "FDSTORE" in said:
                    [self.store[said["FDNAME"]]] = array.array("i", received[1][0][2])
                elif "FDSTOREREMOVE" in said:
                    with suppress(KeyError):
                        os.close(self.store.pop(said["FDNAME"]))
                elif "BARRIER" in said:
                    self._taken_all.set()
