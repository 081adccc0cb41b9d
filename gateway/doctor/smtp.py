"""The mail server, met as Alertmanager meets it. No mail is sent: DATA is never said."""

import base64
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, suppress

from gateway.alerts.settings import AlertSettings
from gateway.doctor.findings import Finding, failed, ok
from gateway.section import Address
from gateway.web.settings import is_loopback

_TIMEOUT = 10.0
_TLS_FROM_THE_START = 465
_LOGGED_IN = 235


def check_smtp(server: Address, alerts: AlertSettings) -> Iterator[Finding]:
    try:
        tls = ssl.create_default_context(cafile=alerts.smtp_ca_file)
        with closing(_connect(server, tls)) as smtp:
            yield from _converse(smtp, server, alerts, tls)
            with suppress(OSError):
                smtp.quit()
    except ssl.SSLCertVerificationError as error:
        yield failed(
            f"the certificate of {server} is not trusted: {error.verify_message}",
            "use the host name that it bears, and name its authority in alerts.smtp_ca_file",
        )
    except smtplib.SMTPAuthenticationError as error:
        yield failed(
            f"{server} refuses the log-in ({error.smtp_code})",
            "check alerts.smtp_username and alerts.smtp_password",
        )
    except OSError as error:
        yield failed(
            f"cannot use {server}: {error.strerror or error}",
            "check alerts.smtp, smtp_tls, smtp_ca_file and smtp_username, and the firewall",
        )


def _connect(server: Address, tls: ssl.SSLContext) -> smtplib.SMTP:
    if server.port == _TLS_FROM_THE_START:
        return smtplib.SMTP_SSL(*server, "localhost", timeout=_TIMEOUT, context=tls)
    return smtplib.SMTP(*server, "localhost", timeout=_TIMEOUT)


def _converse(
    smtp: smtplib.SMTP, server: Address, alerts: AlertSettings, tls: ssl.SSLContext
) -> Iterator[Finding]:
    smtp.ehlo_or_helo_if_needed()
    if alerts.smtp_tls and server.port != _TLS_FROM_THE_START:
        if not smtp.has_extn("starttls"):
            remedy = "use its port for TLS (587 or 465), or set alerts.smtp_tls = false"
            yield failed(f"{server} offers no STARTTLS", remedy)
            return
        smtp.starttls(context=tls)
        smtp.ehlo()
    encrypted = isinstance(smtp.sock, ssl.SSLSocket)
    how = "with TLS" if encrypted else "without TLS"
    if alerts.smtp_username:
        if not (encrypted or is_loopback(server.host)):
            yield failed("the password would travel unencrypted", "set alerts.smtp_tls = true")
            return
        password = alerts.smtp_password.get_secret_value() if alerts.smtp_password else ""
        _log_in(smtp, alerts.smtp_username, password)
        how += f", and lets {alerts.smtp_username} in"
    yield ok(f"{server} answers {how}")
    yield _envelope(smtp, alerts)


def _log_in(smtp: smtplib.SMTP, username: str, password: str) -> None:
    if "PLAIN" not in smtp.esmtp_features.get("auth", "").upper().split():
        smtp.login(username, password)
        return
    # smtplib's own log-in cannot send an umlaut.
    proof = base64.b64encode(f"\0{username}\0{password}".encode()).decode()
    code, reply = smtp.docmd("AUTH", f"PLAIN {proof}")
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _envelope(smtp: smtplib.SMTP, alerts: AlertSettings) -> Finding:
    steps = [(smtp.mail, alerts.sender or ""), *((smtp.rcpt, it) for it in alerts.control_room)]
    for say, address in steps:
        code, reply = say(address)
        if code >= 400:
            return failed(
                f"it refuses the address {address}: {code} {reply.decode(errors='replace')}",
                "check the address, or ask the mail server's administrator to allow it",
            )
    smtp.rset()
    return ok(f"it would take mail for {', '.join(alerts.control_room)}; none was sent")
