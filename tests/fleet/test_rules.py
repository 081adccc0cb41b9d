import pytest

from gateway.fleet.codes import STANDARD_CODES, Code
from gateway.fleet.fleet import Verdict
from gateway.fleet.refusals import NotFoundError
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Fault, Kind
from tests.support.timeline import Timeline

DAY = 86400


@pytest.mark.parametrize(
    ("code", "name", "faults", "state"),
    [
        (0xE000, "triggered", [], "ok"),
        (0xE001, "not_triggered", ["not_triggered"], "unavailable"),
        (0xE002, "busy_stored", [], "ok"),
        (0xE003, "busy_rejected", [], "ok"),
        (0xE004, "ok", [], "ok"),
        (0xE005, "technical_fault", ["technical"], "unavailable"),
        (0xE006, "switched_off", ["switched_off"], "unavailable"),
        (0xE007, "sabotage", ["sabotage"], "sabotage"),
        (0xE008, "mains_fault", ["mains"], "degraded"),
        (0xE009, "battery_fault", ["battery"], "degraded"),
        (0xE00A, "overheat", ["overheat"], "degraded"),
        (0xE00B, "sabotage_cleared", [], "ok"),
        (0xE00C, "mains_ok", [], "ok"),
        (0xE00D, "battery_ok", [], "ok"),
        (0xE00E, "overheat_cleared", [], "ok"),
        (0xE013, "reserved", [], "ok"),
    ],
)
def test_each_code(code, name, faults, state):
    timeline = Timeline().play(f"0 1001 {code:X}").until(60)
    assert [event.detail["name"] for event in timeline.of_kind("status")] == [name]
    assert (timeline.site(1001).faults, timeline.site(1001).state) == (faults, state)


@pytest.mark.parametrize(
    ("start", "end"), [("E001", "E000"), ("E008", "E00C"), ("E009", "E00D"), ("E00A", "E00E")]
)
def test_each_fault_has_its_own_ending(start, end):
    timeline = Timeline().play(f"0 1001 {start}", f"100 1001 {end}").until(200)
    assert [row.split()[2] for row in timeline.story()] == ["raised", "cleared"]


def test_other_traffic_leaves_no_trace():
    timeline = Timeline()
    assert timeline.hear(0, 5550001, 0x8005) is Verdict.OTHER
    assert len(timeline.fleet.states()) == 2


def test_a_further_code_can_start_a_fault():
    codes = STANDARD_CODES | {0xE100: Code("call_point", starts=Fault.OVERHEAT)}
    assert Timeline(codes=codes).play("0 1001 E100").story() == ["0 1001 raised overheat"]


def test_what_e004_ends_is_a_rule():
    timeline = Timeline(ok_ends=(Fault.TECHNICAL,))
    timeline.play("0 1001 E007", "1 1001 E005", "500 1001 E004").until(900)
    assert timeline.site(1001).faults == ["sabotage"]


def test_a_timer_due_at_the_instant_of_a_message_fires_first():
    timeline = Timeline().play("0.1 1001 E008", "30.1 1001 E00C").until(100)
    assert timeline.story() == ["30.1 1001 raised mains", "60.1 1001 cleared mains"]


def test_a_fault_that_returns_while_it_is_clearing_stays_one_fault():
    timeline = Timeline().play("0 1001 E008", "100 1001 E00C", "120 1001 E008").until(900)
    assert timeline.story() == ["30 1001 raised mains"]


def test_flapping_is_marked_until_the_fault_clears():
    rows = ["0 1001 E005", "20 1001 E004", "40 1001 E005", "60 1001 E004", "80 1001 E005"]
    timeline = Timeline().play(*rows, "100 1001 E004")
    assert timeline.story(["flapping"]) == ["80 1001 flapping technical"]
    assert timeline.until(699).site(1001).flapping == ["technical"]
    assert timeline.until(700).site(1001).alarms == ()


def test_an_opening_never_says_ok_on_the_way():
    events = Timeline().play("0 1001 E007").all_events()
    assert [event.detail["state"] for event in events if "state" in event.detail] == ["sabotage"]


