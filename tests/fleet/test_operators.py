import pytest

from gateway.fleet.refusals import NotFoundError, OutdatedError, RefusedError
from gateway.fleet.vocabulary import Fault
from tests.support.timeline import Timeline


def maintain(timeline, start, end, sites=("1001",)):
    timeline.until(start)
    until = timeline.at(end).wall
    return timeline.fleet.maintenance.start(sites, timeline.at(start), "yard", "work", until)


class TestAcknowledging:
    def test_applies_to_the_opening_that_was_seen_and_not_a_newer_one(self):
        timeline = Timeline().play("0 1001 E007", "1 1001 E00B")
        seen = timeline.site(1001).alarms[0].id
        timeline.play("5 1001 E007", "6 1001 E00B")
        with pytest.raises(OutdatedError):
            timeline.fleet.desk.acknowledge("1001", timeline.at(7), "desk", alarm=seen)
        assert timeline.restart(8).site(1001).unacknowledged == ["sabotage"]

    def test_leaves_the_site_s_other_alarms(self):
        timeline = Timeline().play("0 1001 E001", "1 1001 E007")
        sabotage = timeline.site(1001).alarms[0].id
        timeline.fleet.desk.acknowledge("1001", timeline.at(7), "desk", "on it", sabotage)
        state = timeline.restart(8).site(1001)
        assert (state.unacknowledged, state.alarms[0].acknowledged_by) == (
            ["not_triggered"],
            "desk",
        )


class TestClosingByHand:
    def close(self, timeline, seconds, fault, **more):
        now = timeline.until(seconds).at(seconds)
        return timeline.fleet.desk.close_fault("1001", now, "yard", "seen", Fault(fault), **more)

    def test_ends_the_fault_and_its_pending_delay(self):
        timeline = Timeline().play("0 1001 E008", "40 1001 E00C")
        (event,) = self.close(timeline, 50, "mains")
        assert event.detail == {"fault": "mains", "by": "yard", "reason": "seen", "state": "ok"}
        assert timeline.until(900).story() == ["30 1001 raised mains", "50 1001 cleared mains"]

    def test_is_no_acknowledgement_and_hides_no_later_opening(self):
        timeline = Timeline().play("0 1001 E007")
        self.close(timeline, 50, "sabotage")
        assert timeline.site(1001).state == "sabotage"
        assert timeline.play("99 1001 E00B").story()[-1] == "99 1001 missed_opening sabotage"

    @pytest.mark.parametrize(
        ("fault", "more"), [("silent", {}), ("battery", {}), ("technical", {"alarm": 1})]
    )
    def test_is_refused_for_silence_and_for_what_is_not_there(self, fault, more):
        timeline = Timeline().play("0 1001 E005")
        with pytest.raises(RefusedError):
            self.close(timeline, 100_000, fault, **more)
        assert timeline.site(1001).faults == ["technical", "silent"]


class TestMaintenance:
    def test_records_and_marks_but_tells_nobody(self):
        timeline = Timeline()
        maintain(timeline, 0, 100)
        timeline.play("10 1001 E007", "11 1002 E007")
        assert [it.detail.get("maintenance") for it in timeline.of_kind("raised")] == [True, None]
        assert (timeline.site(1001).state, timeline.site(1001).notices) == ("sabotage", {})

    def test_a_cabinet_opened_and_closed_within_needs_no_acknowledgement(self):
        timeline = Timeline()
        maintain(timeline, 0, 100)
        timeline.play("10 1001 E007", "20 1001 E00B", "40 1001 E00B").until(200)
        state = timeline.site(1001)
        assert (state.state, state.missed_opening, state.notices) == ("ok", None, {})

    def test_what_is_faulty_at_the_end_alerts_then_also_after_a_restart(self):
        timeline = Timeline().play("0 1001 E005")
        told_before = timeline.site(1001).notices["technical"].id
        maintain(timeline, 5, 100)
        timeline.play("10 1001 E007").restart(50).until(99)
        assert timeline.site(1001).notices["technical"].id == told_before
        state = timeline.until(100).site(1001)
        assert (state.maintenance, state.unacknowledged) == ((), ["sabotage"])
        assert set(state.notices) == {"technical", "sabotage"}
        assert state.notices["technical"].id > told_before

    def test_does_not_swallow_an_opening_from_before(self):
        timeline = Timeline().play("0 1001 E007")
        maintain(timeline, 5, 100)
        timeline.play("10 1001 E00B", "30 1001 E007", "40 1001 E00B").until(200)
        assert timeline.site(1001).unacknowledged == ["sabotage"]

    def test_lasts_until_the_last_of_overlapping_spells(self):
        timeline = Timeline()
        maintain(timeline, 0, 300)
        (area, _) = maintain(timeline, 0, 100, ("1001", "1002"))
        timeline.fleet.maintenance.end(timeline.at(9), "yard", spell=area.detail["spell"])
        assert [len(timeline.site(it).maintenance) for it in (1001, 1002)] == [1, 0]

    @pytest.mark.parametrize(("jump", "ended_by"), [(-(10**8), 100), (10**8, 10)])
    def test_no_clock_can_make_it_last_longer(self, jump, ended_by):
        timeline = Timeline()
        maintain(timeline, 0, 100)
        timeline.wall_offset += jump
        assert timeline.until(ended_by).site(1001).maintenance == ()

    @pytest.mark.parametrize(("end", "site"), [(0, "1002"), (10**7, "1002"), (100, "nowhere")])
    def test_a_bad_request_starts_nothing(self, end, site):
        timeline = Timeline()
        with pytest.raises(RefusedError):
            maintain(timeline, 0, end, ("1001", site))
        assert timeline.site(1001).maintenance == ()


def test_an_unlisted_sender_can_be_forgotten_once_acknowledged():
    timeline = Timeline().play("0 7777 E007")
    desk, now = timeline.fleet.desk, timeline.at(5)
    for site in ("1001", "7777"):
        with pytest.raises(RefusedError):
            desk.forget(site, now, "desk")
    desk.acknowledge("7777", now, "desk")
    desk.forget("7777", now, "desk")
    with pytest.raises(NotFoundError):
        desk.forget("7777", now, "desk")
    assert timeline.restart(6).fleet.abandoned_ids() == ["7777"]
    assert timeline.play("99 7777 E009").site(7777).faults == ["sabotage"]
