"""A message that the broker will never take is set aside. Nothing else ever is."""

import json
import random
import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

import pytest

from gateway.fleet.vocabulary import Fault
from gateway.outputs import delivery
from gateway.outputs.mqtt import limits, rejected
from tests.support.mosquitto import Subscriber
from tests.support.nats import Nats
from tests.support.waiting import eventually

SIZE_LIMITS = pytest.mark.parametrize(
    ("option", "protocol"),
    [("message_size_limit", "5"), ("max_packet_size", "3.1.1"), ("max_packet_size", "5")],
)


def add_large(rig, size=5000):
    return rig.feed.add("activation_closed", None, activation=1, results="x" * size)


def first_arrivals(heard, pattern):
    heard.sync()
    return list(dict.fromkeys(it["id"] for it in heard.payloads(pattern)))


@SIZE_LIMITS
def test_a_large_event_is_set_aside_and_the_rest_goes_on(rig, caplog, option, protocol):
    broker = rig.broker(extra=f"{option} 1000")
    heard = broker.subscribe()
    rig.feed.add_status()
    large = add_large(rig)
    add_large(rig, 800)
    rig.feed.add_status()
    output = rig.start(broker.url, protocol=protocol)
    eventually(lambda: rig.feed.position == 4)
    assert first_arrivals(heard, "sirens/site/#") == [1, 4]
    assert first_arrivals(heard, "sirens/activation/1") == [3]
    assert (output.delivered, output.rejected, output.failures) == (3, 1, 0)
    (entry,) = rig.set_aside()
    assert (entry["topic"], entry["payload"]) == ("sirens/activation/1", large.payload)
    assert "bytes" in entry["cause"]
    assert f"{rig.rejected_file}: {entry['cause']}" in caplog.text
    assert "ACL" not in caplog.text
    eventually(lambda: broker.retained()["sirens/gateway/status"] == "online")


@SIZE_LIMITS
def test_large_discovery_is_set_aside_once(rig, option, protocol):
    broker = rig.broker(extra=f"{option} 1000")
    for n in range(30):
        rig.show(f"s{n}")
    output = rig.start(broker.url, protocol=protocol, home_assistant=True)
    eventually(lambda: output.rejected == 30)
    broker.kill()
    broker.start()
    rig.feed.add_status()
    eventually(lambda: rig.feed.position == 1 and output.failures and not output.problem)
    assert len(broker.retained("sirens/site/+/state")) == 30
    assert [it["retain"] for it in rig.set_aside()] == [True] * 30


@SIZE_LIMITS
def test_a_state_too_large_does_not_leave_the_old_one_standing(rig, option, protocol):
    broker = rig.broker(extra=f"{option} 600")
    rig.show("s001")
    rig.start(broker.url, protocol=protocol)
    state = "sirens/site/s001/state"
    eventually(lambda: broker.retained(state))
    rig.show("s001", "sabotage", list(Fault))
    eventually(lambda: broker.retained().get("sirens/site/s001/fault/sabotage") == "ON")
    eventually(lambda: not broker.retained(state))
    assert json.loads(rig.set_aside()[0]["payload"])["state"] == "sabotage"
    rig.show("s001")
    eventually(lambda: broker.retained(state))


def test_a_lifted_limit_is_noticed_without_a_reconnect(rig, monkeypatch):
    broker = rig.broker(extra="message_size_limit 1000")
    add_large(rig)
    output = rig.start(broker.url)
    eventually(lambda: rig.feed.position == 1)
    config = broker.folder / "mosquitto.conf"
    config.write_text(config.read_text().replace("size_limit 1000", "size_limit 9000"))
    broker.set_users({})  # reloads
    monkeypatch.setattr(limits, "_SIZE_HOLDS_FOR_EVENTS", 0)
    add_large(rig)
    eventually(lambda: rig.feed.position == 2)
    assert (output.delivered, output.rejected) == (1, 1)


def test_nats_and_a_space_in_a_site_id(rig, tmp_path):
    with Nats(tmp_path) as nats, Subscriber(nats.port, "sirens/site/#") as heard:
        rig.show("Nord 1")
        rig.show("s001")
        for site in ("s001", "Nord 1", "s001", "Süd 2", "Süd-3"):
            rig.feed.add_status(site)
        output = rig.start(nats.url)
        eventually(lambda: rig.feed.position == 5 and output.rejected == 3 + len(Fault))
        eventually(lambda: first_arrivals(heard, "sirens/site/+/status") == [1, 3, 5])
        assert {it["cause"] for it in rig.set_aside()} == {"the broker takes no ' ' in a topic"}
        rig.stop(output)

        rig.view.update_sites([], removed=["Nord 1"])
        rig.show("Nord-1")
        rig.feed.add_status("Nord-1")
        output = rig.start(nats.url)
        eventually(lambda: rig.feed.position == 6 and heard.on("sirens/site/Nord-1/state"))
        assert output.rejected == 0


def test_the_file_is_bounded_and_a_failed_write_stops_nothing(rig, monkeypatch, caplog):
    monkeypatch.setattr(rejected, "MAX_BYTES", 6000)
    rig.rejected_file.symlink_to("missing/folder")
    broker = rig.broker(extra="max_packet_size 1000")
    add_large(rig)
    rig.start(broker.url)
    eventually(lambda: rig.feed.position == 1)
    assert "no copy was written" in caplog.text
    rig.rejected_file.unlink()
    for _ in range(3):
        add_large(rig)
    eventually(lambda: rig.feed.position == 4)
    assert len(rig.set_aside()) == 1
    assert rig.rejected_file.with_suffix(".jsonl.1").read_text().count("\n") == 2


@contextmanager
def unreliable(broker, breaks):
    """A relay that hangs up when `breaks(data, bytes_so_far)`, until it is mended."""
    mended = threading.Event()

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            near, carried = self.request, 0
            with suppress(OSError), socket.create_connection(("127.0.0.1", broker.port)) as far:
                while data := (source := select.select([near, far], [], [])[0][0]).recv(65536):
                    if source is near:
                        carried += len(data)
                        if not mended.is_set() and breaks(data, carried):
                            return
                    (far if source is near else near).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"mqtt://127.0.0.1:{server.server_address[1]}", mended.set
        finally:
            server.shutdown()


MISHAPS = {
    "every publish breaks it": lambda data, _: data[0] >> 4 == 3,
    "it breaks after 3 kB": lambda _, carried: carried > 3000,
    "it breaks at random": lambda data, _: random.random() < len(data) / 2000,
    "an ACL hangs up on one site": lambda data, _: b"sirens/site/Nord 1/" in data,
    "an ACL hangs up on activations": lambda data, _: b"sirens/activation/" in data,
    "an ACL hangs up on probes too": lambda data, _: b"/site/" in data or b"/probe/" in data,
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_other_hang_ups_lose_nothing(rig, monkeypatch, mishap):
    monkeypatch.setattr(delivery, "LONGEST_DELAY", 0.01)
    broker = rig.broker()
    heard = broker.subscribe()
    rig.feed.add_status("Nord 1")
    add_large(rig, 50_000)
    rig.feed.add_status("Nord 1")
    with unreliable(broker, MISHAPS[mishap]) as (url, mend):
        output = rig.start(url, protocol="3.1.1")
        eventually(lambda: output.failures >= 8)
        mend()
        eventually(lambda: rig.feed.position == 3)
        rig.stop(output)
    assert (output.delivered, output.rejected) == (3, 0)
    assert first_arrivals(heard, "sirens/site/#") == [1, 3]
    assert first_arrivals(heard, "sirens/activation/1") == [2]
