from itertools import pairwise

import pytest

from gateway.radio.commands import is_harmless
from gateway.radio.dialogue import ROUTE_TO_BOTH, ROUTE_TO_PORT, Dialogue
from gateway.radio.health import Health
from gateway.radio.settings import RadioSettings
from tests.radio.fakes import FakeRadio


class Bench:
    """A dialogue with a fake radio, on a clock of its own."""

    def __init__(self, radio=None, **settings):
        self.radio = radio or FakeRadio()
        self.now = 0.0
        self.changes = []
        self.sent = []
        self.health = Health("main", False, lambda *change: self.changes.append(change))
        self.health.connected(0)
        self.dialogue = Dialogue(RadioSettings(url="/dev/x", **settings), self.health, 0)

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            if command := self.dialogue.next_command(self.now):
                assert is_harmless(command)
                self.sent.append((self.now, command))
                for line in self.radio.answer(command):
                    self.dialogue.take_line(line, self.now)
            self.now = min(end, max(self.now + 0.01, self.dialogue.wake_at))
        return self.health.state

    @property
    def downs(self):
        return [
            (state.reason, deaf_for)
            for (before, _), (state, deaf_for) in pairwise(self.changes)
            if before.up and not state.up
        ]

    def longest_time_between_routings(self):
        times = [time for time, command in self.sent if command == ROUTE_TO_BOTH]
        return max(b - a for a, b in pairwise([*times, self.now]))


@pytest.mark.parametrize("says_already_routed", [True, False])
def test_a_healthy_radio_comes_up_and_stays_up(says_already_routed):
    bench = Bench(FakeRadio(says_already_routed))
    state = bench.run(100)
    assert state.up
    assert (state.registration, state.signal_dbm, state.model) == ("home", -73, "FAKE")
    assert bench.downs == []
    assert bench.longest_time_between_routings() < 6


def test_falls_back_to_profile_1():
    bench = Bench()
    bench.radio.replies[ROUTE_TO_BOTH] = ["+CME ERROR: 3"]
    assert bench.run(60).up
    assert bench.radio.routes == {ROUTE_TO_PORT}
    assert bench.downs == []


def test_a_radio_that_refuses_routing_is_down_until_it_relents():
    bench = Bench()
    bench.radio.replies = {ROUTE_TO_BOTH: ["ERROR"], ROUTE_TO_PORT: ["+CME ERROR: 39"]}
    assert "refuses to route" in bench.run(60).reason
    assert not any(state.up for state, _ in bench.changes)
    assert len(bench.sent) < 120
    bench.radio.replies.clear()
    assert bench.run(10).up


@pytest.mark.parametrize("reply", [["+CME ERROR: 4"], ["ERROR"], ["OK"], []])
def test_unsupported_polls_do_not_make_it_down(reply):
    bench = Bench()
    bench.radio.replies = dict.fromkeys(["AT+CREG?", "AT+CSQ?", "AT+CTOM?", "AT+GMI?"], reply)
    state = bench.run(300)
    assert (state.up, state.registered, state.signal_dbm) == (True, None, None)
    assert bench.downs == []
    assert bench.longest_time_between_routings() < 10


def test_an_unregistered_radio_is_never_up():
    bench = Bench()
    bench.radio.registration = 0
    assert bench.run(30).reason == "the radio is not registered (searching)"
    assert not any(state.up for state, _ in bench.changes)


@pytest.mark.parametrize(
    "replies",
    [
        {"AT+CREG?": ["+CREG: 2", "OK"]},
        {"AT+CREG?": ["+CME ERROR: 30"]},
        {"AT+CTOM?": ["+CTOM: 1", "OK"]},
    ],
)
def test_leaving_the_network_is_dated_from_the_last_good_poll(replies):
    bench = Bench(poll_every=5)
    bench.run(12)
    bench.radio.replies = replies
    assert not bench.run(6).up
    assert 1 < bench.downs[0][1] < 5.5
    bench.radio.replies = {}
    assert bench.run(6).up


@pytest.mark.parametrize("radio", [{"echoes": False}, {"says_already_routed": False}, {}])
def test_a_silent_reboot_gives_a_down_and_an_up(radio):
    bench = Bench(FakeRadio(**radio), sds_protocols=[130])
    bench.run(12)
    bench.radio.reboot()
    assert bench.run(30).up
    assert bench.downs == [("the radio has restarted", pytest.approx(5, abs=0.5))]
    assert bench.radio.routes == {ROUTE_TO_BOTH, "AT+CTSP=2,3,130"}


def test_missed_replies_give_a_down_and_an_up():
    bench = Bench()
    bench.run(12)
    bench.radio.mute = True
    assert not bench.run(30).answering
    bench.radio.mute = False
    assert bench.run(5).up
    assert bench.downs == [("the radio does not answer", pytest.approx(9, abs=0.5))]


def test_one_lost_reply_is_no_outage():
    bench = Bench()
    bench.run(12)
    bench.radio.mute = True
    bench.run(2)
    bench.radio.mute = False
    assert bench.run(30).up
    assert bench.downs == []


