"""A real SMTP server, and a real Alertmanager."""

import ssl
import time
from email import message_from_bytes, policy
from typing import NamedTuple

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.daemon import fetch
from tests.support.servers import Server, free_port, require

CONTROL_ROOM = "leitstelle@example.org"
LOGIN = ("sirenen", "pa$$ 'wo\"rd {{x}}")


class Mail(NamedTuple):
    recipients: list[str]
    subject: str
    text: str
    html: str
    at: float  # time.monotonic()


class Inbox:
    """Takes mail only over STARTTLS and with the password."""

    def __init__(self, folder):
        self.mails = []
        authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert("127.0.0.1").configure_cert(context)
        authority.cert_pem.write_to_path(folder / "smtp-ca.pem")
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=free_port(),
            tls_context=context,
            require_starttls=True,
            auth_required=True,
            auth_exclude_mechanism=["LOGIN"],  # aiosmtpd words its prompts unlike real servers
            authenticator=self._authenticate,
        )
        self.settings = {
            "smtp": f"127.0.0.1:{self._controller.port}",
            "smtp_ca_file": str(folder / "smtp-ca.pem"),
            "smtp_username": LOGIN[0],
            "smtp_password": LOGIN[1],
            "sender": "sirenen@example.org",
            "control_room": [CONTROL_ROOM],
        }

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    def to(self, recipient=CONTROL_ROOM, about=""):
        return [it for it in self.mails if recipient in it.recipients and about in it.subject]

    def subjects(self, recipient=CONTROL_ROOM, about=""):
        return [mail.subject for mail in self.to(recipient, about)]

    def _authenticate(self, _server, _session, _envelope, _mechanism, given):
        return AuthResult(success=(given.login.decode(), given.password.decode()) == LOGIN)

    async def handle_DATA(self, _server, _session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        bodies = (message.get_body((kind,)).get_content() for kind in ("plain", "html"))
        text, html = (body.replace("\r\n", "\n") for body in bodies)
        subject = str(message["Subject"])
        self.mails.append(Mail(envelope.rcpt_tos, subject, text, html, time.monotonic()))
        return "250 OK"


class Alertmanager(Server):
    def __init__(self, folder, config_file, port=None):
        port = port or free_port()
        command = [
            require("prometheus-alertmanager", "alertmanager"),
            f"--config.file={config_file}",
            f"--storage.path={folder / 'alertmanager-data'}",
            f"--web.listen-address=127.0.0.1:{port}",
            "--cluster.listen-address=",
        ]
        super().__init__(command, port, folder / "alertmanager.log")
        self.url = f"http://127.0.0.1:{port}"

    def post(self, alerts):
        assert fetch(f"{self.url}/api/v2/alerts", alerts) == (200, "")
