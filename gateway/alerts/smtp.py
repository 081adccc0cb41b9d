"""One conversation with the mail server, with errors that hold no secret."""

import base64
import select
import smtplib
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from enum import Enum, auto

from gateway.alerts.settings import AlertSettings
from gateway.causes import cause
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.section import is_loopback

# A critical mail is tried at least every 10 s.
STEP_TIMEOUT = 8.0
# For a server that looks up names without a name server, and then greets all the same.
_SLOWEST_STEP = 60.0
# Repeating a mail whose last line has no answer yet may deliver it twice. So a server that has
# proved slow there gets longer, and a few connections stay open for an answer that comes late.
_LONGEST_END_TIMEOUT, _LATEST_ANSWER, _MOST_KEPT_OPEN = 30.0, 300.0, 4
_TLS_FROM_THE_START = 465
_LOGGED_IN, _GO_AHEAD, _CLOSING, _LOG_IN_FIRST = 235, 354, 421, 530


class Blame(Enum):
    SERVER = auto()
    DEFERRED = auto()  # this address or mail, for now
    REFUSED = auto()  # this address or mail, until somebody mends it


class MailError(GatewayError):
    def __init__(self, reason: str, blame: Blame = Blame.SERVER) -> None:
        super().__init__(reason)
        self.reason, self.blame = reason, blame
        self.was_offered = False  # the server has seen the mail, or a part of it
        self.late_answer: Future[bool] | None = None  # whether it takes the mail after all


class _Smtp(smtplib.SMTP):
    """A socket's time-out counts for each byte, so a server that trickles would never meet it."""

    def getreply(self) -> tuple[int, bytes]:
        channel = self.sock
        assert channel is not None
        cut = threading.Timer((channel.gettimeout() or 0) + 0.5, _shut, [channel])
        cut.daemon = True
        cut.start()
        try:
            return super().getreply()
        finally:
            cut.cancel()


class _SmtpOverTls(_Smtp, smtplib.SMTP_SSL):
    pass


class MailServer:
    """Several threads may use it at once."""

    def __init__(self, settings: AlertSettings) -> None:
        assert settings.smtp and settings.sender
        self.address, self.sender = settings.smtp, settings.sender
        self._settings = settings
        self._step_timeout = self._end_timeout = STEP_TIMEOUT
        self._kept_open = threading.Semaphore(_MOST_KEPT_OPEN)
        self._measuring = threading.Lock()
        self._made: tuple[str, ssl.SSLContext | None] | None = None

    @property
    def slowness(self) -> float:
        """The seconds beyond the usual that it has proved to need."""
        return self._step_timeout + self._end_timeout - 2 * STEP_TIMEOUT

    def send(
        self, to: str, mail: bytes | None, on_offer: Callable[[], None] = lambda: None
    ) -> None:
        """Without `mail`, it goes only so far as to ask whether one would be taken. `on_offer` is
        called just before the server gets the mail."""
        began, was_offered = time.monotonic(), False
        try:
            with self._naming_errors(), ExitStack() as connection:
                smtp = connection.enter_context(closing(self._connect(self._step_timeout)))
                self._address(smtp, to)
                if mail is not None:
                    on_offer()
                    was_offered = True
                    self._hand_over(smtp, to, mail, connection)
                _quit(smtp)
        except MailError as error:
            error.was_offered = was_offered
            is_slow = not was_offered and time.monotonic() - began >= self._step_timeout
            if is_slow and self._measuring.acquire(False):
                threading.Thread(target=self._measure, args=[to], daemon=True).start()
            raise
        if time.monotonic() - began < STEP_TIMEOUT / 2:
            self._step_timeout = STEP_TIMEOUT

    def _measure(self, to: str) -> None:
        """Beside the quick tries, one patient try learns whether the server is merely slow."""
        began = time.monotonic()
        with (
            suppress(MailError),
            self._naming_errors(),
            closing(self._connect(_SLOWEST_STEP)) as smtp,
        ):
            self._address(smtp, to)
            _quit(smtp)
            self._step_timeout = max(STEP_TIMEOUT, 1.5 * (time.monotonic() - began))
        self._measuring.release()

    def _address(self, smtp: smtplib.SMTP, to: str) -> None:
        self._secure(smtp)
        sender, recipient = on_the_wire(self.sender), on_the_wire(to)
        options = [] if (sender + recipient).isascii() else ["SMTPUTF8"]
        if options and not smtp.has_extn("smtputf8"):
            raise _refusal(to, 553, b"SMTPUTF8 is not offered")
        if (reply := smtp.mail(sender, options))[0] >= 400:
            raise MailError(_refusal(self.sender, *reply).reason)
        if (reply := smtp.rcpt(recipient))[0] >= 400:
            raise _refusal(to, *reply)

    def _connect(self, timeout: float) -> smtplib.SMTP:
        hello, tls = self._once()
        if self.address.port == _TLS_FROM_THE_START:
            return _SmtpOverTls(*self.address, hello, timeout=timeout, context=tls)
        return _Smtp(*self.address, hello, timeout=timeout)

    def _once(self) -> tuple[str, ssl.SSLContext | None]:
        """Both take their time, so not for every mail, and not on the thread that makes this."""
        if self._made is None:
            settings = self._settings
            uses_tls = settings.smtp_tls or self.address.port == _TLS_FROM_THE_START
            tls = ssl.create_default_context(cafile=settings.smtp_ca_file) if uses_tls else None
            self._made = settings.hello, tls
        return self._made

    def _secure(self, smtp: smtplib.SMTP) -> None:
        settings = self._settings
        smtp.ehlo_or_helo_if_needed()
        if settings.smtp_tls and self.address.port != _TLS_FROM_THE_START:
            if not smtp.has_extn("starttls"):
                raise MailError(
                    Reason(
                        "mail.no_starttls",
                        "{server} offers no STARTTLS; use its port for TLS, or set smtp_tls = "
                        "false",
                        server=str(self.address),
                    )
                )
            smtp.starttls(context=self._once()[1])
            smtp.ehlo()
        if not settings.smtp_username:
            return
        if not (isinstance(smtp.sock, ssl.SSLSocket) or is_loopback(self.address.host)):
            raise MailError(
                Reason(
                    "mail.unencrypted", "the password would travel unencrypted; set smtp_tls = true"
                )
            )
        password = settings.smtp_password.get_secret_value() if settings.smtp_password else ""
        _log_in(smtp, settings.smtp_username, password)

    def _hand_over(self, smtp: smtplib.SMTP, to: str, mail: bytes, connection: ExitStack) -> None:
        code, reply = smtp.docmd("data")
        if code == _GO_AHEAD:
            smtp.send(mail.replace(b"\n.", b"\n..") + b".\r\n")
            sent_at = time.monotonic()
            if not _answers_within(smtp, self._end_timeout):
                self._end_timeout = STEP_TIMEOUT
                error = MailError(self._unusable(TimeoutError("timed out")))
                error.late_answer = Future()
                if not self._kept_open.acquire(False):
                    error.late_answer.set_result(False)
                else:
                    arguments = smtp, sent_at, connection.pop_all(), error.late_answer
                    threading.Thread(target=self._wait_on, args=arguments, daemon=True).start()
                raise error
            code, reply = self._last_answer(smtp, sent_at)
        if code // 100 != 2:
            raise _refusal(to, code, reply)

    def _wait_on(
        self, smtp: smtplib.SMTP, sent_at: float, connection: ExitStack, answer: Future[bool]
    ) -> None:
        is_taken = False
        with suppress(OSError, ValueError), connection:
            if _answers_within(smtp, _LATEST_ANSWER):
                is_taken = self._last_answer(smtp, sent_at)[0] // 100 == 2
                _quit(smtp)
        self._kept_open.release()
        answer.set_result(is_taken)

    def _last_answer(self, smtp: smtplib.SMTP, sent_at: float) -> tuple[int, bytes]:
        answer = smtp.getreply()
        if (took := time.monotonic() - sent_at) < _LONGEST_END_TIMEOUT:  # else it was stuck
            self._end_timeout = max(STEP_TIMEOUT, min(1.5 * took, _LONGEST_END_TIMEOUT))
        return answer

    def _unusable(self, error: Exception) -> str:
        server, why = str(self.address), _why(error)
        return Reason("mail.unreachable", "cannot use {server}: {why}", server=server, why=why)

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        server = str(self.address)
        try:
            yield
        except ssl.SSLCertVerificationError as error:
            raise MailError(
                Reason(
                    "mail.untrusted",
                    "the certificate of {server} is not trusted: {why}; check smtp_ca_file",
                    server=server,
                    why=error.verify_message,
                )
            ) from None
        except smtplib.SMTPAuthenticationError as error:
            # Its words may repeat what it was sent.
            raise MailError(
                Reason(
                    "mail.log_in",
                    "{server} refuses the log-in ({code}); check smtp_username and smtp_password",
                    server=server,
                    code=error.smtp_code,
                )
            ) from None
        except (OSError, ValueError) as error:
            raise MailError(self._unusable(error)) from None