def test_a_stray_error_ahead_of_the_reply_is_not_the_reply():
    bench = Bench()
    bench.radio.replies[ROUTE_TO_BOTH] = ["+CME ERROR: 3", "+CTCR: 1,14", "OK"]
    assert bench.run(60).up
    assert ROUTE_TO_PORT not in bench.radio.commands


def test_time_in_which_nobody_read_is_excused():
    bench = Bench()
    bench.radio.mute = True
    bench.run(1)
    bench.dialogue.excuse(30)
    assert bench.dialogue.next_command(31) is None
    assert bench.dialogue.next_command(33) == "AT"


def test_a_refused_sds_route_is_logged_once_and_renewed(caplog):
    bench = Bench(sds_protocols=[195])
    bench.radio.replies = {f"AT+CTSP={it},3,195": ["+CME ERROR: 3"] for it in (1, 2)}
    assert bench.run(120).up
    assert bench.radio.commands.count("AT+CTSP=1,3,195") >= 3
    assert caplog.text.count("refuses AT+CTSP=1,3,195") == 1


class RadioWithoutErrorNumbers(FakeRadio):
    def reboot(self):
        super().reboot()
        self.numbers = False

    def _reply(self, command):
        self.numbers |= command == "AT+CMEE=1"
        lines = super()._reply(command)
        return lines if self.numbers else ["ERROR" if "+CME" in it else it for it in lines]


@pytest.mark.parametrize("routed_before", [False, True])
def test_a_bare_error_for_already_registered_is_no_refusal(routed_before):
    bench = Bench(RadioWithoutErrorNumbers(echoes=False))
    if routed_before:
        bench.radio.routes.add(ROUTE_TO_BOTH)
    assert bench.run(60).up
    assert (bench.downs, bench.radio.routes) == ([], {ROUTE_TO_BOTH})
    bench.radio.reboot()
    assert bench.run(60).up
    assert [reason for reason, _ in bench.downs] == ["the radio has restarted"]


@pytest.mark.parametrize("reply", ["OK", "ERROR"])
def test_a_radio_that_knows_only_status_routing_stays_up(reply):
    bench = Bench(FakeRadio(says_already_routed=False), sds_protocols=(195, 140))
    bench.radio._reply = lambda command: ["OK" if command in ("AT", ROUTE_TO_BOTH) else reply]
    assert bench.run(100).up
    assert bench.downs == []


@pytest.mark.parametrize(("mode", "up"), [(0, True), (1, False), (2, True), (3, False)])
def test_dual_watch_counts_as_its_main_mode(mode, up):
    bench = Bench()
    bench.radio.replies["AT+CTOM?"] = [f"+CTOM: {mode}", "OK"]
    assert bench.run(30).up == up


@pytest.mark.parametrize("reply", [["ERROR"], ["+CME ERROR: 4"], ["+CME ERROR: 35"], []])
def test_a_radio_without_the_routing_command_gets_a_remedy(reply):
    bench = Bench()
    bench.radio.replies = dict.fromkeys([ROUTE_TO_BOTH, ROUTE_TO_PORT], reply)
    bench.run(60)
    assert all("passive = true" in bench.run(1).reason for _ in range(60))
    bench.radio.mute = True
    assert not bench.run(30).answering


@pytest.mark.parametrize("protocols", [(), (195, 140)])
@pytest.mark.parametrize("delay", [0, 0.1, 1])
def test_one_stray_ok_is_no_reboot(protocols, delay):
    bench = Bench(FakeRadio(echoes=False), sds_protocols=protocols)
    bench.run(12)
    bench.radio.replies[ROUTE_TO_BOTH] = ["OK"]
    while bench.sent[-1][0] < 12 or bench.sent[-1][1] != ROUTE_TO_BOTH:
        bench.run(0.05)
    bench.radio.replies.clear()
    bench.run(delay)
    bench.dialogue.take_line("+CME ERROR: 38", bench.now)
    assert bench.run(60).up
    assert bench.downs == []


def test_a_status_heard_while_a_reboot_is_in_doubt_does_not_shorten_the_deaf_time():
    bench = Bench(FakeRadio(echoes=False))
    bench.run(12)
    bench.radio.reboot()
    while not bench.radio.routes:
        bench.run(0.05)
    bench.health.take_status(bench.now)
    bench.run(5)
    assert bench.downs[0][1] > 5


def test_texts_stay_on_the_display_unless_the_radio_refuses_that():
    bench = Bench(sds_protocols=(195, 130, 140))
    bench.radio.replies["AT+CTSP=2,3,130"] = ["+CME ERROR: 3"]
    bench.radio.replies["AT+CTSP=2,3,140"] = ["+CME ERROR: 42"]  # only busy
    bench.run(100)
    assert bench.radio.routes == {ROUTE_TO_BOTH, "AT+CTSP=2,3,195", "AT+CTSP=1,3,130"}
