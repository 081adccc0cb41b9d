"""The mail server, asked as the gateway asks it."""

from collections.abc import Iterator

from gateway.alerts.settings import AlertSettings
from gateway.alerts.smtp import Blame, MailError, MailServer
from gateway.doctor.findings import Finding, failed, ok
from gateway.fleet.reasons import Reason
from gateway.section import Address


def check_smtp(server: Address, alerts: AlertSettings) -> Iterator[Finding]:
    mail_server, taken = MailServer(alerts), []
    for address in dict.fromkeys((*alerts.control_room, *alerts.escalation)):
        try:
            mail_server.send(address, None)
        except MailError as error:
            if error.blame is Blame.SERVER:
                yield failed(
                    error.reason,
                    Reason(
                        "doctor.check_keys_alerts",
                        "check the keys of [alerts] for mail, and the firewall",
                    ),
                )
                return
            remedy = Reason(
                "doctor.check_address_ask",
                "check the address, or ask the mail server's administrator to allow it",
            )
            yield failed(error.reason, remedy)
        else:
            taken.append(address)
    if taken:
        yield ok(
            Reason(
                "doctor.would_take_mail",
                "{server} would take mail for {names}; none was sent",
                server=server,
                names=", ".join(taken),
            )
        )
