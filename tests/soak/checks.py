"""What must hold at the end. Each check yields a line for every breach."""

import json
import math
from collections import defaultdict
from itertools import pairwise, zip_longest

from gateway.fleet.instant import parse_time
from gateway.fleet.vocabulary import LATCHED_FAULTS, Fault
from tests.soak.clock import true_time
from tests.soak.replay import RULED
from tests.soak.telling_checks import TELLING_CHECKS

_ROUNDING = 0.001  # events bear whole milliseconds
_UNDER_WAY = 1.0  # how long after an ACL was mended its effects may still arrive


def mqtt_has_every_event(it):
    arrived = {arrival.event["id"] for arrival in it.arrivals}
    yield from (f"{event} never arrived" for event in it.events if event["id"] not in arrived)
    for topic, event, _ in it.arrivals:
        leaf = "status" if event["event"] == "status" else "event"
        if "site" in event and topic != f"sirens/site/{event['site']}/{leaf}":
            yield f"{event} arrived on {topic}"


def mqtt_is_in_order(it):
    """An event may come early only as an ACL changes, and must then come again in its place."""
    arrived = _by_site(arrival.event for arrival in it.arrivals)
    for site, events in _by_site(it.events).items():
        ids = (event["id"] for event in arrived[site])
        if stray := next((event for event in events if event["id"] not in ids), None):
            yield f"{stray} did not arrive after its site's earlier events"
    denials = [fault for fault in it.struck if fault.kind.name == "deny_by_acl"]
    for early in early_arrivals(it):
        if not any(fault.began <= early.at <= fault.ended + _UNDER_WAY for fault in denials):
            yield f"{early.event} overtook an earlier event of its site"


