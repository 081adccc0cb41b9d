from datetime import time
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import PRESETS, ActivationRules
from gateway.fleet.instant import format_time, parse_time
from gateway.fleet.messages import Callout, PocsagCall, Status, TextStatus, UndecodableCallout
from gateway.fleet.refusals import RefusedError
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Kind
from tests.support.timeline import START, Timeline

BERLIN = ZoneInfo("Europe/Berlin")
SITES = [
    Site("a", 1, addresses=(0x190, 0x191), rics=(100, 101), municipality="Nord"),
    Site("b", 2, kind=Kind.MOTOR, addresses=(0x190,), rics=(100,), municipality="Nord"),
    Site("c", 3, addresses=(0x200,), rics=(300,)),
    Site("mast", 4, kind=Kind.REPEATER, rics=(100,)),
]


class Alarms(Timeline):
    def __init__(self, sites=SITES, **rules):
        super().__init__(sites, activations=ActivationRules(**rules))

    def callout(self, seconds, *sub_addresses, number=1, sender=9000, **more):
        self.fleet.hear(Callout(sender, number, sub_addresses, **more), self.at(seconds))
        return self

    def pocsag(self, seconds, ric, function):
        self.fleet.hear(PocsagCall(ric, function), self.at(seconds))
        return self

    def expect(self, seconds, programme, sites="abc", window=None):
        now = self.until(seconds).at(seconds)
        self.fleet.announcements.expect(programme, list(sites), now, "desk", window)
        return self

    def outcomes(self, kind="activation_closed"):
        events = self.until(3000).of_kind(kind)
        return [(it.time - START, it.detail["programme"], it.detail["results"]) for it in events]


def test_only_callouts_to_the_named_groups_count_or_accuse():
    alarms = Alarms(groups={9100}, authorised_senders={9000})
    alarms.callout(0, 0x3000, group=9200).callout(1, 0x3000, sender=666, group=9200)
    alarms.fleet.hear(UndecodableCallout(666, "too short", 9200), alarms.at(2))
    alarms.callout(3, 0x3000, group=9100).callout(500, 0x4000)
    assert [it[:2] for it in alarms.outcomes()] == [(123, "warning"), (620, "all_clear")]
    assert alarms.of_kind("unauthorised_callout") == alarms.of_kind("undecodable_callout") == []


@pytest.mark.parametrize(
    ("is_alert", "kind"), [(True, "unauthorised_callout"), (False, "undecodable_callout")]
)
def test_an_undecodable_callout_accuses_only_if_it_is_an_alert(is_alert, kind):
    alarms = Alarms(authorised_senders={9000})
    alarms.fleet.hear(UndecodableCallout(1, "too short", 9100, is_alert), alarms.at(0))
    events = alarms.until(1).of_kind("unauthorised_callout") + alarms.of_kind("undecodable_callout")
    assert [it.kind for it in events] == [kind]


def test_in_hessen_the_token_is_the_programme_and_tells_a_repeat_from_a_new_alarm():
    alarms = Alarms(by_token=True).callout(0, 0x190).callout(1, 0x200, token="$2000").restart(2)
    alarms.callout(130, 0x200, token="$2000").callout(200, 0x200, token="$2001")
    assert [(it[1], *it[2]) for it in alarms.outcomes()] == [("warning", "c"), ("all_clear", "c")]


def test_a_warning_names_who_failed_and_who_stayed_silent():
    alarms = Alarms().callout(0, 0x3000).play("10 1 E000", "30 2 E001")
    (state,) = alarms.fleet.overall().activations
    assert (state.tally["waiting"], state.alerting) == (1, ())
    assert alarms.until(120).fleet.overall().activations[0].alerting == ("b", "c")
    results = {"a": "triggered", "b": "not_triggered", "c": "no_reply"}
    assert alarms.outcomes() == [(120, "warning", results)]
    assert [it.detail["tally"]["waiting"] for it in alarms.of_kind("activation_tally")] == [2, 1]
    assert alarms.until(4000).restart(4000).fleet.overall().activations == ()


def test_the_first_matching_sub_address_counts_for_a_site():
    outcomes = Alarms().callout(0, 0x2191, 0x3190, 0x1FFF, 0x4555).outcomes()
    assert [(programme, list(results)) for _, programme, results in outcomes] == [
        ("fire", ["a"]),
        ("warning", ["b"]),
    ]


