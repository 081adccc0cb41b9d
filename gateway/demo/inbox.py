"""An SMTP server that keeps the demo's mails as files and hands them to the screen."""

import queue
from email import message_from_bytes, policy
from pathlib import Path
from typing import Any, NamedTuple, Self

from gateway.demo.processes import free_address

CONTROL_ROOM = "leitstelle@example.org"


class Mail(NamedTuple):
    recipients: list[str]
    subject: str
    text: str


class Inbox:
    def __init__(self, folder: Path) -> None:
        from aiosmtpd.controller import Controller  # of the `demo` extra

        self.folder = folder
        self.address = free_address()
        self._controller = Controller(self, *self.address)
        self._unread: queue.SimpleQueue[Mail] = queue.SimpleQueue()
        self._received = 0

    def __enter__(self) -> Self:
        self.folder.mkdir()
        self._controller.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._controller.stop()

    def unread(self) -> list[Mail]:
        return [self._unread.get() for _ in range(self._unread.qsize())]

    async def handle_DATA(self, _server: Any, _session: Any, envelope: Any) -> str:
        self._received += 1
        (self.folder / f"{self._received:04}.eml").write_bytes(envelope.content)
        message: Any = message_from_bytes(envelope.content, policy=policy.default)
        text = message.get_body(("plain",)).get_content()
        self._unread.put(Mail(envelope.rcpt_tos, str(message["Subject"]), text))
        return "250 OK"
