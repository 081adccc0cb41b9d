import os
import shutil
import socket
import subprocess
import termios
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from gateway.errors import GatewayError
from gateway.radio.capture import CaptureWriter
from gateway.radio.capture_reader import Listening, read_captures
from gateway.radio.link import RadioLink
from gateway.radio.settings import RadioSettings
from gateway.simulator.radio import SimulatedRadio
from tests.radio.fakes import Pty, Wire, frame
from tests.radio.test_framing import CASES
from tests.support.waiting import eventually

QUICK = {"renew_every": 0.1, "poll_every": 0.1, "reconnect_every": 0.05}


class Listener(RadioLink):
    def __init__(self, url, capture=None, **settings):
        self.heard, self.changes = [], []
        super().__init__(
            RadioSettings(url=str(url), **QUICK | settings),
            lambda radio, messages: self.heard.extend(m.sender for m in messages),
            lambda state, deaf_for: self.changes.append((state, deaf_for)),
            capture,
        )

    def __enter__(self):
        self.claim()
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        assert self.join(30)

    def wait_until_up(self, up=True):
        eventually(lambda: self.state.up == up, what=f"up={up}")

    def hears(self, wire, issi):
        wire.send(frame(issi, 0xE007))
        return eventually(lambda: issi in self.heard)


@pytest.fixture
def pty(tmp_path):
    with closing(Pty(tmp_path / "tty")) as pty:
        yield pty


def test_bytes_that_wait_at_the_port_are_kept(pty):
    pty.send(frame(1, 0xE007))
    with Listener(pty.path) as link:
        link.wait_until_up()
        assert link.heard == [1]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_wire_case(pty, case):
    heard = []
    link = Listener(pty.path)
    link._on_messages = lambda radio, messages: heard.extend(it.status(radio) for it in messages)
    pty.radio.mute = True  # nothing may follow the case
    with link:
        pty.send(frame(7, 0x8005) + case["bytes"].encode("latin-1"))
        eventually(lambda: len(heard) > len(case["expect"]))
    assert [f"{it.issi} {it.code:04X}" for it in heard if it and it.code >> 12 == 0xE] == case[
        "expect"
    ]


def test_no_command_is_written_into_a_result_that_waited_half_at_the_port(pty):
    rest = frame(1, 0xE007)
    pty.send(rest[:5])
    with Listener(pty.path) as link:
        for byte in rest[5:]:
            assert pty.received == b""
            pty.send(bytes([byte]))
            time.sleep(0.01)
        link.wait_until_up()
    assert link.heard == [1]


def test_a_character_aborts_a_simulated_result():
    with SimulatedRadio() as radio, Listener(radio.url, passive=True) as link:
        link.wait_until_up()
        radio.route()
        assert radio.send_status_slowly(1, 0xE007)
        with Path(radio.url).open("wb", buffering=0) as port:
            threading.Timer(0.3, port.write, [b"A"]).start()
            assert not radio.send_status_slowly(2, 0xE007, gap=1)
    assert (link.heard, radio.aborted) == ([1], 1)


def test_a_burst_arrives_whole_and_in_order(pty):
    pty.radio.mute = True  # messages are delivered whatever the state
    with Listener(pty.path) as link:
        for issi in range(5000):
            pty.send(frame(issi, 0xE004))
        eventually(lambda: len(link.heard) == 5000)
    assert link.heard == list(range(5000))
    assert not any(link.rejected.values())


def test_survives_a_missing_port_and_an_unplug(tmp_path, caplog):
    path = tmp_path / "tty"
    with Listener(path, CaptureWriter(tmp_path / "capture")) as link:
        eventually(lambda: "No such file" in link.state.reason)
        for issi in (1, 2):
            with closing(Pty(path)) as pty:
                link.wait_until_up()
                pty.send(b"E007\r\n")
                assert link.hears(pty, issi)
            eventually(lambda: "No such file" in link.state.reason)
        time.sleep(0.3)  # several more attempts, which must not be logged
    assert (link.reconnects, link.rejected["orphan_payload"]) == (1, 2)
    assert caplog.text.count("No such file") == 3
    items = [captured.item for captured in read_captures([tmp_path / "capture"])]
    story = [item.up if isinstance(item, Listening) else f"from {item.sender}" for item in items]
    assert story == [False, True, "from 1", False, True, "from 2", False]


