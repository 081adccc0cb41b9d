import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gateway.demo import servers, stage
from gateway.demo.processes import Processes, free_address
from gateway.errors import GatewayError
from gateway.section import parse_address
from gateway.simulator.district import fictional_district
from tests.support.servers import require
from tests.support.waiting import eventually

BROKER_ALONE = """
from gateway.demo.processes import Processes
from gateway.demo.servers import start_broker
from gateway.simulator.running import ticks, until_interrupted

with until_interrupted(), Processes() as processes:
    print(processes.folder, start_broker(processes, "mosquitto")[1], flush=True)
    list(ticks(None))
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_nothing_is_left_after_a_signal(name):
    require("mosquitto")
    with subprocess.Popen([sys.executable, "-c", BROKER_ALONE], stdout=subprocess.PIPE) as demo:
        try:
            folder, broker = demo.stdout.readline().decode().split()
            assert Path(folder).exists() and servers.accepts(parse_address(broker))
        finally:
            demo.send_signal(signal.Signals[name])
    assert demo.returncode == (-signal.SIGKILL if name == "SIGKILL" else 0)
    eventually(lambda: not Path(folder).exists() and not servers.accepts(parse_address(broker)))


def test_a_child_that_fails_is_quoted_and_sees_no_real_settings(monkeypatch):
    monkeypatch.setenv("SIREN_MQTT__PREFIX", "real")
    command = ["/bin/sh", "-c", 'echo "prefix: ${SIREN_MQTT__PREFIX:-none}"']
    with Processes() as processes:
        with pytest.raises(GatewayError, match=r"Server did not start\s+prefix: none"):
            processes.start("Server", command, lambda: False)
        processes.check()


def test_a_child_that_dies_later_is_noticed():
    with Processes() as processes:
        processes.start("Server", ["/bin/sh", "-c", "exit 3"], lambda: True)
        with pytest.raises(GatewayError, match="Server ended with status 3"):
            eventually(processes.check)


def test_a_taken_port_gives_way_to_a_free_one():
    with Processes() as processes:
        _, taken = servers.start_broker(processes, None)
        assert free_address(taken.port) != taken
    assert free_address(taken.port) == taken


def test_goes_on_with_amqtt_and_says_what_is_missing(monkeypatch, capsys):
    monkeypatch.setattr(servers, "find_program", lambda name: None)
    monkeypatch.setattr(stage, "find_program", lambda name: None)
    sites = fictional_district()
    with stage.set_up(
        sites, make="sepura", broker_choice=None, language="en", speed=1, web_port=0
    ) as running:
        assert running.radio.routed
    output = capsys.readouterr().out
    assert re.search(r"amqtt +mqtt://127\.0\.0\.1:", output)
    assert "left out: influxd not found" in output
    assert "left out: prometheus not found" in output
