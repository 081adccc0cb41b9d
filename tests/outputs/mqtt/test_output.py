import json

from jinja2 import Template

from gateway.fleet.vocabulary import Fault
from gateway.radio.state import RadioState
from tests.support.mosquitto import ALLOW_ALL
from tests.support.waiting import eventually


def ids(subscriber, pattern="sirens/site/#"):
    return [payload["id"] for payload in subscriber.payloads(pattern)]


def test_each_event_goes_to_its_topic(rig):
    broker = rig.broker()
    heard = broker.subscribe()
    output = rig.start(broker.url)
    expected = {
        "sirens/site/s001/status": rig.feed.add_status(),
        "sirens/site/s001/event": rig.feed.add("raised", fault="mains"),
        "sirens/site/Süd 1%2F%2B%23%25%0A/event": rig.feed.add("blip", "Süd 1/+#%\n", activation=4),
        "sirens/gateway/event": rig.feed.add("not_listening", None),
        "sirens/activation/4": rig.feed.add("activation_opened", None, activation=4),
    }
    eventually(lambda: rig.feed.position == 5)
    heard.sync()
    for topic, event in expected.items():
        assert heard.payloads(topic) == [event.as_json()]
    assert not expected.keys() & broker.retained().keys()
    assert (output.delivered, output.failures, output.protocol) == (5, 0, "5")


def test_a_burst_arrives_once_and_in_order(rig):
    broker = rig.broker()
    heard = broker.subscribe("sirens/site/#")
    rig.start(broker.url)
    for n in range(1000):
        rig.feed.add_status(f"s{n % 7}")
        rig.feed.add("raised", f"s{n % 7}")
    eventually(lambda: rig.feed.backlog == 0)
    heard.sync()
    assert ids(heard) == list(range(1, 2001))


def test_only_changed_retained_topics_are_sent_again(rig):
    broker = rig.broker()
    rig.show("s001")
    rig.start(broker.url)
    eventually(lambda: len(broker.retained("sirens/site/#")) == 1 + len(Fault))
    heard = broker.subscribe("sirens/site/#")
    rig.show("s001", "degraded", ["mains"])
    eventually(lambda: "ON" in heard.texts("sirens/site/s001/fault/mains"))
    rig.show("s001", "degraded", ["mains"], last_heard=0.0)
    eventually(lambda: heard.payloads("sirens/site/s001/state")[-1]["last_heard"] < "1971")
    heard.sync()
    live = [m.topic.removeprefix("sirens/site/s001/") for m in heard.messages if not m.retained]
    assert live == ["state", "fault/mains", "state"]


def test_a_removed_site_is_cleared_even_if_it_left_while_disconnected(rig):
    broker = rig.broker()
    rig.show("s001")
    rig.show("s002")
    output = rig.start(broker.url, home_assistant=True)
    eventually(lambda: len(broker.retained("homeassistant/#")) == 3)
    rig.view.update_sites([], removed=["s001"])
    rig.view.announce()
    eventually(lambda: not broker.retained("sirens/site/s001/#"))
    rig.stop(output)
    rig.view.update_sites([], removed=["s002"])
    rig.start(broker.url, home_assistant=True)
    eventually(lambda: not broker.retained("sirens/site/#"))
    assert len(broker.retained("homeassistant/#")) == 1


def test_a_live_sabotage_overtakes_the_event_backlog(rig):
    broker = rig.broker()
    heard = broker.subscribe("sirens/site/#")
    for _ in range(3000):
        rig.feed.add_status()
    rig.show("s002", "sabotage", ["sabotage"])
    rig.start(broker.url)
    eventually(lambda: len(heard.messages) > 200)
    topics = [message.topic for message in heard.messages[:200]]
    assert "sirens/site/s002/fault/sabotage" in topics


def test_a_status_and_the_worst_site_overtake_bulk_state(rig):
    broker = rig.broker()
    heard = broker.subscribe("sirens/site/#")
    for n in range(1000):
        rig.show(f"s{n}", "sabotage" if n == 500 else "ok")
    rig.feed.add_status()
    rig.start(broker.url)
    eventually(lambda: len(heard.messages) > 30)
    topics = {message.topic for message in heard.messages[:30]}
    assert {"sirens/site/s001/status", "sirens/site/s500/state"} <= topics


def test_an_outage_loses_nothing_and_logs_little(rig, caplog):
    broker = rig.broker(persistence=True)
    heard = broker.subscribe("sirens/site/+/status", durable=True)
    output = rig.start(broker.url)
    eventually(lambda: output.connected)
    broker.stop()
    for _ in range(200):
        rig.feed.add_status()
    eventually(lambda: output.failures >= 4)
    assert (output.connected, rig.feed.position) == (False, 0)
    broker.start()
    eventually(lambda: ids(heard) == list(range(1, 201)))
    eventually(lambda: output.problem is None)
    assert 1 <= len(caplog.records) <= 4


def test_a_broker_that_forgot_everything_is_told_again(rig):
    broker = rig.broker()
    rig.show("s001", "degraded", ["battery"])
    rig.start(broker.url)
    eventually(lambda: len(broker.retained()) == 4 + len(Fault))
    before = broker.retained()
    assert json.loads(before["sirens/gateway/radio/main"])["up"]
    broker.kill()
    broker.start()
    eventually(lambda: broker.retained() == before)


