"""Reloading, systemd's protocol, and backups, on the real daemon."""

import signal
import socket
import threading

import pytest

from tests.support.daemon import SITES, Gateway
from tests.support.servers import free_port
from tests.support.waiting import eventually


@pytest.fixture
def gateway(tmp_path, radio):
    with Gateway(tmp_path, radio) as gateway:
        yield gateway


def reload(gateway, sites, expect="is reloaded"):
    before = gateway.log.count(expect)
    gateway.set_sites(sites)
    gateway.process.send_signal(signal.SIGHUP)
    eventually(lambda: gateway.log.count(expect) > before)


def test_a_reload_misses_no_status_and_keeps_the_history(gateway, radio):
    gateway.hear(1001, 0xE007)
    gateway.hear(7777, 0xE005)
    done, sent = threading.Event(), []

    def talk():
        while not done.wait(0.002):
            sent.append(radio.send_status(1002, 0xE002 + len(sent) % 2))

    talker = threading.Thread(target=talk)
    talker.start()
    many = "".join(f"{issi},m{issi},Mast\n" for issi in range(10_000, 12_000))
    reload(gateway, f"issi,id,name\n2001,s001,New radio\n1002,s002,\n7777,s777,Found\n{many}")
    done.set()
    talker.join()

    accepted = {"result": "accepted"}
    eventually(lambda: gateway.metric("siren_gateway_messages_total", **accepted) == len(sent) + 2)
    assert gateway.api("sites/s001")["faults"] == ["sabotage"]
    history = [(it["event"], it["site"]) for it in gateway.api("events?site=s777") if "site" in it]
    assert history[:3] == [("site_changed", "s777"), ("raised", "7777"), ("status", "7777")]
    assert gateway.metric("siren_site_state", site="7777") is None


@pytest.mark.parametrize("broken", ["issi,id\n1001,a\n1001,b\n", "issi,id\n", ""])
def test_a_broken_list_leaves_the_old_one_in_force_also_after_a_restart(gateway, broken):
    before = gateway.api("sites/s001")
    reload(gateway, broken, expect="is refused")
    for _ in range(2):
        assert gateway.api("sites/s001") == before
        assert gateway.metric("siren_gateway_site_list_ok") == 0
        assert "site list" in gateway.health()["problems"][0]
        gateway.stop()
        gateway.start()
    reload(gateway, SITES)
    assert gateway.metric("siren_gateway_site_list_ok") == 1


def test_ready_waits_for_no_broker_database_or_radio(tmp_path, radio):
    radio.unplug()
    name = f"siren-test-{free_port()}"
    gateway = Gateway(
        tmp_path,
        radio,
        env={"NOTIFY_SOCKET": f"@{name}"},
        mqtt={"url": f"mqtt://127.0.0.1:{free_port()}"},
        influx={"url": f"http://127.0.0.1:{free_port()}", "database": "sirens"},
    )
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        systemd.settimeout(30)
        gateway.start(listening=False)
        try:
            assert [systemd.recv(99) for _ in range(5)] == [b"READY=1"] + [b"WATCHDOG=1"] * 4
        finally:
            gateway.stop()
        assert set(iter(lambda: systemd.recv(99), b"STOPPING=1")) <= {b"WATCHDOG=1"}
    assert gateway.process.returncode == 0
    assert len(gateway.log.splitlines()) < 10


def test_a_backup_of_a_running_daemon_restores_and_reuses_no_id(gateway, tmp_path):
    backup = tmp_path / "backup.sqlite3"
    gateway.hear(1001, 0xE007)
    assert gateway.cli("backup", backup).status == 0
    assert "not overwritten" in gateway.cli("backup", backup).err
    gateway.hear(1002, 0xE005)
    newest = gateway.api("events?limit=1")[0]["id"]
    assert "already running" in gateway.cli("restore", backup).err
    gateway.kill()

    (gateway.data_dir / "access.json").unlink()
    (tmp_path / "torn").write_bytes(backup.read_bytes()[:6000])
    assert gateway.cli("restore", tmp_path / "torn").status == 2
    assert gateway.cli("restore", tmp_path / "nowhere").status == 2
    assert "is kept as" in gateway.cli("restore", backup).out
    gateway.start()

    assert [gateway.api(f"sites/{it}")["state"] for it in ("s001", "s002")] == [
        "sabotage",
        "unknown",
    ]
    events = gateway.api("events?statuses=false")
    assert [it["event"] for it in events if it["id"] > newest] == [
        "listening",
        "doubted",
        "journal_replaced",
        "not_listening",
    ]
    assert "raised" in [it["event"] for it in events]
    assert len(list(gateway.data_dir.glob("journal-replaced-*.sqlite3"))) == 1
