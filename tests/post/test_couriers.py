"""Couriers against a real mail server and a vendor's stand-in, on a clock that the test moves."""

import socket
import threading
from contextlib import ExitStack
from dataclasses import replace

import pytest

from gateway.alerts import smtp
from gateway.alerts.settings import AlertSettings
from gateway.alerts.smtp import MailError, MailServer
from gateway.fleet.telling.news import Recipient
from gateway.pager.sender import Sender
from gateway.pager.settings import TargetSettings
from gateway.post import gate, standing
from gateway.post.mail_courier import MailCourier
from gateway.post.page_courier import PageCourier
from tests.support.control_room import ENGLISH, MILL, ROOM, SCHOOL, ControlRoom, district
from tests.support.mail import LOGIN, Inbox
from tests.support.vendors import Alamos, Divera, GroupAlarm, Webhook
from tests.support.waiting import eventually


class Round:
    def __init__(self, kind, recipient, carrier, sites=(SCHOOL, MILL)):
        self.room = room = ControlRoom(sites, min_unavailable=999)
        room.delivers = False
        self.attempts = []

        def report(receipt):
            receipt(room.teller, room.now)
            room.turn()

        self.hire = lambda by: kind(Recipient(*recipient), report, lambda: room.now, by, ENGLISH)
        self.courier = self.hire(carrier)

    @property
    def owed(self):
        return self.room.teller.owed.get(self.courier.recipient, ())

    def until(self, seconds):
        while True:
            while self.owed and self.courier.step(self.owed) == 0:
                made = self.courier.failures + self.courier.delivered
                self.attempts += [self.room.seconds] * (made - len(self.attempts))
            if self.room.seconds >= seconds:
                return self
            self.room.until(self.room.seconds + 1)


@pytest.fixture
def inbox(tmp_path):
    with Inbox(tmp_path) as inbox:
        yield inbox


@pytest.fixture
def hook():
    with Webhook() as hook:
        yield hook


def server(inbox, **changes):
    return MailServer(AlertSettings(**inbox.settings | changes))


def mailing(inbox, **more):
    return Round(MailCourier, ("mail", ROOM), server(inbox), **more)


def paging(vendor):
    return Round(PageCourier, ("pager", "pager"), Sender(TargetSettings(**vendor.target())))


def test_a_critical_mail_is_retried_often_under_one_id_and_says_that_it_is_late(inbox):
    post, inbox.verdict = mailing(inbox), "451 later"
    post.room.hear(1001, 0xE007)
    assert post.until(40).attempts == [0, 1, 3, 7, 12, 17, 22, 27, 32, 37]
    inbox.verdict = "250 OK"
    post.until(45)
    assert len({it.headers["Message-ID"] for it in inbox.seen}) == 1
    assert inbox.subjects(ROOM) == ["Sabotage: Schule, Ahausen (s1) [late]"]
    assert "it was due at 2026-03-12 11:00:00" in inbox.mails[0].text


def test_what_began_and_ended_during_an_outage_is_mailed_in_order_and_in_threads(inbox):
    post = mailing(inbox)
    inbox.stop()
    post.room.hear(1001, 0xE007, 0xE00B, 0xE00A, 0xE00E).acknowledge()
    post.until(60)
    inbox.start()
    post.until(70)
    assert [it.partition(": Schule")[0] for it in inbox.subjects(ROOM)] == [
        *("Sabotage", "Overheat", "Ended: Sabotage", "Ended: Overheat")
    ]
    ids = [it.headers["Message-ID"] for it in inbox.mails]
    assert [it.headers.get("In-Reply-To") for it in inbox.mails] == [None, None, *ids[:2]]


def test_a_long_backlog_is_one_summary_with_the_critical_ones_first(inbox):
    post = mailing(inbox, sites=district(9))
    inbox.stop()
    post.room.hear(2000, 0xE005).until(20)
    for number in range(1, 9):
        post.room.hear(2000 + number, 0xE007, 0xE00B)
    post.room.acknowledge("m1")
    post.until(100)
    inbox.start()
    post.until(110)
    (mail,) = inbox.mails
    assert mail.subject.startswith("Summary: Sabotage: Mast 2")
    assert mail.text.index("(m8)") < mail.text.index("(m1)") < mail.text.index("Technical fault")
    assert post.owed == ()