def test_a_reboot_is_reported_with_its_deaf_time(pty):
    with Listener(pty.path) as link:
        eventually(lambda: pty.radio.commands.count("AT+CSQ?") > 1)
        pty.radio.reboot()
        ((state, _),) = eventually(lambda: [change for change in link.changes if change[1] > 0])
        assert (state.up, state.reason) == (False, "the radio has restarted")
        link.wait_until_up()
        assert pty.radio.routes


def test_a_second_claim_is_refused_until_the_first_lets_go(pty):
    with Listener(pty.path), pytest.raises(GatewayError, match="in use by another process"):
        Listener(pty.path).claim()
    with Listener(pty.path) as link:
        link.wait_until_up()


def test_passive_mode_writes_nothing(pty):
    with Listener(pty.path, passive=True) as link:
        link.wait_until_up()
        pty.send(b"\r\n+CREG: 2\r\n")
        link.wait_until_up(False)
        assert link.hears(pty, 1)
        link.wait_until_up()
    assert pty.received == b""


def test_held_back_output_does_not_stop_reading(pty):
    with Listener(pty.path, reply_timeout=0.3) as link:
        link.wait_until_up()
        termios.tcflow(pty.slave, termios.TCOOFF)
        link.wait_until_up(False)
        assert link.hears(pty, 1)
        termios.tcflow(pty.slave, termios.TCOON)
        link.wait_until_up()


def test_a_connection_that_stays_silent_is_opened_anew():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        with (
            Listener(url, reopen_after=0.5) as link,
            server.accept()[0],
            closing(Wire(server.accept()[0].detach())) as wire,
        ):
            link.wait_until_up()
            assert link.hears(wire, 1)


def ser2net(accepter, pty, stack):
    program = shutil.which("ser2net", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("ser2net is not installed")
    config = pty.path.with_name("ser2net.yaml")
    config.write_text(
        f"connection: &radio\n  accepter: {accepter}\n"
        f"  connector: serialdev(nouucplock),{pty.path},38400n81,local\n"
    )
    process = stack.enter_context(subprocess.Popen([program, "-n", "-c", config]))
    stack.callback(process.kill)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
@pytest.mark.parametrize(("scheme", "layer"), [("socket", ""), ("rfc2217", "telnet(rfc2217),")])
def test_through_a_real_port_server_and_its_restart(pty, scheme, layer):
    with socket.create_server(("127.0.0.1", 0)) as placeholder:
        port = placeholder.getsockname()[1]
    with Listener(f"{scheme}://127.0.0.1:{port}") as link:
        for issi in (1, 2):
            with ExitStack() as stack:
                ser2net(f"{layer}tcp,127.0.0.1,{port}", pty, stack)
                link.wait_until_up()
                assert link.hears(pty, issi)
            link.wait_until_up(False)
    assert link.heard == [1, 2]


def test_a_status_that_is_read_late_does_not_shorten_the_deaf_time(pty):
    held_up, may_go_on, deaf_since = threading.Event(), threading.Event(), []

    def hold_up(_radio, _messages):
        held_up.set()
        may_go_on.wait(30)

    def note(_state, deaf_for):
        if deaf_for:
            deaf_since.append(time.monotonic() - deaf_for)

    link = RadioLink(RadioSettings(url=str(pty.path), **QUICK), hold_up, note)
    link.start()
    try:
        eventually(lambda: pty.radio.commands.count("AT+CSQ?") > 1)
        pty.send(frame(1, 0xE007))
        assert held_up.wait(30)
        pty.send(frame(2, 0xE007))
        pty.radio.reboot()
        time.sleep(0.5)
        missed_at = time.monotonic()
        may_go_on.set()
        assert eventually(lambda: deaf_since)[0] < missed_at
    finally:
        may_go_on.set()
        link.stop()
        assert link.join(30)
