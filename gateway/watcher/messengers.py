"""The gateway's couriers at work for the watcher, each on a thread of its own."""

import logging
import threading
from collections.abc import Callable

from gateway.alerts.smtp import MailServer
from gateway.fleet.instant import Instant
from gateway.fleet.telling.news import MAIL, PAGER, Recipient
from gateway.pager.sender import Sender
from gateway.post.courier import Courier, Receipts
from gateway.post.mail_courier import MailCourier
from gateway.post.page_courier import PageCourier
from gateway.settings.load import left_out_tables
from gateway.settings.model import Settings
from gateway.watcher.outbox import Outbox
from gateway.worker import Worker

log = logging.getLogger(__name__)

# For so long a mail that worked is expected to get through late, and Alertmanager adds none.
_MAIL_OUTAGE = 900.0


def lacks_mail_secrets(settings: Settings) -> bool:
    alerts = settings.alerts
    lacks_password = bool(alerts.smtp and alerts.smtp_username and not alerts.smtp_password)
    return lacks_password or "alerts" in left_out_tables(settings)


class _Messenger(Worker):
    patience = 600.0  # beyond every time-out of a conversation

    def __init__(self, courier: Courier, outbox: Outbox) -> None:
        super().__init__(" ".join(courier.recipient))
        self.courier = courier
        self.worked: Courier | None = None
        self._outbox = outbox
        self._woken = threading.Event()

    def wake(self) -> None:
        self._woken.set()

    def work(self) -> None:
        while not self.stopping.is_set():
            self.beat()
            self._woken.clear()
            courier = self.courier
            owed, is_mail = self._outbox.owed(courier.recipient), courier.recipient.channel == MAIL
            # Pages go strictly in turn, or an outage could be paged after its end.
            pause = courier.step(owed if is_mail else owed[:1])
            if courier.is_proven and not courier.failure(self._outbox.clock.now()):
                self.worked = courier
            self._woken.wait(60 if pause is None else min(pause, 60))


class Messengers:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._clock = outbox.clock.now
        self._at_work: dict[Recipient, _Messenger] = {}
        self._lacks_secrets = False

    @property
    def workers(self) -> list[Worker]:
        return list(self._at_work.values())

    @property
    def pagers(self) -> dict[str, Courier]:
        return {to.name: it.courier for to, it in self._at_work.items() if to.channel == PAGER}

    def obey(self, settings: Settings, senders: list[Sender]) -> None:
        """A recipient keeps its thread, so that what is under way is not sent twice."""
        self._lacks_secrets = lacks_mail_secrets(settings)
        if self._lacks_secrets:
            log.error("the watcher was not given the secrets of [alerts], and cannot mail")
        couriers = {it.recipient: it for it in self._couriers(settings, senders)}
        self._outbox.address_to(list(couriers))
        former, at_work = self._at_work.copy(), {}
        for recipient, courier in couriers.items():
            if messenger := former.pop(recipient, None):
                messenger.courier = courier
            else:
                messenger = _Messenger(courier, self._outbox)
                messenger.start()
            at_work[recipient] = messenger
        self._at_work = at_work
        for messenger in former.values():
            messenger.stop()
        self.wake()

    def wake(self) -> None:
        for messenger in self._at_work.values():
            messenger.wake()

    def would_mail(self) -> bool:
        now = self._clock()
        for recipient, it in self._at_work.items():
            if recipient.channel == MAIL and it.worked is it.courier:
                failure = it.courier.failure(now)
                if not failure or (
                    not failure.is_refusal and now.steady - failure.since < _MAIL_OUTAGE
                ):
                    return True
        return False

    def reach_nobody(self) -> bool:
        now = self._clock()
        return all(
            it.courier.is_failing_badly(now, bool(self._outbox.owed(to)))
            for to, it in self._at_work.items()
        )

    def problems(self) -> list[str]:
        now = self._clock()
        found = [
            f"{it.name}: {failure.reason}"
            for it in self._at_work.values()
            if (failure := it.courier.failure(now))
        ]
        if self._lacks_secrets:
            found.append("mail: the watcher was not given the secrets of [alerts]")
        return found

    def _couriers(self, settings: Settings, senders: list[Sender]) -> list[Courier]:
        alerts, phrases, common = settings.alerts, settings.phrases, (self._report, self._clock)
        couriers: list[Courier] = []
        if alerts.smtp and not self._lacks_secrets:
            server = MailServer(alerts)
            for address in {it.lower(): it for it in alerts.control_room}.values():
                couriers.append(MailCourier(Recipient(MAIL, address), *common, server, phrases))
        if settings.pager and "critical" in settings.pager.severities:
            couriers += [
                PageCourier(Recipient(PAGER, it.name), *common, it, phrases) for it in senders
            ]
        for courier in couriers:
            courier.sums_up = False
        return couriers

    def _report(self, receipt: Callable[[Receipts, Instant], None]) -> None:
        receipt(self._outbox, self._clock())
