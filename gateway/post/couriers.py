"""Making the couriers that one version of the settings calls for."""

from collections.abc import Callable

from gateway.alerts.letter import template
from gateway.alerts.smtp import MailServer
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import MAIL, Recipient
from gateway.pager.sender import Sender
from gateway.post.courier import Courier, Report
from gateway.post.gate import Gate
from gateway.post.mail_courier import MailCourier
from gateway.post.page_courier import PageCourier
from gateway.settings.model import Settings


class Couriers:
    def __init__(self, settings: Settings, report: Report, clock: Callable[[], Instant]) -> None:
        self._settings = settings
        self._common = report, clock
        self._server = MailServer(settings.alerts) if settings.alerts.smtp else None
        self._gate = Gate()
        self._made: dict[Recipient, Courier] = {}
        if self._server:  # now, rather than while a sabotage waits
            template("mail.txt"), template("mail.html"), settings.phrases.time(0)

    def __contains__(self, courier: Courier) -> bool:
        return self._made.get(courier.recipient) is courier

    def of(self, recipient: Recipient) -> Courier:
        if recipient not in self._made:
            self._made[recipient] = self._make(recipient)
        return self._made[recipient]

    def dismiss(self, courier: Courier) -> None:
        self._made.pop(courier.recipient, None)

    def _make(self, recipient: Recipient) -> Courier:
        settings, phrases = self._settings, self._settings.phrases
        if recipient.channel == MAIL:
            assert self._server, "the rules owe no mail without a server"
            courier = MailCourier(recipient, *self._common, self._server, phrases)
            if recipient.name not in settings.alerts.control_room:
                courier.gate = self._gate
            return courier
        assert settings.pager, "the rules owe no page without a target"
        target = next(it for it in settings.pager.target if it.label == recipient.name)
        return PageCourier(recipient, *self._common, Sender(target), phrases)
