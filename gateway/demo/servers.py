"""Private copies of the servers that the gateway talks to, each on a free loopback port."""

import importlib.util
import json
import socket
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from gateway.demo.processes import Processes, find_program, free_address
from gateway.errors import GatewayError
from gateway.fleet.reasons import Reason
from gateway.section import Address

DATABASE = "sirens"


def accepts(address: Address) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex(address) == 0


def answers(address: Address, path: str, method: str = "GET") -> bool:
    try:
        with closing(HTTPConnection(*address, timeout=2)) as connection:
            connection.request(method, path)
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False


def start_broker(processes: Processes, choice: str | None) -> tuple[str, Address]:
    """Mosquitto where it is installed, else amqtt. Returns the name and the address."""
    address = free_address()
    if choice != "amqtt" and (program := find_program("mosquitto")):
        _start_mosquitto(processes, program, address)
        return "Mosquitto", address
    if choice == "mosquitto":
        raise GatewayError(
            Reason(
                "demo.mosquitto_not_installed",
                "Mosquitto is not installed; install it, or leave out --broker",
            )
        )
    if not importlib.util.find_spec("amqtt"):
        raise GatewayError(
            Reason(
                "demo.demo_needs_mqtt",
                "the demo needs an MQTT broker: Mosquitto, or amqtt from this package's `demo` "
                "extra",
            )
        )
    _start_amqtt(processes, address)
    return "amqtt", address


def _start_mosquitto(processes: Processes, program: str, address: Address) -> None:
    settings = f"listener {address.port} {address.host}\nallow_anonymous true\n"
    command = [program, "-c", str(processes.write("mosquitto.conf", settings))]
    processes.start("Mosquitto", command, lambda: accepts(address))


def _start_amqtt(processes: Processes, address: Address) -> None:
    settings = {
        "listeners": {"default": {"type": "tcp", "bind": str(address)}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }
    file = processes.write("amqtt.yml", json.dumps(settings))
    command = [sys.executable, "-m", "amqtt.scripts.broker_script", "-c", str(file)]
    processes.start("amqtt", command, lambda: accepts(address))


def start_influxdb(processes: Processes, program: str) -> Address:
    """InfluxDB 1.x. A later version refuses these arguments, and the demo goes on without it."""
    address, data = free_address(), processes.folder / "influxdb"
    settings = f"""\
reporting-disabled = true
bind-address = "{free_address()}"
[meta]
dir = {json.dumps(str(data / "meta"))}
[data]
dir = {json.dumps(str(data / "data"))}
wal-dir = {json.dumps(str(data / "wal"))}
[monitor]
store-enabled = false
[http]
bind-address = "{address}"
log-enabled = false
"""
    processes.start(
        "InfluxDB",
        [program, "run", "-config", processes.write("influxdb.conf", settings)],
        lambda: answers(address, f"/query?q=CREATE+DATABASE+{DATABASE}", "POST"),
    )
    return address


def start_prometheus(processes: Processes, program: str, files: Path) -> Address:
    """`files` is the folder that `setup` wrote."""
    address = free_address()
    command = [
        program,
        f"--config.file={files / 'prometheus/prometheus.yml'}",
        f"--storage.tsdb.path={processes.folder / 'prometheus'}",
        f"--web.listen-address={address}",
    ]
    processes.start("Prometheus", command, lambda: answers(address, "/-/ready"))
    return address


def start_alertmanager(
    processes: Processes, program: str, files: Path, address: Address
) -> Address:
    command = [
        program,
        f"--config.file={files / 'alertmanager/alertmanager.yml'}",
        f"--storage.path={processes.folder / 'alertmanager'}",
        f"--web.listen-address={address}",
        "--cluster.listen-address=",
    ]
    processes.start("Alertmanager", command, lambda: answers(address, "/-/ready"))
    return address