def influx_has_every_event(it):
    times = defaultdict(list)
    for point in (*it.status_points, *it.event_points):
        times[point["id"]].append(point["time"] // 10**6)
    for event in it.events:
        if times[event["id"]] != [round(parse_time(event["time"]) * 1000)]:
            yield f"{event} has points at {times[event['id']]} ms"


def influx_is_in_order(it):
    """By the points' times, once the clock's jumps are taken out."""
    for site, points in _by_site(it.status_points).items():
        by_time = sorted(points, key=lambda point: _true_nanoseconds(point["time"]))
        for first, second in pairwise(by_time):
            if first["id"] > second["id"]:
                yield f"{site}: status {first['id']} lies before {second['id']}"


def ids_are_never_reused(it):
    """Whatever was published under an id, at any time, is what the journal has under it."""
    journal = {event["id"]: event for event in it.events}
    for _, event, _ in it.arrivals:
        if event != journal.get(event["id"]):
            yield f"MQTT got {event}; the journal has {journal.get(event['id'])}"
    for point in (*it.status_points, *it.event_points):
        event = journal.get(point["id"], {})
        if any(point[key] != event.get(key) for key in point.keys() - {"time"}):
            yield f"InfluxDB has {point}; the journal has {event}"


def journal_has_only_what_was_sent(it):
    sent = {(status.serial, status.issi, status.code) for status in it.sent}
    for row in it.messages:
        if (row["destination"], row["issi"], row["code"]) not in sent:
            yield f"{row} was never sent"
    for first, second in pairwise(it.messages):
        if first["destination"] >= second["destination"]:
            yield f"{second} is repeated or out of order"


def losses_lie_in_spells(it):
    spells = deaf_spells(it)
    for status in lost(it):
        if not is_inside(status, spells):
            gap = min((abs(status.began - edge) for spell in spells for edge in spell), default=0)
            yield f"{status} is lost, {gap:.3f} s from the nearest spell of not listening"


def events_agree_with_replay(it):
    for row, verdict in zip(it.messages, it.replayed_verdicts, strict=False):
        if row["verdict"] != verdict:
            yield f"{row} is {verdict} in the replay"
    stored, replayed = _stories(it.events), _stories(it.replayed_events)
    for site in sorted(stored.keys() | replayed.keys()):
        for number, pair in enumerate(zip_longest(stored.get(site, ()), replayed.get(site, ()))):
            if pair[0] != pair[1]:
                yield f"{site}: event {number} is {pair[0]}, and {pair[1]} in the replay"
                break


def retained_topics_agree_with_replay(it):
    expected = {"sirens/gateway/status": "online", "sirens/gateway/listening": "ON"}
    for state in it.replayed_states:
        site = f"sirens/site/{state.site.id}"
        expected[f"{site}/state"] = _gist(state.as_json())
        expected |= {f"{site}/fault/{f}": "ON" if f in state.faults else "OFF" for f in Fault}
    found = {
        topic: _gist(json.loads(text)) if topic.endswith("/state") else text
        for topic, text in it.retained.items()
        if "/gateway/radio/" not in topic
    }
    yield from _differences(found, expected)


def metrics_agree_with_replay(it):
    expected = {("siren_gateway_listening", None, None): 1}
    for state in it.replayed_states:
        site = state.site.id
        expected["siren_site_state", site, None] = state.state.number
        expected["siren_site_can_sound", site, None] = state.can_sound
        if state.last_heard is not None:
            expected["siren_last_heard_timestamp_seconds", site, None] = state.last_heard
        for fault in Fault:
            expected["siren_fault_active", site, fault] = fault in state.faults
        for fault in LATCHED_FAULTS:
            expected["siren_fault_unacknowledged", site, fault] = fault in state.unacknowledged
    names = {name for name, _, _ in expected}
    found = {key: value for key, value in it.metrics.items() if key[0] in names}
    yield from _differences(found, expected)


def board_agrees_with_replay(it):
    expected = {state.site.id: _gist(state.as_json()) for state in it.replayed_states}
    yield from _differences({site: _gist(state) for site, state in it.board.items()}, expected)


def log_has_no_traceback(it):
    if (start := it.log.find("Traceback")) >= 0:
        yield it.log[start : start + 2000]


CHECKS = (
    *(mqtt_has_every_event, mqtt_is_in_order, influx_has_every_event, influx_is_in_order),
    *(ids_are_never_reused, journal_has_only_what_was_sent, losses_lie_in_spells),
    *(events_agree_with_replay, retained_topics_agree_with_replay, metrics_agree_with_replay),
    *(board_agrees_with_replay, log_has_no_traceback, *TELLING_CHECKS),
)


def breaches(evidence):
    """By the name of the check; empty if all is well."""
    return {check.__name__: lines for check in CHECKS if (lines := list(check(evidence)))}


def lost(it):
    journalled = {row["destination"] for row in it.messages}
    return [status for status in it.sent if status.serial not in journalled]


def deaf_spells(it):
    """As the journal's events tell them, in the machine's time."""
    spells = []
    for event in it.events:
        if event["event"] == "not_listening":
            spells.append((true_time(parse_time(event["time"])), math.inf))
        elif event["event"] == "listening" and spells:
            spells[-1] = (spells[-1][0], min(spells[-1][1], true_time(parse_time(event["time"]))))
    return spells


def is_inside(status, spells):
    return any(
        start - _ROUNDING <= status.ended and status.began <= end + _ROUNDING
        for start, end in spells
    )


def early_arrivals(it):
    """Those that came while the event before them, of the same site, was still missing."""
    before = {
        second["id"]: first["id"]
        for events in _by_site(it.events).values()
        for first, second in pairwise(events)
    }
    seen, early = set(), []
    for arrival in it.arrivals:
        number = arrival.event["id"]
        if number in before and not seen & {before[number], number}:
            early.append(arrival)
        seen.add(number)
    return early


def _by_site(items):
    grouped = defaultdict(list)
    for item in items:
        if item.get("site"):
            grouped[item["site"]].append(item)
    return grouped


def _true_nanoseconds(time):
    seconds = time // 10**9
    return time + round(true_time(seconds) - seconds) * 10**9


def _stories(events):
    ruled = _by_site(event for event in events if event["event"] in RULED)
    return {
        site: [[event.get(key) for key in ("event", "code", "fault", "state")] for event in own]
        for site, own in ruled.items()
    }


def _gist(state):
    """Without event ids, which a replay counts differently: it has no spells of not listening."""
    keys = ("state", "can_sound", "faults", "unacknowledged", "last_heard")
    flags = ("fault", "active", "unacknowledged", "flapping")
    return {key: state[key] for key in keys} | {
        "alarms": [[alarm[flag] for flag in flags] for alarm in state["alarms"]],
        "missed_opening": bool(state["missed_opening"]),
    }


def _differences(found, expected):
    for key in sorted(found.keys() | expected.keys(), key=str):
        ours, theirs = found.get(key), expected.get(key)
        both_times = isinstance(ours, float) and isinstance(theirs, float)
        if abs(ours - theirs) > _ROUNDING if both_times else ours != theirs:
            yield f"{key} is {ours}, and {theirs} in the replay"
