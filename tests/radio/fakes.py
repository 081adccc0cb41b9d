"""The least of a radio that the dialogue and the link can be tested against."""

import os
import select
import threading
import tty


def frame(issi, code):
    return f"\r\n+CTSDSR: 13,{issi},0,9001,0,16\r\n{code:04X}\r\n".encode()


class FakeRadio:
    """`replies` overrides the lines sent in answer to a command."""

    def __init__(self, says_already_routed=True, echoes=True):
        self.says_already_routed = says_already_routed
        self.echoes = echoes
        self.replies = {}
        self.commands = []
        self.mute = False
        self.registration = 1
        self.reboot()

    def reboot(self):
        self.echo = self.echoes
        self.routes = set()

    def answer(self, command):
        self.commands.append(command)
        if self.mute:
            return []
        return ([command] if self.echo else []) + self._reply(command)

    def _reply(self, command):
        if command in self.replies:
            return self.replies[command]
        if command == "ATE0":
            self.echo = False
        if command.startswith("AT+CTSP="):
            if command in self.routes and self.says_already_routed:
                return ["+CME ERROR: 38"]
            self.routes.add(command)
        reports = {
            "AT+CREG?": [f"+CREG: {self.registration},77,2621001"],
            "AT+CSQ?": ["+CSQ: 20,99"],
            "AT+CTOM?": ["+CTOM: 0"],
            "AT+GMI?": ["+GMI: FAKE"],
        }
        return [*reports.get(command, []), "OK"]


class Wire:
    """Lets a FakeRadio answer on a file descriptor, which it closes in the end."""

    def __init__(self, descriptor, radio=None):
        self.descriptor = descriptor
        self.radio = radio or FakeRadio()
        self.received = b""
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def send(self, data):
        os.write(self.descriptor, data)

    def close(self):
        if not self._closing.is_set():
            self._closing.set()
            self._thread.join()
            os.close(self.descriptor)

    def _serve(self):
        partial = b""
        while not self._closing.is_set():
            if not select.select([self.descriptor], [], [], 0.05)[0]:
                continue
            try:
                data = os.read(self.descriptor, 4096)
                self.received += data
                *commands, partial = (partial + data).split(b"\r")
                for command in commands:
                    lines = self.radio.answer(command.decode("latin-1"))
                    self.send("".join(f"\r\n{line}\r\n" for line in lines).encode())
            except OSError:
                return
            if not data:
                return


class Pty(Wire):
    def __init__(self, path):
        master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path = path
        path.symlink_to(os.ttyname(self.slave))
        super().__init__(master)

    def close(self):
        if self.path.is_symlink() and not self._closing.is_set():
            self.path.unlink()
            super().close()
            os.close(self.slave)