def test_an_old_end_is_not_overtaken_by_the_alarms_return(inbox):
    post = mailing(inbox, sites=district(1))
    post.room.hear(2000, 0xE008)
    post.until(50).room.hear(2000, 0xE00C).until(130).hear(2000, 0xE008, 0xE009).until(220)
    post.until(221)
    mains = [it.subject.startswith("Ended") for it in inbox.mails if "Mains failure" in it.text]
    assert mains == [False, True, False]


def test_a_refused_address_is_asked_seldom_and_loses_nothing_if_the_server_was_wrong(inbox):
    post, inbox.refusals = mailing(inbox), {ROOM: "554 relaying denied"}
    post.room.hear(1001, 0xE007)
    assert post.until(299).attempts == [0]
    assert post.courier.failure(post.room.now).reason.endswith(f"{ROOM}: 554 relaying denied")
    inbox.refusals = {}
    assert post.until(300).owed == ()
    assert len(inbox.mails) == 1


def test_a_refused_mail_is_given_up_after_three_days(inbox):
    post, inbox.verdict = mailing(inbox), "552 too large"
    post.room.hear(1002, 0xE007, 0xE00B).acknowledge("s2")
    post.until(1).room.seconds = 3 * 86400 + 1
    assert post.until(0).owed == ()
    assert [it.detail["to"] for it in post.room.events if it.kind == "not_told"] == [ROOM]


@pytest.mark.parametrize(
    "name",
    ["A\r\nBcc: x@example.org", "=?utf-8?q?Ended?=", "<b>{{x}}</b> {0}", "Ü" * 400, "a\n.\nb"],
)
def test_a_sites_name_stays_text(inbox, name):
    post = mailing(inbox, sites=[replace(SCHOOL, name=name, address=name)])
    post.room.hear(1001, 0xE007)
    post.until(0)
    (mail,) = inbox.mails
    assert "Bcc" not in mail.headers
    assert mail.subject.replace("= ?", "=?").startswith(f"Sabotage: {' '.join(name.split())}"[:200])
    assert "<b>{{" not in mail.html
    assert "police" in mail.text


def test_the_greeting_and_a_wrong_password(inbox):
    post = Round(MailCourier, ("mail", ROOM), server(inbox, smtp_hello="sirens.example.org"))
    post.room.hear(1001, 0xE007)
    assert post.until(0).owed == ()
    assert inbox.mails[0].hello == "sirens.example.org"
    with pytest.raises(MailError, match=r"refuses the log-in \(535\)") as error:
        server(inbox, smtp_password=LOGIN[1] + "x").send(ROOM, None)
    assert LOGIN[1] not in str(error.value)


@pytest.mark.parametrize("trickles", [False, True])
def test_a_server_that_never_finishes_its_greeting_meets_the_time_out(inbox, monkeypatch, trickles):
    monkeypatch.setattr(smtp, "STEP_TIMEOUT", 0.2)
    monkeypatch.setattr(smtp, "_SLOWEST_STEP", 0.2)
    over = threading.Event()

    def serve(listener):
        with listener.accept()[0] as client:
            while not over.wait(0.05):
                if trickles:
                    try:
                        client.send(b"2")
                    except OSError:
                        return

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=[listener], daemon=True).start()
        with pytest.raises(MailError, match=r"cannot use 127\.0\.0\.1"):
            server(inbox, smtp=f"127.0.0.1:{listener.getsockname()[1]}").send(ROOM, None)
        over.set()


def test_a_slow_server_is_given_the_time_it_needs(inbox, monkeypatch):
    monkeypatch.setattr(smtp, "STEP_TIMEOUT", 0.3)
    inbox.delay, slow = 0.6, server(inbox)
    with pytest.raises(MailError):
        slow.send(ROOM, None)

    def works():
        try:
            slow.send(ROOM, None)
        except MailError:
            return False
        return True

    assert eventually(works)