def on_the_wire(address: str) -> str:
    local, _, domain = address.rpartition("@")
    with suppress(UnicodeError):
        domain = domain.encode("idna").decode()
    return f"{local}@{domain}"


def _answers_within(smtp: smtplib.SMTP, seconds: float) -> bool:
    """Unlike a read that times out, this leaves the connection usable."""
    assert smtp.sock is not None
    poll = select.poll()
    poll.register(smtp.sock, select.POLLIN)
    return bool(poll.poll(1000 * seconds))


def _quit(smtp: smtplib.SMTP) -> None:
    with suppress(OSError):  # the mail is taken, whatever comes of this
        smtp.putcmd("quit")


def _log_in(smtp: smtplib.SMTP, username: str, password: str) -> None:
    if "PLAIN" not in smtp.esmtp_features.get("auth", "").upper().split():
        smtp.login(username, password)
        return
    # smtplib's own log-in cannot send an umlaut.
    proof = base64.b64encode(f"\0{username}\0{password}".encode()).decode()
    code, reply = smtp.docmd("AUTH", f"PLAIN {proof}")
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _refusal(address: str, code: int, reply: bytes) -> MailError:
    answer = f"{code} {_printable(reply)}"
    reason = Reason(
        "mail.refused",
        "the mail server refuses {address}: {answer}",
        address=address,
        answer=answer,
    )
    if code in (_CLOSING, _LOG_IN_FIRST) or code < 400:
        return MailError(reason)
    return MailError(reason, Blame.REFUSED if code >= 500 else Blame.DEFERRED)


def _why(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        reply = error.smtp_error
        return (
            f"{error.smtp_code} {_printable(reply if isinstance(reply, bytes) else reply.encode())}"
        )
    if isinstance(error, UnicodeError):  # its text quotes a part of the password
        return Reason("mail.not_ascii", "its way to log in takes no umlauts")
    if isinstance(error.__context__, TimeoutError):  # smtplib wraps it in words of its own
        return cause("timed out")
    return cause(getattr(error, "strerror", None) or str(error))


def _printable(reply: bytes) -> str:
    text = reply.decode(errors="replace")[:200]
    return " ".join("".join(it if it.isprintable() else " " for it in text).split())


def _shut(channel: socket.socket) -> None:
    with suppress(OSError, ValueError):
        socket.socket.shutdown(channel, socket.SHUT_RDWR)