def test_presets_and_exceptions_name_the_programme():
    rules = {"programmes": PRESETS["rlp"].programmes, "exceptions": {0x0065: ("fire", 0x200)}}
    outcomes = Alarms(**rules).callout(0, 0x6191, 0xF190, 0x0065).outcomes()
    assert [it[1] for it in outcomes] == ["shelter_indoors", "programme_15", "fire"]


def test_a_repeat_is_no_new_activation_but_a_new_alarm_is():
    alarms = Alarms().callout(0, 0x3000).callout(5, 0x3000, number=2).restart(100)
    alarms.callout(200, 0x3000).callout(210, 0x3000, number=3)
    assert [it[0] for it in alarms.outcomes()] == [120, 330]


def test_a_stranger_s_callout_opens_nothing_and_is_reported_once():
    alarms = Alarms(authorised_senders=frozenset({9000}))
    alarms.callout(0, 0x3000, sender=666).callout(1, 0x3000, sender=666).restart(2)
    assert [it.sender for it in alarms.fleet.overall().intruders] == [666]
    alarms.callout(3, 0x3000)  # not taken for a repeat of the stranger's
    assert [it.detail["sub_addresses"] for it in alarms.of_kind("unauthorised_callout")] == [
        ["3000"]
    ]
    assert [it[0] for it in alarms.outcomes()] == [123]
    assert alarms.until(3600).fleet.overall().intruders == ()


def test_a_callout_that_cannot_be_decoded_is_reported():
    alarms = Alarms()
    for second in (0, 1):
        alarms.fleet.hear(UndecodableCallout(9000, "too short"), alarms.at(second))
    assert [it.detail["reason"] for it in alarms.of_kind("undecodable_callout")] == ["too short"]


class TestPocsag:
    def test_repeats_and_the_calls_of_one_alarm_are_one_activation(self):
        alarms = Alarms().pocsag(0, 100, 1).pocsag(2, 300, 1).pocsag(4, 999, 1).pocsag(230, 100, 1)
        assert [(it[1], list(it[2])) for it in alarms.outcomes()] == [("fire", ["a", "b", "c"])]

    @pytest.mark.parametrize(("callout", "call"), [(0, 20), (20, 0), (0, 200), (200, 0)])
    def test_both_paths_are_one_activation(self, callout, call):
        alarms = Alarms()
        for second in sorted((callout, call)):
            alarms.callout(second, 0x3190) if second == callout else alarms.pocsag(second, 100, 2)
        assert len(alarms.outcomes()) == 1

    def test_the_watch_tells_of_silence_and_of_its_end(self):
        alarms = Alarms(pocsag_watch=900, pocsag_watch_rics=frozenset({8}))
        alarms.pocsag(500, 8, 0).pocsag(1000, 999, 0).until(2000).restart(2000)
        assert alarms.fleet.overall().pocsag_silent
        events = alarms.pocsag(2500, 8, 0).all_events()
        told = [(it.time - START, it.kind) for it in events if it.kind.startswith("pocsag")]
        assert told == [(1400, "pocsag_silent"), (2500, "pocsag_heard")]


