"""Statuses flow from a serial port and a socket through restarts, kills and upgrades."""

import sqlite3
import threading
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from gateway.fleet.codes import ALL_OK
from gateway.simulator.radio import SimulatedRadio
from tests.install.bundles import CURRENT
from tests.install.district import SERVICES, UNITS, add_to_unit, install, pid_of, run
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def serial(district):
    with SimulatedRadio("sepura", link=Path("/srv/radio")) as radio:
        Path(radio.url).resolve().chmod(0o666)
        yield radio


def rows(query):
    journal = sqlite3.connect("file:/var/lib/siren-gateway/journal.sqlite3?mode=ro", uri=True)
    with closing(journal):
        return journal.execute(query).fetchall()


def gaps():
    return rows("SELECT payload FROM events WHERE kind = 'not_listening'")


@contextmanager
def flowing(name, radio):
    """Two statuses a second, numbered by their destination. Each must be journalled once."""
    [(before,)] = rows("SELECT coalesce(max(id), 0) FROM messages")
    sent, done = [], threading.Event()

    def send():
        while not done.wait(0.5):
            sent.append(len(sent) + 1)
            radio.send_status(1001 + len(sent) % 20, ALL_OK, sent[-1])

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        done.set()
        sender.join()
    query = f"SELECT destination FROM messages WHERE id > {before} AND radio = '{name}' ORDER BY id"
    eventually(lambda: (sent[-1],) in rows(query))
    assert [it for (it,) in rows(query)] == sent
    print(f"{name}: all {len(sent)} statuses are in the journal")


@pytest.fixture
def unbroken(district, serial):
    with ExitStack() as flows:
        flows.enter_context(flowing("socket", district.radio))
        flows.enter_context(flowing("serial", serial))
        yield
        district.wait_until_listening()
    assert gaps() == []
    assert "counts as a gap" not in run("journalctl", "--unit=siren-gateway", "-p4").stdout


def test_both_radios_come_up(district, serial):
    install(CURRENT)
    district.settings["radio"] = [
        {"name": "socket", "url": district.radio.url},
        {"name": "serial", "url": serial.url},
    ]
    district.write_files()
    district.start()
    eventually(lambda: all(it["up"] for it in district.health()["radios"]))


def test_twenty_restarts_lose_nothing(unbroken):
    for _ in range(20):
        run("systemctl", "restart", "siren-gateway")


def test_nor_does_a_kill(unbroken, district):
    for _ in range(2):
        killed = pid_of("siren-gateway")
        run("systemctl", "kill", "--signal=KILL", "siren-gateway")
        eventually(lambda old=killed: pid_of("siren-gateway") not in (old, "0\n"))
        district.wait_until_listening()


def test_nor_an_upgrade(unbroken):
    before = pid_of("siren-gateway")
    install(CURRENT)
    assert pid_of("siren-gateway") != before


def test_nor_an_upgrade_that_is_taken_back(unbroken):
    release = Path("/opt/siren-gateway/current").resolve()
    add_to_unit(
        "siren-gateway", f"ExecStartPre=/usr/bin/test /opt/siren-gateway/current -ef {release}"
    )
    assert "the old release stays in use" in install(CURRENT, check=False).stdout
    (UNITS / "siren-gateway.service.d/override.conf").unlink()
    run("systemctl", "daemon-reload")


def test_a_stop_frees_the_port_and_is_a_gap(district, serial):
    is_free = ("flock", "--nonblock", serial.url, "true")
    assert run(*is_free, check=False).returncode != 0
    run("systemctl", "stop", *SERVICES)
    run(*is_free)
    district.start()
    [(gap,)] = gaps()
    assert "the gateway was stopped" in gap