def test_an_idle_courier_finds_a_dead_server_but_wakes_nobody_for_its_restart(inbox):
    post = mailing(inbox)
    courier, room = post.courier, post.room
    courier.step(())
    inbox.stop()
    assert courier.step(()) == 120
    room.seconds = 120
    courier.step(())
    assert "Connection refused" in courier.failure(room.now).reason
    assert not courier.is_failing_badly(room.now, owes=False)
    room.seconds = 240
    assert courier.is_failing_badly(room.now, owes=False)
    inbox.start()
    courier.step(())
    assert (courier.failure(room.now), inbox.seen) == (None, [])


@pytest.mark.parametrize("kind", [Divera, Alamos, GroupAlarm, Webhook])
def test_a_504_is_called_three_times_under_one_id(kind):
    with kind() as vendor:
        post, vendor.refusal = paging(vendor), (504, {})
        post.room.hear(1002, 0xE007)
        assert post.until(600).attempts == [0, 5, 15]
        vendor.refusal = None
        post.room.hear(1001, 0xE007)
        assert post.until(610).owed == ()

    def own_id(body):
        return (
            body.get("id")
            or body.get("eventExternalID")
            or body.get("data", {}).get("externalId")
            or body["Alarm"]["foreign_id"]
        )

    first, *repeats, other = map(own_id, vendor.seen)
    assert repeats == [first] * 2
    assert other != first
    assert len(vendor.pages) == 1


def test_retry_after_is_honoured_even_for_a_new_alarm(hook):
    post, hook.refusal = paging(hook), (429, {}, ("Retry-After", "42"))
    post.room.hear(1002, 0xE007)
    post.until(10).room.hear(1001, 0xE007)
    assert post.until(50).attempts == [0, 42]


def test_a_clear_refusal_is_retried_and_the_backlog_is_one_page(hook):
    post, hook.refusal = paging(hook), (503, {})
    post.room.hear(1002, 0xE00A)
    assert post.until(200).attempts == [0, 5, 15, 35, 75, 135, 195]
    post.room.hear(1001, 0xE007)
    post.until(210)
    hook.refusal = None
    post.until(400)
    assert [it["title"] for it in hook.pages] == ["Sabotage: Schule, Ahausen (s1) [late] (+1)"]
    assert hook.paged[0].items() >= {"alertname": "SirenSabotage", "site": "s1"}.items()


def test_a_mail_that_may_have_arrived_keeps_its_id_beside_a_summary(inbox):
    post, inbox.verdict = mailing(inbox, sites=district(8)), "421 closing"
    post.room.hear(2000, 0xE007)
    post.until(0)
    inbox.stop()
    for number in range(1, 8):
        post.room.hear(2000 + number, 0xE007)
    post.until(40).room.restart()
    inbox.start().verdict = "250 OK"
    post.until(50)
    assert [it.subject[:8] for it in inbox.mails] == ["Sabotage", "Summary:"]
    assert inbox.mails[0].headers["Message-ID"] == inbox.seen[0].headers["Message-ID"]


def test_a_mail_that_is_deferred_for_ever_holds_up_no_other(inbox):
    post, inbox.unwanted = mailing(inbox, sites=district(3)), "(m0)"
    post.room.hear(2000, 0xE007)
    post.until(15).room.hear(2001, 0xE007).hear(2002, 0xE005)
    assert len(post.until(40).owed) == 1
    assert [it.partition(":")[0] for it in inbox.subjects(ROOM)] == ["Sabotage", "Technical fault"]


def test_a_gathered_page_stays_one_page_with_one_id_across_a_restart(hook):
    post, hook.refusal = paging(hook), (503, {})
    post.room.hear(1001, 0xE007, 0xE00A).hear(1002, 0xE007)
    post.until(0)
    hook.refusal = 504, {}
    assert [it.parts for it in post.until(5).room.restart().teller.owed["pager", "pager"]] == [3]
    hook.refusal = None
    post.until(60)
    assert [it["id"] for it in hook.pages] == [hook.seen[1]["id"]]


