"""Ways to spoil good evidence, each with the check that has to notice."""

import json
from dataclasses import replace

from tests.soak import checks
from tests.soak.telling_spoilers import TELLING_SPOILERS


def _statuses_of_a_site(it):
    statuses = [event for event in it.events if event["event"] == "status"]
    return [event for event in statuses if event["site"] == statuses[0]["site"]]


def lose_at_mqtt(it):
    gone = _statuses_of_a_site(it)[0]
    return replace(it, arrivals=[arrival for arrival in it.arrivals if arrival.event != gone])


def misroute_at_mqtt(it):
    return replace(it, arrivals=[one._replace(topic="sirens/site/x/status") for one in it.arrivals])


def delay_at_mqtt(it):
    late = _statuses_of_a_site(it)[0]
    return replace(it, arrivals=sorted(it.arrivals, key=lambda arrival: arrival.event == late))


def overtake_with_no_denial(it):
    second = _statuses_of_a_site(it)[1]
    early = next(arrival for arrival in it.arrivals if arrival.event == second)
    return replace(it, arrivals=[early._replace(at=0), *it.arrivals])


def lose_at_influx(it):
    return replace(it, status_points=it.status_points[1:])


def double_at_influx(it):
    point = it.status_points[0]
    return replace(it, status_points=[*it.status_points, point | {"time": point["time"] + 1}])


def reverse_at_influx(it):
    return replace(it, status_points=[one | {"id": -one["id"]} for one in it.status_points])


def reuse_an_id_at_mqtt(it):
    first = it.arrivals[0]
    return replace(it, arrivals=[*it.arrivals, first._replace(event=first.event | {"issi": 1})])


def reuse_an_id_at_influx(it):
    return replace(it, status_points=[*it.status_points, it.status_points[0] | {"code": "FFFF"}])


def publish_before_writing(it):
    return replace(it, events=it.events[:-1])


def garble_a_message(it):
    return replace(it, messages=[it.messages[0] | {"code": 0}, *it.messages[1:]])


def repeat_a_message(it):
    return replace(it, messages=[it.messages[0], *it.messages])


def lose_while_listening(it):
    spells = checks.deaf_spells(it)
    heard = next(status for status in it.sent if not checks.is_inside(status, spells))
    return replace(it, messages=[row for row in it.messages if row["destination"] != heard.serial])


def forget_the_spells(it):
    return replace(it, events=[event for event in it.events if event["event"] != "not_listening"])


def forget_to_raise(it):
    return replace(it, events=[event for event in it.events if event["event"] != "raised"])


def take_for_a_copy(it):
    return replace(it, messages=[row | {"verdict": "copy"} for row in it.messages])


def retain_a_false_off(it):
    topic = next(key for key, text in it.retained.items() if "/fault/" in key and text == "ON")
    return replace(it, retained=it.retained | {topic: "OFF"})


def retain_a_stale_state(it):
    topic = next(topic for topic in it.retained if topic.endswith("/state"))
    stale = json.loads(it.retained[topic]) | {"last_heard": None}
    return replace(it, retained=it.retained | {topic: json.dumps(stale)})


def hide_a_fault_from_metrics(it):
    key = next(key for key, value in it.metrics.items() if key[0] == "siren_fault_active" and value)
    return replace(it, metrics=it.metrics | {key: 0.0})


def paint_the_board_green(it):
    return replace(it, board={site: state | {"state": "ok"} for site, state in it.board.items()})


def log_a_traceback(it):
    return replace(it, log=f"{it.log}Traceback (most recent call last):\n")


SPOILERS = {
    checks.mqtt_has_every_event: (lose_at_mqtt, misroute_at_mqtt),
    checks.mqtt_is_in_order: (delay_at_mqtt, overtake_with_no_denial),
    checks.influx_has_every_event: (lose_at_influx, double_at_influx),
    checks.influx_is_in_order: (reverse_at_influx,),
    checks.ids_are_never_reused: (
        *(reuse_an_id_at_mqtt, reuse_an_id_at_influx, publish_before_writing),
    ),
    checks.journal_has_only_what_was_sent: (garble_a_message, repeat_a_message),
    checks.losses_lie_in_spells: (lose_while_listening, forget_the_spells),
    checks.events_agree_with_replay: (forget_to_raise, take_for_a_copy),
    checks.retained_topics_agree_with_replay: (retain_a_false_off, retain_a_stale_state),
    checks.metrics_agree_with_replay: (hide_a_fault_from_metrics,),
    checks.board_agrees_with_replay: (paint_the_board_green,),
    checks.log_has_no_traceback: (log_a_traceback,),
    **TELLING_SPOILERS,
}
