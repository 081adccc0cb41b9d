"""Restarts with the port kept. tests/install/scenario_restart.py has them under real systemd."""

import os
import sqlite3
from contextlib import ExitStack, closing

import pytest

from gateway.journal.reader import journal_path
from gateway.radio.ports import PortBusyError, open_port
from gateway.radio.settings import RadioSettings
from gateway.section import Address
from gateway.simulator.radio import SimulatedRadio
from tests.support.descriptor_store import KeptGateway
from tests.support.waiting import eventually

SABOTAGE, FAULT = 0xE007, 0xE005


@pytest.fixture
def kept(tmp_path):
    def start(make="motorola", **options):
        radio = stack.enter_context(SimulatedRadio(make, **options))
        return stack.enter_context(KeptGateway(tmp_path, radio))

    with ExitStack() as stack:
        yield start


def rows(gateway, query):
    with closing(sqlite3.connect(journal_path(gateway.data_dir))) as journal:
        return journal.execute(query).fetchall()


def heard(gateway, count):
    query = "SELECT issi, code FROM messages ORDER BY id"
    eventually(lambda: len(rows(gateway, query)) >= count)
    return rows(gateway, query)


def gaps(gateway):
    found = rows(gateway, "SELECT payload FROM events WHERE kind = 'not_listening'")
    return [it for (it,) in found]


@pytest.mark.parametrize(
    ("make", "options"), [("motorola", {}), ("sepura", {"tcp": Address("127.0.0.1", 0)})]
)
def test_neither_a_stop_nor_a_kill_loses_a_status_or_is_a_gap(kept, make, options):
    gateway = kept(make, **options)
    radio, sites = gateway.radio, gateway.folder / "sites.csv"
    gateway.hear(1001, SABOTAGE)
    gateway.stop()
    assert radio.send_status(1002, SABOTAGE)

    # A start that hangs at the site list already listens, and a kill loses nothing of that.
    sites.rename(gateway.folder / "list")
    os.mkfifo(sites)
    gateway.launch()
    eventually(lambda: gateway.log.count(" main is up") == 2)
    assert radio.send_status(1003, SABOTAGE)
    gateway.kill()
    (gateway.folder / "list").replace(sites)
    assert radio.send_status(1001, FAULT)

    gateway.start()
    assert heard(gateway, 4) == [
        (1001, SABOTAGE),
        (1002, SABOTAGE),
        (1003, SABOTAGE),
        (1001, FAULT),
    ]
    assert gaps(gateway) == []


def test_half_a_status_is_completed_by_the_next_process_and_none_counts_twice(tmp_path):
    with SimulatedRadio() as radio:
        gateway = KeptGateway(tmp_path, radio)
        gateway.settings["radio"][0]["passive"] = True
        gateway.write_settings()
        with gateway:
            header = b"\r\n+CTSDSR: 13,%d,0,9000,0,16\r\n"
            radio.send_raw(header % 1001 + b"E007\r\n" + header % 1002 + b"E0")
            heard(gateway, 1)
            gateway.stop()
            with pytest.raises(PortBusyError):
                open_port(RadioSettings(url=radio.url))
            radio.send_raw(b"05\r\n")
            gateway.start()
            assert heard(gateway, 2) == [(1001, SABOTAGE), (1002, FAULT)]
            assert gaps(gateway) == []


def reboot(gateway):
    gateway.radio.reboot()


def fill_the_buffer(gateway):
    gateway.radio.send_raw(b"\r\n+CSQ: 20,99\r\n" * 270)


def replug(gateway):
    gateway.radio.unplug()
    gateway.radio.plug()


def change_the_baud_rate(gateway):
    gateway.settings["radio"][0]["baud_rate"] = 9600
    gateway.write_settings()


@pytest.mark.parametrize(
    "meanwhile", [reboot, fill_the_buffer, replug, change_the_baud_rate, KeptGateway.empty_store]
)
def test_what_is_not_proved_is_a_gap(kept, meanwhile):
    gateway = kept()
    gateway.stop()
    assert gateway.radio.send_status(1001, SABOTAGE)
    meanwhile(gateway)
    gateway.start()
    gateway.hear(1002, SABOTAGE)
    [gap] = gaps(gateway)
    assert "the gateway was stopped" in gap
    assert len(gateway.store) == 2
    if meanwhile not in (replug, KeptGateway.empty_store):
        assert heard(gateway, 2) == [(1001, SABOTAGE), (1002, SABOTAGE)]


def test_a_port_that_is_no_longer_named_is_read_and_set_free(kept):
    gateway = kept()
    gateway.stop()
    assert gateway.radio.send_status(1001, SABOTAGE)
    with SimulatedRadio() as other:
        gateway.settings["radio"][0]["url"] = other.url
        gateway.write_settings()
        gateway.start()
        assert heard(gateway, 1) == [(1001, SABOTAGE)]
        assert len(gaps(gateway)) == 1
        open_port(RadioSettings(url=gateway.radio.url)).close()