@pytest.mark.parametrize(
    ("refusal", "due"), [((429, {}, ("Retry-After", "300")), 300), ((503, {}), 75)]
)
def test_a_restart_hastens_no_call_and_hides_no_failure(hook, refusal, due):
    post, hook.refusal = paging(hook), refusal
    post.room.hear(1002, 0xE007)
    post.until(40).room.restart()
    post.courier, hook.refusal = post.hire(Sender(TargetSettings(**hook.target()))), None
    assert post.until(due - 1).owed
    assert str(refusal[0]) in post.courier.failure(post.room.now).reason
    assert not post.until(due).owed
    assert post.room.teller.pause_of("pager") is None


def test_another_vendor_does_not_sit_out_the_former_ones_pause(hook):
    post, hook.refusal = paging(hook), (429, {}, ("Retry-After", "300"))
    post.room.hear(1002, 0xE007)
    post.until(1)
    with Webhook() as other:
        post.courier = post.hire(Sender(TargetSettings(**other.target())))
        assert not post.until(1).owed


def test_what_waited_out_a_retry_after_and_a_restart_is_one_page(hook):
    post, hook.refusal = paging(hook), (429, {}, ("Retry-After", "60"))
    post.room.hear(1002, 0xE007)
    post.until(10).room.hear(1001, 0xE007).restart()
    post.courier, hook.refusal = post.hire(Sender(TargetSettings(**hook.target()))), None
    post.until(70)
    assert (len(hook.pages), len(hook.paged)) == (1, 2)


class CrashError(Exception):
    pass


def crash_after_the_next_attempt(post, carrier):
    """The recipient has it, and the receipt is never stored."""

    def crash(*_):
        raise CrashError

    post.courier.succeeded = post.courier.failed = crash
    with pytest.raises(CrashError):
        post.until(post.room.seconds + 60)
    post.room.restart()
    post.courier = post.hire(carrier)


def test_a_summary_that_a_crash_cut_short_does_not_grow_behind_a_more_urgent_mail(inbox):
    post = mailing(inbox, sites=district(8))
    for number in range(7):
        post.room.hear(2000 + number, 0xE005).until(80 * (number + 1))
    crash_after_the_next_attempt(post, server(inbox))
    post.room.hear(2007, 0xE007).hear(2000, 0xE004).until(post.room.seconds + 200)
    post.until(0)
    summaries = [it.headers["Message-ID"] for it in inbox.mails if "Summary" in it.subject]
    assert summaries == [inbox.mails[0].headers["Message-ID"]] * 2
    assert inbox.subjects(ROOM)[-1].startswith("Ended: Technical fault: Mast 0")


def test_a_call_that_a_crash_cut_short_is_one_of_the_three(hook):
    post, hook.refusal = paging(hook), (504, {})
    post.room.hear(1002, 0xE007)
    for _ in range(3):
        crash_after_the_next_attempt(post, Sender(TargetSettings(**hook.target())))
    assert post.until(600).owed == ()
    assert [it["id"] for it in hook.seen] == [hook.seen[0]["id"]] * 3
    assert post.room.teller.unconfirmed_pagers == ["pager"]


@pytest.fixture
def withholding(inbox, monkeypatch):
    monkeypatch.setattr(smtp, "STEP_TIMEOUT", 0.5)
    inbox.withheld = {0}
    yield mailing(inbox)
    inbox.withheld = set()


def test_a_critical_mail_does_not_wait_for_an_answer_that_stays_away(inbox, withholding):
    withholding.room.hear(1001, 0xE007)
    assert withholding.until(5).attempts == [0, 1]
    assert withholding.owed == ()
    assert len({it.headers["Message-ID"] for it in inbox.seen}) == 1