class TestReplies:
    def test_a_stored_alarm_gets_the_lock_out_too(self):
        alarms = Alarms().callout(0, 0x3190).play("10 1 E002", "20 2 E002", "170 1 E000")
        assert alarms.outcomes() == [(240, "warning", {"a": "triggered", "b": "busy_stored"})]

    def test_a_late_one_corrects_the_result(self):
        alarms = Alarms().callout(0, 0x3191).play("200 1 E000")
        assert alarms.outcomes() == [(120, "warning", {"a": "no_reply"})]
        assert alarms.outcomes("activation_corrected") == [(200, "warning", {"a": "triggered"})]

    def test_warning_and_all_clear_stay_two_and_keep_their_own(self):
        alarms = Alarms().callout(0, 0x3190).play("10 1 E002", "130 1 E000")
        alarms.callout(180, 0x4190, number=2).play("190 2 E000", "200 1 E003")
        assert alarms.outcomes() == [
            (240, "warning", {"a": "triggered", "b": "no_reply"}),
            (300, "all_clear", {"a": "busy_rejected", "b": "triggered"}),
        ]

    def test_a_busy_that_overtakes_belongs_to_the_second_alarm(self):
        alarms = Alarms().callout(0, 0x2191).callout(20, 0x3191, number=2)
        outcomes = alarms.play("25 1 E002", "40 1 E000").outcomes()
        assert [it[2] for it in outcomes] == [{"a": "triggered"}, {"a": "busy_stored"}]

    def test_alone_they_call_nobody_missing(self):
        alarms = Alarms().play("0 1 E000", "50 2 E001", "200 1 E000")
        assert alarms.outcomes() == [
            (120, "unknown", {"a": "triggered", "b": "not_triggered"}),
            (320, "unknown", {"a": "triggered"}),
        ]

    def test_that_outran_their_announcement_are_adopted(self):
        alarms = Alarms().play("0 1 E000").pocsag(5, 100, 2)
        assert alarms.outcomes() == [(125, "warning", {"a": "triggered", "b": "no_reply"})]

    def test_a_rush_of_late_ones_shares_its_corrections(self):
        alarms = Alarms().callout(0, 0x3000).play("200 1 E000", "200.5 2 E000", "201 3 E000")
        corrections = alarms.restart(201).outcomes("activation_corrected")
        assert [it[0] for it in corrections] == [200, 202]
        assert set(corrections[-1][2].values()) == {"triggered"}

    def test_a_stray_one_does_not_take_a_late_one_with_it(self):
        alarms = Alarms().callout(0, 0x3191).play("50 7777 E000", "130 1 E000")
        assert alarms.outcomes("activation_corrected") == [(130, "warning", {"a": "triggered"})]

    def test_go_to_a_real_alarm_before_an_expected_one(self):
        alarms = Alarms().expect(0, "test", "a", window=900).callout(60, 0x2191).play("70 1 E000")
        assert [it[1:] for it in alarms.outcomes()] == [
            ("fire", {"a": "triggered"}),
            ("test", {"a": "no_reply"}),
        ]

    def test_to_a_second_alarm_of_one_programme_are_its_own(self):
        alarms = Alarms().callout(0, 0x3191).play("10 1 E000").callout(100, 0x3191, number=2)
        outcomes = alarms.play("110 1 E003").outcomes()
        assert [it[2] for it in outcomes] == [{"a": "triggered"}, {"a": "busy_rejected"}]

    def test_follow_a_site_whose_id_changes(self):
        alarms = Alarms().callout(0, 0x3191).relist(5, [Site("new", 1)]).play("9 1 E000")
        assert alarms.outcomes() == [(120, "warning", {"new": "triggered"})]


class TestNotListening:
    @pytest.mark.parametrize(("since", "result"), [(119, "unknown"), (121, "no_reply")])
    def test_is_never_held_against_a_siren(self, since, result):
        alarms = Alarms().callout(0, 0x3190).play("10 1 E000").until(130)
        alarms.fleet.stop_listening(alarms.at(since), "noticed late")
        assert alarms.fleet.overall().activations[0].results == {"a": "triggered", "b": result}

    def test_an_open_activation_survives_a_restart(self):
        alarms = Alarms().callout(0, 0x3000).play("10 1 E000")
        alarms.fleet.stop_listening(alarms.at(20), "stopped")
        alarms.restart(30).fleet.start_listening(alarms.at(30))
        results = {"a": "triggered", "b": "triggered", "c": "unknown"}
        assert alarms.play("40 2 E000").outcomes() == [(120, "warning", results)]

    def test_a_siren_with_no_radio_or_in_maintenance_is_named_too(self):
        alarms = Alarms([Site("none", None), Site("a", 1)])
        alarms.fleet.maintenance.start(["a"], alarms.at(0), "yard", "work", START + 999)
        (state,) = alarms.callout(0, 0x3000).until(200).fleet.overall().activations
        assert state.results == {"none": "unknown", "a": "no_reply"}
        assert (state.alerting, state.in_maintenance) == (("none", "a"), ("a",))