@pytest.mark.parametrize("jump", [-20 * 365 * DAY, 20 * 365 * DAY])
def test_a_wall_clock_that_jumps_neither_fires_nor_stalls_a_delay(jump):
    timeline = Timeline().play("0 1001 E008")
    timeline.wall_offset += jump
    assert timeline.until(29).site(1001).faults == []
    assert timeline.until(30).site(1001).faults == ["mains"]


class TestLatching:
    def test_a_closed_cabinet_is_ok_once_acknowledged(self):
        timeline = Timeline().play("0 1001 E007", "2 1001 E00B")
        (event,) = timeline.fleet.desk.acknowledge("1001", timeline.at(9), "desk")
        assert event.detail["alarm"] == timeline.of_kind("raised")[0].id
        assert timeline.site(1001).state == event.detail["state"] == "ok"

    def test_an_open_cabinet_stays_sabotage_and_its_next_opening_is_new(self):
        timeline = Timeline().play("0 1001 E007")
        timeline.fleet.desk.acknowledge("1001", timeline.at(9), "desk")
        assert (timeline.site(1001).state, timeline.site(1001).unacknowledged) == ("sabotage", [])
        assert timeline.play("20 1001 E007").site(1001).unacknowledged == ["sabotage"]

    def test_not_triggered_outlasts_its_end(self):
        state = Timeline().play("0 1001 E001", "60 1001 E000").site(1001)
        assert (state.faults, state.unacknowledged) == ([], ["not_triggered"])

    def test_a_missed_opening_is_shown_until_acknowledged(self):
        timeline = Timeline().play("0 1001 E00B", "50 1001 E004")
        assert timeline.site(1001).missed_opening
        timeline.fleet.desk.acknowledge("1001", timeline.at(60), "desk")
        assert timeline.site(1001).missed_opening is None

    def test_an_unknown_site_is_refused(self):
        timeline = Timeline()
        with pytest.raises(NotFoundError):
            timeline.fleet.desk.acknowledge("nowhere", timeline.at(0), "desk")


class TestSilence:
    def test_counts_from_the_listing_of_a_site_never_heard(self):
        timeline = Timeline(sites=[]).relist(1000, [Site("a", 1)]).until(2 * DAY)
        assert timeline.story() == ["94600 1 raised silent"]

    def test_a_heartbeat_applies_to_any_kind(self):
        timeline = Timeline([Site("a", 1, kind=Kind.MOTOR, heartbeat_hours=1)]).until(DAY)
        assert timeline.story() == ["3600 1 raised silent"]

    def test_counts_only_while_a_radio_listens(self):
        timeline = Timeline()
        timeline.fleet.stop_listening(timeline.at(600), "unplugged")
        assert timeline.until(5 * DAY).story() == []
        timeline.fleet.start_listening(timeline.at(5 * DAY))
        assert timeline.until(7 * DAY).story() == [f"{5 * DAY + 93000} 1001 raised silent"]

    def test_outlasts_a_restart_that_back_dates_the_listening(self):
        timeline = Timeline().until(93601)
        timeline.fleet.stop_listening(timeline.at(93590), "crashed")
        assert timeline.restart(93700).site(1001).faults == ["silent"]

    def test_ends_when_the_list_no_longer_expects_reports(self):
        timeline = Timeline().until(2 * DAY).relist(2 * DAY, [Site("1001", 1001, kind=Kind.MOTOR)])
        assert timeline.site(1001).state == "unknown"

    def test_a_site_with_no_radio_is_neither_silent_nor_ok(self):
        state = Timeline([Site("a", None)]).until(9 * DAY).site("a")
        assert (state.state, state.faults, state.can_sound) == ("unknown", [], False)


def test_unlisted_senders_are_bounded_and_listed_ones_still_heard():
    timeline = Timeline(max_unlisted=2)
    verdicts = [timeline.hear(0, issi, 0xE007) for issi in (1, 2, 3, 1001)]
    assert verdicts == ["accepted", "accepted", "overflow", "accepted"]
    assert not timeline.site(1).listed