def test_another_mail_waits_for_its_late_answer_and_lets_a_sabotage_pass(inbox, withholding):
    withholding.room.hear(1002, 0xE005)
    withholding.until(100).room.hear(1001, 0xE007)
    assert len(withholding.until(101).owed) == 1
    inbox.withheld = set()
    eventually(lambda: not withholding.until(0).owed)
    assert [it.subject[:8] for it in inbox.seen] == ["Technica", "Sabotage"]


def test_a_page_that_waited_says_that_its_alarm_is_over_unless_that_is_back(hook):
    post, hook.refusal = paging(hook), (503, {})
    post.room.hear(1001, 0xE007, 0xE00B).acknowledge(comment="It was us")
    post.until(0)
    assert hook.seen[0]["title"] == "Ended: Sabotage: Schule, Ahausen (s1)"
    assert "It was us" in hook.seen[0]["text"]
    assert "police" not in hook.seen[0]["text"]
    post.room.restart().hear(1001, 0xE007)
    hook.refusal = None
    post.until(60)
    assert [it["title"] for it in hook.pages] == ["Sabotage: Schule, Ahausen (s1)"]


def test_a_gathered_page_leads_with_what_still_stands(hook):
    post = paging(hook)
    post.room.hear(1001, 0xE007, 0xE00B).acknowledge().hear(1002, 0xE00A).until(40)
    post.until(40)
    assert [it["title"] for it in hook.pages] == ["Overheat: Mühle, Ahausen (s2) [late] (+1)"]


@pytest.mark.parametrize("ends_at", [0, 100])
def test_the_mail_for_an_unconfirmed_page_says_what_has_become_of_its_alarms(hook, ends_at):
    post, hook.refusal = paging(hook), (504, {})
    room = post.room.hear(1001, 0xE007).hear(1002, 0xE00A)
    post.until(ends_at)
    room.relist([SCHOOL]).hear(1001, 0xE00B).acknowledge()
    post.until(200)
    room.restart().delivers = True
    (mail,) = room.turn().mails(about="Page not confirmed")
    school, mill = mail.letter.text.strip().splitlines()[-2:]
    assert "| Ended. | Reported over by the site" in school
    assert "| No longer monitored. | The site was taken off the list" in mill


def test_a_mail_that_never_gets_an_answer_keeps_no_other_from_its_try(inbox, withholding):
    inbox.withheld = {0, 2, 3, 5, 6}
    withholding.room.hear(1001, 0xE007).hear(1002, 0xE007, 0xE005).until(11)
    withholding.until(20)
    tried = [it.subject.partition(",")[0] for it in inbox.seen[:5]]
    school = "Sabotage: Schule"
    assert tried == [school, "Sabotage: Mühle", school, school, "Technical fault: Mühle"]


def test_nor_does_it_once_its_own_end_waits_behind_it(inbox, withholding):
    inbox.withheld = {0, 2}
    withholding.room.hear(1001, 0xE007, 0xE00B).acknowledge().hear(1002, 0xE007)
    withholding.until(1)
    assert inbox.seen[1].subject.startswith("Sabotage: Mühle")


def test_what_was_refused_goes_as_soon_as_its_address_takes_mail(inbox):
    post, inbox.refusals = mailing(inbox), {ROOM: "550 relaying denied"}
    post.room.hear(1001, 0xE007)
    post.until(5)
    inbox.refusals = {}
    post.room.hear(1002, 0xE00A)
    assert post.until(6).owed == ()


@pytest.mark.parametrize("verdict", ["554 looks like spam", "451 not now"])
def test_a_mail_that_a_filter_stops_stays_a_failure_while_others_pass(inbox, verdict):
    post, inbox.unwanted, inbox.objection = mailing(inbox), "Sabotage", verdict
    post.room.hear(1001, 0xE007)
    post.until(4).room.hear(1002, 0xE00A)
    while not inbox.mails:
        post.courier.step(post.owed)
        post.room.seconds += 1
    assert verdict in post.courier.failure(post.room.now).reason
    inbox.unwanted = None
    assert post.until(310).owed == ()
    assert post.courier.failure(post.room.now) is None


