from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from tests.support.timeline import Timeline

SCHOOL = Site("s1", 1001, "School")


def opened(sites=(SCHOOL,), issi=1001):
    return Timeline(list(sites)).play(f"0 {issi} E007")


def test_a_new_id_keeps_the_alarm_and_abandons_the_old_id():
    timeline = opened().relist(5, [Site("school", 1001, "Primary school")])
    assert timeline.site("school").faults == ["sabotage"]
    assert timeline.restart(6).fleet.abandoned_ids() == ["s1"]


def test_a_swapped_radio_keeps_the_alarm():
    timeline = opened().relist(5, [Site("s1", 2002, "School")])
    assert timeline.site("s1").faults == ["sabotage"]
    assert timeline.play("9 2002 E00B").site("s1").faults == []


def test_a_swapped_radio_is_known_by_name_where_the_id_is_the_issi():
    timeline = opened([Site("1001", 1001, "School")]).relist(5, [Site("2002", 2002, "School")])
    assert timeline.site(2002).faults == ["sabotage"]


def test_a_repeated_name_is_no_clue():
    timeline = opened([Site("1001", 1001, "School"), Site("1002", 1002, "School")])
    timeline.relist(5, [Site("2002", 2002, "School")])
    assert timeline.site(2002).state == "unknown"


def test_an_unlisted_sender_becomes_the_listed_site():
    timeline = opened([])
    keys = timeline.site(1001).history_keys
    state = timeline.relist(5, [SCHOOL]).site("s1")
    assert (state.listed, state.faults, state.history_keys) == (True, ["sabotage"], keys)
    assert timeline.fleet.abandoned_ids() == ["1001"]


def test_a_new_radio_that_spoke_before_the_list_knew_it_is_merged():
    timeline = Timeline([SCHOOL]).play("0 1001 E005", "1 2002 E007", "2 2002 E008")
    timeline.relist(5, [Site("s1", 2002, "School")]).restart(6).until(40)
    (state,) = timeline.fleet.states()
    assert state.faults == ["sabotage", "technical", "mains"]
    assert (state.unacknowledged, len(state.history_keys)) == (["sabotage"], 2)


def test_a_site_deleted_by_mistake_comes_back_with_its_fault():
    timeline = Timeline([SCHOOL]).play("0 1001 E005").relist(5, [])
    assert (timeline.fleet.states(), timeline.fleet.abandoned_ids()) == ([], ["s1"])
    assert timeline.restart(6).relist(7, [SCHOOL]).site("s1").faults == ["technical"]


def test_deleting_a_row_hides_no_unacknowledged_opening():
    timeline = opened().relist(5, []).restart(6)
    assert (timeline.site(1001).listed, timeline.site(1001).state) == (False, "sabotage")
    assert timeline.relist(7, [SCHOOL]).site("s1").unacknowledged == ["sabotage"]


def test_a_renumbered_list_leaves_faults_where_they_are():
    timeline = opened([Site("1", 1001, "School"), Site("2", 1002, "Mill")])
    timeline.relist(5, [Site("1", 1000, "New"), Site("2", 1001, "School"), Site("3", 1002, "Mill")])
    assert [timeline.site(it).state for it in "123"] == ["unknown", "sabotage", "unknown"]


def test_a_new_radio_is_not_ok_until_it_has_spoken():
    timeline = Timeline([SCHOOL]).play("0 1001 E004").relist(5, [Site("s1", 2002, "School")])
    assert (timeline.site("s1").state, timeline.site("s1").can_sound) == ("unknown", False)
    assert timeline.play("9 2002 E004").site("s1").state == "ok"


def test_a_delay_of_a_merged_sender_fires_once_and_at_its_site():
    timeline = Timeline([SCHOOL]).play("1 2002 E008").relist(5, [Site("s1", 2002)]).until(40)
    assert [event.site for event in timeline.of_kind("raised")] == ["s1"]


def test_a_new_heartbeat_raises_no_silence_in_the_past():
    timeline = Timeline([Site("m", 1, kind=Kind.MOTOR)])
    timeline.relist(90_000, [Site("m", 1, kind=Kind.MOTOR, heartbeat_hours=1)])
    assert timeline.story() == ["90000 1 raised silent"]


def test_a_removed_site_raises_nothing_until_it_speaks_again():
    timeline = Timeline([SCHOOL]).play("0 1001 E008").relist(5, []).until(200_000)
    assert timeline.story() == []
    assert not timeline.play("200001 1001 E007").site(1001).listed


def test_an_unlisted_sender_never_takes_a_listed_id():
    timeline = opened([Site("7777", 1001)], issi=7777)
    assert timeline.site("7777").state == "unknown"
    assert timeline.site("issi-7777").state == "sabotage"
    timeline = opened([], issi=7777).relist(5, [Site("7777", 1001)])
    assert timeline.site("issi-7777").state == "sabotage"


def test_a_new_kind_that_changes_the_state_makes_an_event():
    timeline = Timeline([SCHOOL]).play("0 1001 E008").until(40)
    timeline.relist(50, [Site("s1", 1001, kind=Kind.MOTOR)])
    assert timeline.of_kind("site_changed")[0].detail["state"] == "unavailable"
