"""How fast the harness is with nothing to measure in between."""

import os
import socket
import subprocess
import threading
import time
from collections.abc import Sequence

from benchmarks.bench import Bench, BenchError
from benchmarks.sides import send_at_once
from benchmarks.subscriber import Subscriber
from benchmarks.traffic import Traffic
from gateway.fleet.events import to_json
from gateway.fleet.messages import Status
from gateway.simulator.radio import SimulatedRadio
from tests.support.mosquitto import Mosquitto

_TOPIC = b"ceiling/status"
_CONNECT = b"\x10\x13\x00\x04MQTT\x04\x02\x00\x00\x00\x07ceiling"


def statuses_per_second(bench: Bench, broker: Mosquitto, count: int) -> float:
    """The slower of the two ends: the writer into `cat`, and the broker into the subscriber."""
    statuses = Traffic().take(count)
    return count / max(_writing(statuses), _delivering(bench, broker, statuses))


def _writing(statuses: Sequence[Status]) -> float:
    with SimulatedRadio() as radio:
        port = os.open(radio.url, os.O_RDONLY | os.O_NOCTTY)
        with subprocess.Popen(["cat"], stdin=port, stdout=subprocess.DEVNULL) as reader:
            os.close(port)
            try:
                began = send_at_once(radio, statuses)
                return time.time() - began
            finally:
                reader.kill()


def _delivering(bench: Bench, broker: Mosquitto, statuses: Sequence[Status]) -> float:
    # Packets made beforehand, as any client library would be the slowest link itself.
    packets = b"".join(_publish(number, it) for number, it in enumerate(statuses, start=1))
    with (
        Subscriber(bench.new_folder(), broker.subscriber_port, _TOPIC.decode()) as subscriber,
        socket.create_connection(("127.0.0.1", broker.port)) as connection,
    ):
        answers = threading.Thread(target=_discard, args=[connection], daemon=True)
        answers.start()
        began = time.time()
        connection.sendall(_CONNECT + packets)
        times = subscriber.arrivals(statuses)
        connection.shutdown(socket.SHUT_WR)
        answers.join()
    if None in times:
        raise BenchError("the broker and the subscriber lose statuses by themselves")
    return max(times) - began


def _publish(number: int, status: Status) -> bytes:
    payload = to_json({"id": number, "issi": status.issi, "code": status.code}).ljust(100)
    body = len(_TOPIC).to_bytes(2) + _TOPIC + number.to_bytes(2) + payload.encode()
    return bytes([0x32, len(body)]) + body  # QoS 1; one byte holds a length up to 127


def _discard(connection: socket.socket) -> None:
    while connection.recv(65536):
        pass