@pytest.mark.parametrize("was_tried_alone", [False, True])
def test_a_mail_that_a_filter_refuses_takes_no_sabotage_with_it_in_a_summary(
    inbox, was_tried_alone
):
    post = mailing(inbox, sites=district(8))
    inbox.unwanted, inbox.objection = "Technical", "554 looks like spam"
    post.room.hear(2000, 0xE005).until(10)
    if was_tried_alone:
        post.until(10)
    inbox.stop()
    for number in range(1, 8):
        post.room.hear(2000 + number, 0xE007)
    post.room.until(50).hear(2001, 0xE00B).acknowledge("m1")
    inbox.start()
    assert [it.news[0].alert for it in post.until(55).owed] == ["SirenTechnicalFault"]
    assert all(any(f"(m{n})" in it.text for it in inbox.mails) for n in range(1, 8))
    assert "Reported over" in [it.text for it in inbox.mails if "(m1)" in it.text][-1]
    assert len(inbox.mails) == (2 if was_tried_alone else 8)


@pytest.mark.parametrize(("code", "wakes"), [(0xE005, False), (0xE007, True)])
def test_a_mail_that_is_deferred_while_others_pass_wakes_people_only_if_critical(
    inbox, code, wakes
):
    post, inbox.unwanted = mailing(inbox), "Schule"
    post.room.hear(1001, code)
    post.until(15).room.hear(1002, 0xE00A)
    post.until(100)
    assert "451" in post.courier.failure(post.room.now).reason
    assert post.courier.is_failing_badly(post.room.now, owes=True) == wakes


def test_a_mail_that_was_refused_in_a_bad_moment_follows_the_next_that_is_taken(inbox):
    post, inbox.verdict = mailing(inbox), "554 out of order"
    post.room.hear(1001, 0xE007)
    post.until(5)
    inbox.verdict = "250 OK"
    post.room.hear(1002, 0xE00A)
    assert post.until(6).owed == ()


@pytest.mark.parametrize(("hold", "passes"), [(600, False), (0.1, True)])
def test_hanging_addresses_keep_a_warning_waiting_briefly_and_a_sabotage_not_at_all(
    inbox, monkeypatch, hold, passes
):
    monkeypatch.setattr(gate, "_LONGEST_HOLD", hold)
    post = mailing(inbox)
    post.courier.gate = shared = gate.Gate()
    with ExitStack() as hanging:
        assert all(hanging.enter_context(shared.passage()) for _ in range(4))
        post.room.hear(1002, 0xE005).until(20)
        post.courier.step(post.owed)
        if passes:
            post.until(20)
        post.room.hear(1001, 0xE007)
        post.courier.step(post.owed)
        assert [it[:8] for it in inbox.subjects(ROOM)] == ["Technica"] * passes + ["Sabotage"]


def test_each_failing_pager_is_a_trouble_of_its_own(hook):
    hook.refusal = 401, {}
    rounds = []
    for name in ("first", "second", "untried"):
        post = paging(hook)
        post.room.hear(1002, 0xE007)
        if name != "untried":
            post.until(0)
        rounds.append(standing.Round(Recipient("pager", name), post.courier, True, 1))
    alarming = standing.channel_of("pager", rounds, (), post.room.now).alarming
    assert {name: why and "401" in why for name, why in alarming.items()} == {
        "first": True,
        "second": True,
        "untried": None,
    }


def test_an_address_that_is_put_off_for_long_is_named_if_others_get_mail(inbox):
    post, inbox.refusals = mailing(inbox), {ROOM: "452 mailbox full"}
    other = Round(MailCourier, ("mail", "other@example.org"), server(inbox)).courier
    other.step(())
    post.room.hear(1001, 0xE007)
    post.until(0)

    def refused_at(seconds):
        post.room.seconds = seconds
        rounds = [standing.Round(it.recipient, it, True, 1) for it in (post.courier, other)]
        return standing.channel_of("mail", rounds, (), post.room.now).refused[ROOM]

    assert refused_at(900) is None
    assert "mailbox full" in refused_at(901)
