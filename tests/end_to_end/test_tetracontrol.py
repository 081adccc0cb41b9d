"""The real daemon, the doctor and `simulate`, on the stand-in for TETRAcontrol."""

import signal
import socket
import subprocess
import sys
import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from queue import Queue

import pytest

from gateway.errors import InputError
from gateway.fleet.fleet import Verdict
from gateway.fleet.messages import Status
from gateway.radio.interpreter import Wanted
from gateway.radio.settings import RadioSettings
from gateway.radio.tetracontrol.connection import Connection
from gateway.radio.tetracontrol.link import TetraControlLink
from gateway.section import Address
from gateway.settings.load import load_settings
from gateway.simulator.player import callout_sds
from gateway.simulator.radio import SimulatedRadio
from gateway.simulator.tetracontrol import SimulatedTetraControl
from tests.doctor.running_it import doctor, said
from tests.support.daemon import COMMAND, Gateway
from tests.support.servers import free_port
from tests.support.waiting import eventually

PASSWORD = "47110815"
LOGIN = {"username": "sirens", "password": PASSWORD}


@pytest.fixture
def server():
    with SimulatedTetraControl(Address("127.0.0.1", 0), ("sirens", PASSWORD)) as server:
        yield server


def test_beside_a_serial_radio_and_replayed(tmp_path, server):
    (tmp_path / "secrets").mkdir()
    (tmp_path / "secrets/radio.1.password").write_text(f"{PASSWORD}\n")
    with SimulatedRadio() as radio:
        gateway = Gateway(
            tmp_path,
            radio,
            arguments=["--verbose", "--capture", tmp_path / "day.log"],
            text_status=[{"pattern": "*STATUS=1*", "code": "E005"}],
        )
        gateway.settings["radio"] += [{"name": "desk", "url": server.url, "username": "sirens"}]
        gateway.write_settings()

        def counted(result, name="desk"):
            return gateway.metric("siren_gateway_messages_total", radio=name, result=result)

        with gateway:
            eventually(lambda: all(it["up"] for it in gateway.health()["radios"]))
            server.send_status(1001, 0xE007)
            eventually(lambda: counted("accepted") == 1)
            radio.send_status(1001, 0xE007)
            eventually(lambda: counted("copy", "main") == 1)
            server.send_raw(b"Herr Muster \xff")
            server.send_sds(9000, callout_sds(7, 0x3000), 9100)
            server.send("callout", 9000, remark="-1;5;8;&8192", text="Herr Muster")
            server.send("sds", 1002, text="Herr Muster STATUS=1")
            eventually(lambda: (counted("accepted"), counted(Verdict.CALL.value)) == (2, 2))
            assert gateway.metric("siren_gateway_rejected_input_total", reason="bad_json") == 1
            assert "answers the daemon" in said(gateway.cli("doctor"), "ok", "radio desk")
            server.hang_up()
            reconnects = "siren_gateway_radio_reconnects_total"
            eventually(lambda: gateway.metric(reconnects, radio="desk") == 1)

    assert server.received == []
    capture = tmp_path / "day.desk.log"
    written = capture.read_text() + (tmp_path / "gateway.log").read_text()
    assert "radio down: lost tetracontrol://" in written
    for secret in ("Muster", PASSWORD, b64encode(f"sirens:{PASSWORD}".encode()).decode()):
        assert secret not in written
    replayed = gateway.cli("replay", capture, "--json").out
    assert all(f'"{it}"' in replayed for it in ("sabotage", "technical", "warning", "fire"))