class TestExpecting:
    def test_the_callout_joins_and_its_replies_get_their_full_time(self):
        alarms = Alarms().expect(0, "warning").callout(100, 0x3000).play("200 1 E000")
        ((closed, _, results),) = alarms.outcomes()
        assert (closed, results["a"]) == (220, "triggered")

    def test_a_callout_after_the_expectation_ran_out_is_its_own(self):
        alarms = Alarms().expect(0, "warning").callout(150, 0x3000)
        assert [it[0] for it in alarms.outcomes()] == [120, 270]

    @pytest.mark.parametrize(
        ("programme", "sites"), [("typo", "a"), ("test", ["mast"]), ("test", "x")]
    )
    def test_nonsense_is_refused(self, programme, sites):
        with pytest.raises(RefusedError):
            Alarms().expect(0, programme, sites)


class TestSchedule:
    FIRST_SATURDAY = RegularTest(BERLIN, time(12), weekday=5, week=1, area={"municipality": "Nord"})

    @pytest.mark.parametrize(
        ("test", "after", "expected"),
        [
            (FIRST_SATURDAY, "2026-03-01T00:00:00Z", "2026-03-07T11:00:00.000Z"),
            (FIRST_SATURDAY, "2026-03-07T11:00:00Z", "2026-04-04T10:00:00.000Z"),
            (RegularTest(BERLIN, time(11), 3, 2, (9,)), "2026-09-11", "2027-09-09T09:00:00.000Z"),
            (RegularTest(BERLIN, time(9), 0, -1), "2026-03-01", "2026-03-30T07:00:00.000Z"),
        ],
    )
    def test_follows_local_time(self, test, after, expected):
        assert format_time(test.next_after(parse_time(after))) == expected

    def test_opens_once_also_when_the_clock_is_set_back_over_it(self):
        due = parse_time("2026-04-04T10:00:00Z") - START
        alarms = Alarms(schedule=(self.FIRST_SATURDAY,)).until(due + 200)
        alarms.wall_offset -= 1000
        (closed,) = alarms.until(due + 300).until(due + 5000).of_kind("activation_closed")
        assert closed.detail["opened"] == "2026-04-04T10:00:00.000Z"
        assert (closed.detail["sources"], list(closed.detail["results"])) == (
            ["schedule"],
            ["a", "b"],
        )

    def test_a_clock_that_jumps_over_years_of_tests_opens_none(self):
        alarms = Alarms(schedule=(self.FIRST_SATURDAY,))
        alarms.wall_offset += 10**8
        assert alarms.outcomes() == []


def test_a_text_counts_only_from_a_listed_site():
    alarms = Alarms()
    verdicts = [alarms.fleet.hear(TextStatus(Status(it, 0xE007)), alarms.at(0)) for it in (1, 99)]
    assert verdicts == ["accepted", "other"]


HEARD = st.one_of(
    st.builds(Status, st.integers(1, 3), st.integers(0xE000, 0xE003)),
    st.builds(PocsagCall, st.sampled_from([100, 101, 300]), st.integers(2, 3)),
    st.builds(
        Callout, st.just(9000), st.integers(1, 2), st.tuples(st.sampled_from([0x3000, 0x4190]))
    ),
)


@given(st.lists(st.tuples(st.sampled_from([11, 60, 130, 700]), HEARD, st.booleans()), max_size=25))
def test_every_activation_closes_once_claims_only_what_was_heard_and_survives_restarts(steps):
    steady, restarted, now, replies = Alarms(), Alarms(), 0, set()
    for gap, heard, restart in steps:
        now += gap
        for alarms in (steady, restarted):
            alarms.fleet.hear(heard, alarms.at(now))
        if isinstance(heard, Status):
            replies.add(("abc"[heard.issi - 1], format_time(START + now), heard.code == 0xE000))
        if restart:
            restarted.restart(now)
    assert restarted.until(now + 9999).all_events() == steady.until(now + 9999).all_events()
    closed = [it.detail for it in steady.of_kind("activation_closed")]
    assert sorted(it["activation"] for it in closed) == [
        it.id for it in steady.of_kind("activation_opened")
    ]
    sounded = [
        (site, it["replied"][site], True)
        for it in closed
        for site, result in it["results"].items()
        if result == "triggered"
    ]
    assert len(set(sounded)) == len(sounded)
    assert set(sounded) <= replies
