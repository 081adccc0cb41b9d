"""The mail server and the pager vendor, each with a record of what really reached it."""

import logging
import time
from http.server import ThreadingHTTPServer

from tests.soak.deliveries import CUT, PAGER, REFUSED, TAKEN, Delivery, words_of_mail, words_of_page
from tests.support.mail import Inbox
from tests.support.vendors import Webhook

_UNANSWERED = 0.5  # a server that stops may not have got out its answer to a mail as old as this


class WitnessedInbox(Inbox):
    """While `cuts`, it keeps each mail and hangs up without saying so."""

    def __init__(self, folder):
        super().__init__(folder)
        self.deliveries, self.cuts = [], False
        logging.getLogger("mail.log").setLevel(logging.ERROR)  # it warns at each log-in

    def stop(self):
        began = time.time()
        super().stop()
        for index in {it.to: index for index, it in enumerate(self.deliveries)}.values():
            if (last := self.deliveries[index]).at > began - _UNANSWERED:
                self.deliveries[index] = last._replace(outcome=CUT)

    async def handle_DATA(self, server, session, envelope):
        verdict, cuts = await super().handle_DATA(server, session, envelope), self.cuts
        self.seen.clear()
        if self.mails:
            mail = self.mails.pop()
            words, outcome = words_of_mail(mail.subject, mail.text), CUT if cuts else TAKEN
            self.deliveries += [
                Delivery(to, mail.headers["Message-ID"], time.time(), outcome, words, mail.text)
                for to in mail.recipients
            ]
        if cuts:
            server.transport.abort()
        return verdict


class WitnessedVendor(Webhook):
    """`trouble` is a status and a pause to ask for. A call that it left hanging gets a 504."""

    def __init__(self):
        super().__init__()
        self.deliveries, self.trouble = [], None

    def stop(self):
        self.__exit__()

    def start(self):
        former = self._server
        self._server = ThreadingHTTPServer(former.server_address, former.RequestHandlerClass)
        self._server.stand_in = self
        self.__enter__()

    def take(self, url, headers, body):
        status, pause = self.trouble or (200 if self.answering.is_set() else 504, 0)
        self.check(url, headers, body)
        outcome = {200: TAKEN, 503: REFUSED, 504: CUT}[status]
        words = words_of_page(body)
        self.deliveries.append(
            Delivery(PAGER, body["id"], time.time(), outcome, words, body["text"], pause)
        )
        if status == 504:
            self.answering.wait()
        return status, {}, *([("Retry-After", str(pause))] if pause else [])