def test_a_program_that_hangs_is_down_since_its_last_proof():
    port, states, heard = free_port(), Queue(), Queue()
    settings = RadioSettings(
        url=f"tetracontrol://127.0.0.1:{port}", poll_every=0.1, reply_timeout=1, reconnect_every=0.1
    )
    link = TetraControlLink(
        settings,
        Wanted(),
        lambda _, items: heard.put(items[0]),
        lambda state, deaf_for: states.put((state, time.monotonic() - deaf_for)),
    )
    command = [*COMMAND, "simulate", "--tetracontrol", str(port), "--scene", "cabinet"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as program:
        link.start()
        try:
            status = heard.get(timeout=30)
            assert isinstance(status, Status) and status.code == 0xE007
            eventually(lambda: states.get(timeout=30)[0].up)
            program.send_signal(signal.SIGSTOP)
            hung_at = time.monotonic()
            state, deaf_since = states.get(timeout=30)
            assert (state.up, state.link) == (False, True)
            assert state.reason == "TETRAcontrol does not answer"
            assert deaf_since < hung_at + 0.5  # it is noticed only after reply_timeout
            program.send_signal(signal.SIGCONT)
            assert states.get(timeout=30)[0].up and link.reconnects == 0
        finally:
            link.stop()
            program.kill()
    assert link.join(30)


def test_the_doctor_connects_by_no_proxy(tmp_path, server, monkeypatch):
    for name in ("http_proxy", "https_proxy", "ws_proxy"):
        monkeypatch.setenv(name, server.url.replace("tetracontrol", "http"))  # it is none
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    result = doctor(tmp_path, {"url": server.url, **LOGIN})
    assert "and answers" in said(result, "ok", "radio main")
    assert "does not tell whether its radio" in said(result, "warn", "radio main")


def test_the_doctor_names_a_refused_login_and_a_wrong_port(tmp_path, server):
    result = doctor(tmp_path, {"url": server.url, **LOGIN, "password": "not-this-one"})
    assert "the login is refused" in said(result, "FAIL", "radio main")
    assert "not-this-one" not in result.out + result.err
    with SimulatedTetraControl(Address("127.0.0.1", 0)) as gone:
        pass
    assert "Connection refused" in said(doctor(tmp_path, {"url": gone.url}), "FAIL", "radio main")


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("", "no WebSocket|was closed"),
        (f"{PASSWORD}\r\n", "no WebSocket"),
        (f"HTTP/1.1 101 OK\r\nUpgrade: {PASSWORD}\r\n\r\n", "no WebSocket"),
        (f"HTTP/1.1 302 {PASSWORD}\r\nLocation: /other\r\n\r\n", "HTTP 302"),
        ("HTTP/1.1 401 No\r\nWWW-Authenticate: Digest\r\n\r\n", "another login"),
    ],
)
def test_another_answer_is_named_and_never_quoted(answer, cause):
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        url = f"tetracontrol://127.0.0.1:{listener.getsockname()[1]}"
        attempt = pool.submit(Connection, RadioSettings(url=url, **LOGIN))
        with listener.accept()[0] as client:
            client.recv(4096)
            client.sendall(answer.encode())
        with pytest.raises(OSError, match=cause) as refusal:
            attempt.result()
    assert PASSWORD not in str(refusal.value)


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        (f'url = "tetracontrol://me:{PASSWORD}@host:8085"', "belongs in the keys"),
        (f'url = "tetracontrol://host:8085"\npassword = "{PASSWORD}"', "set username"),
        (f'url = "/dev/ttyS0"\nusername = "me"\npassword = "{PASSWORD}"', "only for"),
        ('url = "tetracontrol://host:8085"\nusername = "a:b"', 'no ":"'),
        ('url = "tetracontrol://host"', "tetracontrol://HOST:8085"),
    ],
)
def test_bad_settings_get_a_remedy_and_show_no_password(tmp_path, table, remedy):
    (tmp_path / "gateway.toml").write_text(f"[[radio]]\n{table}")
    with pytest.raises(InputError, match=remedy) as refusal:
        load_settings(tmp_path / "gateway.toml")
    assert PASSWORD not in str(refusal.value)


def test_a_gateway_without_it_does_not_load_the_library():
    code = "import sys, gateway.daemon, gateway.doctor.checkup; print('websockets' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