def test_a_denied_event_is_kept_and_not_overtaken(rig):
    broker = rig.broker(acl=f"topic deny sirens/site/+/event\n{ALLOW_ALL}")
    heard = broker.subscribe("sirens/site/s001/#")
    rig.feed.add_status()
    rig.feed.add("raised", fault="sabotage")
    rig.feed.add_status()
    output = rig.start(broker.url)
    eventually(lambda: output.failures >= 2)
    assert "sirens/site/s001/event (Not authorized)" in output.problem
    assert (rig.feed.position, ids(heard)) == (1, [1])
    rig.show("s002", "sabotage", ["sabotage"])
    eventually(lambda: broker.retained().get("sirens/site/s002/fault/sabotage") == "ON")
    broker.set_acl(ALLOW_ALL)
    eventually(lambda: rig.feed.position == 3 and output.problem is None)
    heard.sync()
    assert ids(heard) == [1, 2, 3]
    assert (output.delivered, output.rejected) == (3, 0)


def test_denied_retained_topics_block_no_event_and_follow_later(rig):
    broker = rig.broker(acl="topic readwrite sirens/#")
    for n in range(40):
        rig.show(f"s{n}")
    output = rig.start(broker.url, home_assistant=True)
    eventually(lambda: output.failures > 40)
    rig.feed.add_status()
    eventually(lambda: rig.feed.position == 1)
    eventually(lambda: "homeassistant/device/" in output.problem)
    broker.set_acl(ALLOW_ALL)
    eventually(lambda: output.problem is None)
    assert len(broker.retained("homeassistant/#")) == 41


def test_an_event_too_large_for_the_broker_is_set_aside(rig):
    broker = rig.broker(extra="max_packet_size 1000")
    rig.feed.add("activation_closed", None, activation=1, results="x" * 2000)
    rig.feed.add_status()
    output = rig.start(broker.url)
    eventually(lambda: rig.feed.position == 2)
    assert (output.delivered, output.rejected) == (1, 1)


def test_home_assistant_shows_nothing_as_fine_that_is_not_known_to_be(rig):
    broker = rig.broker()
    rig.show("s001", "unknown", ["silent"], last_heard=None, doubt="never_heard")
    output = rig.start(broker.url, home_assistant=True)

    def shown():
        """The site's entities, worked out from the retained topics as Home Assistant does."""
        retained = broker.retained()
        configs = [json.loads(text) for topic, text in retained.items() if "/config" in topic]
        assert len(configs) == 2
        (config,) = (config for config in configs if config["dev"]["name"] == "Rathaus")
        for source in config["availability"]:
            if retained[source["topic"]] != source.get("payload_available", "online"):
                return {"state": "unavailable"}
        state = json.loads(retained[config["state_topic"]])
        return {
            key: Template(entity["value_template"]).render(value_json=state)
            for key, entity in config["cmps"].items()
        }

    assert set(eventually(shown).values()) == {
        "Unbekannt",
        "Noch nie gehört",
        "None",
        "2026-03-12T10:00:00.000Z",
    }
    rig.show("s001", "degraded", ["mains"], doubt="long_quiet")
    eventually(lambda: shown()["doubt"] == "Lange nicht gehört")
    assert (shown()["mains"], shown()["sabotage"]) == ("ON", "None")
    rig.show("s001", "degraded", ["mains"])
    eventually(lambda: shown()["doubt"] == "Kein Zweifel")
    assert (shown()["state"], shown()["doubt_since"]) == ("Eingeschränkt", "None")
    assert (shown()["mains"], shown()["sabotage"]) == ("ON", "OFF")
    for up in (False, True):
        rig.view.radios = (RadioState("main", up=up),)
        rig.view.announce()
        eventually(lambda up=up: (shown()["state"] != "unavailable") == up)
    rig.stop(output)
    assert shown() == {"state": "unavailable"}


def test_a_broker_that_hangs_up_on_denied_discovery_still_gets_events_and_state(rig):
    broker = rig.broker(acl="topic readwrite sirens/#", extra="max_queued_messages 0")
    for n in range(20):
        rig.show(f"s{n}")
    output = rig.start(broker.url, home_assistant=True)
    eventually(lambda: output.problem)
    for _ in range(500):
        rig.feed.add_status()
    eventually(lambda: rig.feed.position == 500)
    eventually(lambda: len(broker.retained("sirens/site/+/state")) == 20)


def test_a_removed_site_leaves_home_assistant_before_its_state_is_cleared(rig):
    broker = rig.broker()
    rig.show("s001")
    rig.start(broker.url, home_assistant=True)
    eventually(lambda: len(broker.retained("homeassistant/#")) == 2)
    heard = broker.subscribe()
    rig.view.update_sites([], removed=["s001"])
    rig.view.announce()
    eventually(lambda: "" in heard.texts("sirens/site/s001/state"))
    first, second, *_ = (it.topic for it in heard.messages if not it.text)
    assert (first.split("/")[0], second) == ("homeassistant", "sirens/site/s001/state")
