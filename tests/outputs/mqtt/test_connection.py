import socket
import sys
from pathlib import Path

import pytest

from gateway.errors import InputError
from gateway.words import words_in
from tests.support.mosquitto import Subscriber
from tests.support.servers import Server, free_port
from tests.support.waiting import eventually

STATUS = "sirens/gateway/status"


def test_a_clean_stop_says_offline_once(rig):
    broker = rig.broker()
    heard = broker.subscribe(STATUS)
    output = rig.start(broker.url)
    eventually(lambda: heard.messages)
    rig.stop(output)
    heard.sync()
    assert heard.texts(STATUS) == ["online", "offline"]


def test_a_frozen_broker_does_not_hold_up_a_stop(rig):
    broker = rig.broker()
    output = rig.start(broker.url, keepalive=600)
    eventually(lambda: broker.retained().get(STATUS) == "online")
    broker.freeze()
    rig.stop(output)
    broker.thaw()
    eventually(lambda: broker.retained()[STATUS] == "offline")


@pytest.mark.parametrize("events", [0, 100])
def test_a_frozen_broker_is_noticed(rig, events):
    broker = rig.broker()
    output = rig.start(broker.url, keepalive=1)
    eventually(lambda: output.connected)
    broker.freeze()
    for _ in range(events):
        rig.feed.add_status()
    eventually(lambda: output.problem)
    assert (output.connected, rig.feed.position) == (False, 0)
    broker.thaw()
    eventually(lambda: output.problem is None and rig.feed.position == events)
    assert (broker.retained()[STATUS], output.protocol) == ("online", "5")


def test_a_wrong_password_is_reported_and_never_shown(rig, caplog):
    broker = rig.broker(users={"gateway": "other"})
    output = rig.start(broker.url.replace("//", "//gateway:s3cr%40t@"))
    rig.feed.add_status()
    assert "refused the connection: Not authorized" in eventually(lambda: output.problem)
    broker.set_users({"gateway": "s3cr@t"})
    eventually(lambda: rig.feed.position == 1)
    assert "s3cr" not in caplog.text


def test_a_problem_can_be_read_in_german(rig):
    broker = rig.broker()
    output = rig.start(broker.url, keepalive=1)
    eventually(lambda: output.connected)
    broker.freeze()
    german = words_in("de").reason(eventually(lambda: output.problem))
    assert german.endswith(f"{broker.port} ist abgerissen: seit 1 s keine Antwort")


def test_tls_with_a_client_certificate(rig):
    broker = rig.broker(tls=True, require_certificate=True)
    for _ in range(500):
        rig.feed.add_status()
    distrustful = rig.start(broker.url)
    assert "certificate is not trusted" in eventually(lambda: distrustful.problem)
    nameless = rig.start(broker.url, ca_file=broker.ca_file)
    assert "TLS failed" in eventually(lambda: nameless.problem)
    assert rig.feed.position == 0
    files = {key: getattr(broker, key) for key in ("ca_file", "cert_file", "key_file")}
    rig.start(broker.url, **files)
    eventually(lambda: rig.feed.position == 500)


@pytest.mark.parametrize("key", ["ca_file", "cert_file"])
def test_a_file_that_is_no_certificate_is_refused_at_start(rig, key):
    with pytest.raises(InputError, match=key):
        rig.start(f"mqtts://127.0.0.1:{free_port()}", **{key: Path(__file__)})


def test_falls_back_for_an_old_broker_and_returns_to_version_5(rig, tmp_path):
    broker = rig.broker()
    broker.stop()
    config = tmp_path / "amqtt.yaml"
    config.write_text(
        f"listeners: {{default: {{type: tcp, bind: '127.0.0.1:{broker.port}'}}}}\n"
        "plugins: {amqtt.plugins.authentication.AnonymousAuthPlugin: {allow_anonymous: true}}\n"
    )
    command = [Path(sys.executable).with_name("amqtt"), "-c", config]
    with Server(command, broker.port, tmp_path / "amqtt.log"), Subscriber(broker.port) as heard:
        output = rig.start(broker.url)
        event = rig.feed.add_status()
        eventually(lambda: heard.payloads("sirens/site/s001/status") == [event.as_json()])
        assert (output.protocol, output.failures) == ("3.1.1", 0)
    broker.start()
    eventually(lambda: output.protocol == "5")


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        yield server


def answer_connect(listener, answer):
    peer, _ = listener.accept()
    peer.settimeout(20)
    peer.recv(4096)
    peer.sendall(answer)
    return peer


@pytest.mark.parametrize(
    "answer", [b"\x20\x02\x00\x05", b"\x20\x03\x00\x05\x00", b"220 mail " + b"x" * 99]
)
def test_an_answer_that_is_not_mqtt_5_is_reported_and_survived(rig, listener, answer):
    output = rig.start(f"mqtt://127.0.0.1:{listener.getsockname()[1]}", protocol="5")
    with answer_connect(listener, answer):
        assert "did not accept the connection" in eventually(lambda: output.problem)
    assert output.trouble() is None


def test_the_brokers_keep_alive_wins(rig, listener):
    rig.start(f"mqtt://127.0.0.1:{listener.getsockname()[1]}", keepalive=600)
    welcome_with_keep_alive_of_1_s, ping = b"\x20\x06\x00\x00\x03\x13\x00\x01", b"\xc0\x00"
    with answer_connect(listener, welcome_with_keep_alive_of_1_s) as peer:
        while ping not in (received := peer.recv(4096)):
            assert received
