from itertools import accumulate

from hypothesis import given
from hypothesis import strategies as st

from gateway.fleet.copies import CopyFilter
from gateway.fleet.messages import Status
from gateway.fleet.site import Site
from tests.support.timeline import Timeline


def timed(gaps, *parts):
    steps = st.lists(st.tuples(st.sampled_from(gaps), *parts), max_size=60)
    return steps.map(
        lambda rows: [
            (time, *row[1:])
            for time, row in zip(accumulate(row[0] for row in rows), rows, strict=True)
        ]
    )


ISSIS = st.sampled_from([1001, 1002, 7777])
CODES = st.integers(0xE000, 0xE00F)
TRAFFIC = timed([0, 1, 11, 30, 90, 600, 94000], ISSIS, CODES)


@given(timed([0, 1, 4, 10], st.integers(1, 2), st.integers(1, 3), st.integers(1, 3)))
def test_copies_follow_the_rule_as_it_is_written(rows):
    copies, accepted = CopyFilter(10), []
    for time, issi, code, path in rows:
        own = [it for it in accepted if it["issi"] == issi]
        recent = [it for it in own if it["code"] == code and time - it["time"] <= 10]
        owed = [it for it in recent if path not in it["paths"]]
        expected = bool(owed) or any(it is own[-1] for it in recent)
        if owed:
            owed[0]["paths"].add(path)
        elif not expected:
            accepted.append({"issi": issi, "code": code, "time": time, "paths": {path}})
        assert copies.is_copy(Status(issi, code, "main", path), time) == expected


@given(TRAFFIC)
def test_every_accepted_opening_is_raised_and_stays_an_alarm(rows):
    timeline, opened = Timeline(), []
    for time, issi, code in rows:
        if timeline.hear(time, issi, code) == "accepted" and code == 0xE007:
            opened.append(issi)
        assert all(timeline.site(it).state == "sabotage" for it in opened)
    raised = [it.issi for it in timeline.of_kind("raised") if it.detail["fault"] == "sabotage"]
    assert raised == opened


@given(TRAFFIC)
def test_the_events_alone_tell_the_state(rows):
    timeline = Timeline()
    for row in rows:
        timeline.hear(*row)
    events = timeline.all_events()
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert [event.time for event in events] == sorted(event.time for event in events)
    for state in timeline.fleet.states():
        own = [event for event in events if event.site == state.site.id]
        told = ["unknown", *(it.detail["state"] for it in own if "state" in it.detail)]
        last = {it.detail["fault"]: it.kind for it in own if it.kind in ("raised", "cleared")}
        assert told[-1] == state.state
        assert {fault for fault, kind in last.items() if kind == "raised"} == set(state.faults)


@given(timed([11, 30, 90, 600, 94000], ISSIS, CODES, st.booleans()))
def test_restarts_change_nothing(rows):
    steady, restarted = Timeline(), Timeline()
    for time, issi, code, restart in rows:
        for timeline in (steady, restarted):
            timeline.hear(time, issi, code)
        if restart:
            restarted.restart(time + 5)
            steady.until(time + 5)
    assert restarted.all_events() == steady.all_events()
    assert restarted.fleet.states() == steady.fleet.states()


LISTS = st.lists(
    st.builds(Site, st.sampled_from("1234"), st.integers(1, 4), st.sampled_from(["", "x", "y"])),
    unique_by=(lambda site: site.id, lambda site: site.issi),
)


@given(st.lists(st.tuples(LISTS, st.integers(1, 4), st.booleans()), max_size=8))
def test_an_opening_reaches_the_right_site_whatever_the_list_was_before(steps):
    timeline = Timeline([])
    for number, (sites, issi, restart) in enumerate(steps):
        timeline.relist(number * 20, sites)
        if restart:
            timeline.restart(number * 20)
        timeline.hear(number * 20, issi, 0xE008)  # its delay runs across the next list
        timeline.hear(number * 20, issi, 0xE007)
        states = timeline.fleet.states()
        assert {state.site for state in states if state.listed} == set(sites)
        assert [state.state for state in states if state.site.issi == issi] == ["sabotage"]
        assert not set(timeline.fleet.abandoned_ids()) & {state.site.id for state in states}
