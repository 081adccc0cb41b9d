"""A real SMTP server, and a real Alertmanager."""

import asyncio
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
    headers: dict
    hello: str


class Inbox:
    """Takes mail only over STARTTLS and with the password.

    `refusals` gives RCPT's answer by address, and `verdict` the answer to a mail. Addresses in
    `stalled` get no answer, nor do the mails whose place in `seen` is in `withheld`. `seen` has
    every mail, also those that were not taken. One with `unwanted` in it gets `objection`.
    """

    def __init__(self, folder):
        self.mails, self.seen, self.unwanted = [], [], None
        self.refusals, self.stalled, self.verdict, self.delay = {}, set(), "250 OK", 0
        self.withheld, self.objection = set(), "451 not now"
        self.port = free_port()
        authority, self._tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert("127.0.0.1").configure_cert(self._tls)
        authority.cert_pem.write_to_path(folder / "smtp-ca.pem")
        self._controller = None
        self.settings = {
            "smtp": f"127.0.0.1:{self.port}",
            "smtp_ca_file": str(folder / "smtp-ca.pem"),
            "smtp_username": LOGIN[0],
            "smtp_password": LOGIN[1],
            "sender": "sirenen@example.org",
            "control_room": [CONTROL_ROOM],
            "daily_report": False,  # or a test would depend on the time of day
        }

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            tls_context=self._tls,
            require_starttls=True,
            auth_required=True,
            auth_exclude_mechanism=["LOGIN"],  # aiosmtpd words its prompts unlike real servers
            authenticator=self._authenticate,
        )
        self._controller.start()
        return self

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    def to(self, recipient=CONTROL_ROOM, about=""):
        return [it for it in self.mails if recipient in it.recipients and about in it.subject]

    def subjects(self, recipient=CONTROL_ROOM, about=""):
        return [mail.subject for mail in self.to(recipient, about)]

    def _authenticate(self, _server, _session, _envelope, _mechanism, given):
        is_right = (given.login.decode(), given.password.decode()) == LOGIN
        return AuthResult(success=is_right, handled=False)

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        await asyncio.sleep(self.delay)
        while address in self.stalled:
            await asyncio.sleep(0.02)
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        bodies = (message.get_body((kind,)).get_content() for kind in ("plain", "html"))
        text, html = (body.replace("\r\n", "\n") for body in bodies)
        headers = {name: str(value).strip() for name, value in message.items()}
        mail = Mail(
            envelope.rcpt_tos,
            headers["Subject"],
            text,
            html,
            time.monotonic(),
            headers,
            session.host_name,
        )
        place = len(self.seen)
        self.seen.append(mail)
        while place in self.withheld:
            await asyncio.sleep(0.02)
        if self.unwanted and self.unwanted in mail.subject + mail.text:
            return self.objection
        if (verdict := self.verdict).startswith("250"):
            self.mails.append(mail)
        return verdict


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
