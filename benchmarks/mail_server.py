"""A real SMTP server that notes when each mail is complete. Like the flow, it uses no TLS."""

import time
from email import policy
from email.parser import BytesHeaderParser
from typing import Any, Self

from aiosmtpd.controller import Controller

from tests.support.mail import CONTROL_ROOM
from tests.support.servers import free_port
from tests.support.waiting import eventually


class MailServer:
    def __init__(self) -> None:
        self.port = free_port()
        self._controller = Controller(self, "127.0.0.1", self.port)
        self._mails: list[tuple[float, str, str]] = []

    def __enter__(self) -> Self:
        self._controller.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._controller.stop()

    def settings(self, sender: str) -> dict[str, Any]:
        """The gateway's [alerts] table."""
        return {
            "smtp": f"127.0.0.1:{self.port}",
            "smtp_tls": False,
            "sender": sender,
            "control_room": [CONTROL_ROOM],
            "daily_report": False,
        }

    def arrival(self, sender: str, about: str) -> float:
        """Waits for the first mail with that in its subject, and gives its time.monotonic()."""
        return eventually(
            lambda: [at for at, by, subject in self._mails if by == sender and about in subject],
            what=f"the mail from {sender} about {about}",
        )[0]

    async def handle_DATA(self, _server: Any, _session: Any, envelope: Any) -> str:
        now = time.monotonic()
        headers = BytesHeaderParser(policy=policy.default).parsebytes(envelope.content)
        self._mails.append((now, envelope.mail_from, str(headers["Subject"])))
        return "250 OK"
