"""Trouble inside the gateway, and floods from outside."""

import resource
import sys
import threading

import pytest

from tests.support.alert_chain import own_chain
from tests.support.daemon import Gateway
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import eventually

UNLIMITED = (resource.RLIM_INFINITY, resource.RLIM_INFINITY)
# No file may grow beyond this, which to SQLite is a full disk. The test's log still fits.
NO_ROOM = (4096, resource.RLIM_INFINITY)


def frames(issi, codes):
    return b"".join(b"\r\n+CTSDSR: 13,%d,0,9001,0,16\r\n%X\r\n" % (issi, code) for code in codes)


def run_with(gateway, prelude):
    """Start the real daemon with some Python run before it."""
    program = f"{prelude}\nfrom gateway.cli.main import main\nraise SystemExit(main())"
    gateway.command = [sys.executable, "-c", program, *gateway.command[3:]]
    return gateway


def test_with_the_disk_full_a_sabotage_reaches_board_and_mail_and_is_written_later(tmp_path):
    with own_chain(tmp_path) as chain:
        gateway = chain.gateway
        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, NO_ROOM)
        gateway.hear(1001, 0xE007)
        assert gateway.api("sites/s001")["state"] == "sabotage"
        eventually(lambda: chain.inbox.to(about="Sabotage") and chain.inbox.to(about="Journal"))
        assert gateway.health()["status"] == "failing"
        assert gateway.api("events?site=s001")[0]["event"] == "listening"

        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, UNLIMITED)
        eventually(lambda: gateway.health()["status"] == "ok")
        kinds = [it["event"] for it in gateway.api("events?site=s001")]
        assert [it for it in kinds if it != "told"][:2] == ["raised", "status"]
        assert gateway.log.count("cannot write the journal") == 1


def test_it_also_starts_on_a_full_disk_with_the_alarms_it_had(tmp_path, radio):
    with Gateway(tmp_path, radio) as gateway:
        gateway.hear(1001, 0xE007)
        gateway.stop()
        run_with(gateway, f"import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, {NO_ROOM})")
        gateway.start().hear(1002, 0xE007)
        assert gateway.api("overview")["counts"]["sabotage"] == 2
        assert gateway.metric("siren_gateway_journal_up") == 0
        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, UNLIMITED)
        eventually(lambda: gateway.metric("siren_gateway_journal_up"))
        raised = [it["site"] for it in gateway.api("events") if it["event"] == "raised"]
        assert raised == ["s002", "s001"]


def test_a_corrupt_journal_is_loud_and_mails_no_all_clear(tmp_path):
    with own_chain(tmp_path) as chain:
        gateway = chain.gateway
        gateway.hear(1001, 0xE007)
        eventually(chain.inbox.to)
        gateway.stop()
        (gateway.data_dir / "journal.sqlite3").write_bytes(b"\0" * 9999)
        gateway.start().hear(1002, 0xE007)
        eventually(
            lambda: chain.inbox.to(about="Journal corrupt") and chain.inbox.to(about="Mühle")
        )
        assert "corrupt" in gateway.health()["problems"][0]
        assert not chain.inbox.to(about="Ended: Sabotage")


@pytest.mark.parametrize(
    ("target", "worker"),
    [
        ("gateway.fleet.fleet.Fleet.hear", "engine"),
        ("gateway.engine.engine.Engine.heard", "radio main"),
        ("gateway.outputs.mqtt.topics.Topics.event", "mqtt"),
    ],
)
@pytest.mark.parametrize(("fault", "verdict"), [("1 / 0", "died"), ("time.sleep(999)", "hung")])
def test_a_worker_that_dies_or_hangs_ends_the_process(
    tmp_path, radio, target, worker, fault, verdict
):
    module, owner, method = target.rsplit(".", 2)
    prelude = f"""
import threading, time, {module}
real = {target}
def broken(self, *arguments):
    if "1001" not in repr(arguments):
        return real(self, *arguments)
    threading.current_thread()._target.__self__.patience = 1  # of the worker that is running
    {fault}
{module}.{owner}.{method} = broken
"""
    with Mosquitto(tmp_path) as broker:
        gateway = Gateway(tmp_path, radio, mqtt={"url": broker.url})
        with run_with(gateway, prelude):
            radio.send_status(1001, 0xE007)
            assert gateway.process.wait(60) == 1
    assert f"{worker} has {verdict}" in gateway.log


def test_a_babbling_siren_hides_no_sabotage_and_floods_no_inbox(tmp_path):
    with own_chain(tmp_path, {"group_wait": 5}) as chain:
        gateway, inbox, done = chain.gateway, chain.inbox, threading.Event()

        def babble():
            # 300 a second is what 115,200 baud can carry.
            while not done.wait(0.1):
                gateway.radio.send_raw(frames(1002, [0xE007, 0xE00B, 0xE00A, 0xE00E, 0xE005] * 6))

        babbler = threading.Thread(target=babble)
        babbler.start()
        try:
            eventually(lambda: inbox.to(about="Sabotage: Mühle"))
            assert gateway.radio.send_status(1001, 0xE007)
            eventually(lambda: inbox.to(about="Sabotage: Schule"))
            eventually(lambda: inbox.to(about="Flapping"))  # five seconds on
        finally:
            done.set()
            babbler.join()
        assert gateway.metric("siren_gateway_messages_total", result="accepted") > 1000
        assert len(inbox.to(about="Sabotage: Mühle")) <= 3
        assert len(inbox.mails) <= 7


def test_a_live_sabotage_overtakes_a_backlog_in_the_retained_topics(tmp_path, radio):
    backlog = 20_000
    with (
        Mosquitto(tmp_path, persistence=True) as broker,
        Gateway(tmp_path, radio, mqtt={"url": broker.url}) as gateway,
    ):
        subscriber = broker.subscribe("sirens/site/#", durable=True)
        broker.stop()
        radio.send_raw(frames(1002, [0xE00C, 0xE00D] * (backlog // 2)))
        eventually(lambda: gateway.metric("siren_gateway_output_backlog", output="mqtt") >= backlog)
        gateway.hear(1001, 0xE007)
        broker.start()
        eventually(lambda: "ON" in subscriber.texts("sirens/site/s001/fault/sabotage"))
        arrived = [(it.topic, it.text) for it in subscriber.messages]
        assert arrived.index(("sirens/site/s001/fault/sabotage", "ON")) < backlog // 20
