import os
import pwd
import shutil
import sqlite3
import tempfile
import threading
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from gateway.doctor.account import service_account
from gateway.doctor.clock import check_clock
from gateway.doctor.files import check_data_folder
from gateway.doctor.findings import failed, ok, run_checks
from gateway.doctor.journal import check_journal, last_written
from gateway.doctor.port import check_device
from gateway.doctor.printout import Printout
from gateway.fleet.instant import parse_time
from gateway.journal.journal import Journal
from gateway.settings.model import Settings
from gateway.simulator.radio import SimulatedRadio
from tests.doctor.running_it import doctor, said, verdicts
from tests.support.command import siren_gateway
from tests.support.daemon import Gateway

NOW = parse_time("2027-03-01T12:00Z")
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can try another user's rights")


@pytest.fixture
def me(tmp_path):
    return service_account(None, tmp_path, installed=False)


def test_unreadable_settings_are_bad_input(tmp_path):
    result = doctor(tmp_path, {"url": "radio"}, langauge="de")
    assert (result.status, result.out) == (2, "")
    assert "langauge" in result.err


def test_one_failure_hides_no_other(tmp_path):
    (tmp_path / "bad.csv").write_text("issi\nsiren\n")
    (tmp_path / "data").touch()
    result = doctor(tmp_path, {"url": "unplugged"}, sites="bad.csv")
    assert result.status == 1
    assert "row 2" in said(result, "FAIL", "site list")
    assert "is not a folder" in said(result, "FAIL", "data folder")
    assert "plug the radio in" in said(result, "FAIL", "radio main")


def test_a_check_that_hangs_or_breaks_fails_alone():
    never = threading.Event()
    checks = {"hangs": never.wait, "breaks": lambda: 1 / 0, "fine": lambda: [ok("")]}
    found = [finding for _, finding in run_checks(checks, time_limit=1)]
    never.set()
    assert verdicts(found) == ["FAIL", "FAIL", "ok"]


def test_a_secret_that_a_server_quotes_is_masked(capsys):
    settings = Settings(mqtt={"url": "mqtt://me:in-the-url@broker"}, pager={"token": "t0ken"})
    Printout(settings).show([("broker", failed("in-the-url\x1b[2J", "t0ken"))])
    assert capsys.readouterr().out.split() == ["FAIL", "broker", "***", "[2J", "->", "***"]


@pytest.mark.parametrize(
    ("written", "now", "synchronised", "verdict"),
    [
        (NOW - 60, NOW, True, "ok"),
        (None, NOW, False, "warn"),
        (None, NOW, None, "warn"),
        (NOW + 60, NOW, True, "FAIL"),
        (None, 86400, True, "FAIL"),
    ],
)
def test_clock(written, now, synchronised, verdict):
    assert verdicts(check_clock(written, now, synchronised)) == [verdict]


@pytest.mark.parametrize(("mib", "verdict"), [(50, "FAIL"), (500, "warn"), (5000, "ok")])
def test_free_space(tmp_path, me, monkeypatch, mib, verdict):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=mib * 2**20))
    assert verdicts(check_data_folder(tmp_path / "data", me)) == ["ok", verdict]


@as_root
def test_rights_are_the_service_users_and_not_roots():
    with tempfile.TemporaryDirectory() as name, SimulatedRadio() as radio:
        folder = Path(name)
        Journal(folder).close()
        os.chown(folder, pwd.getpwnam("nobody").pw_uid, -1)
        user = service_account(None, folder, installed=False)
        assert "nobody may not write" in next(check_data_folder(folder, user)).text
        for file in folder.iterdir():
            os.chown(file, user.uid, -1)
        assert "nobody may write" in next(check_data_folder(folder, user)).text
        assert "nobody may not use" in next(check_device(Path(radio.url), user)).text


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_the_journal_is_read_and_left_as_it_was(tmp_path, ending):
    with SimulatedRadio() as radio, Gateway(tmp_path, radio) as gateway:
        gateway.hear(1001, 0xE007)
        getattr(gateway, ending)()

    def files():
        return {it.name: it.read_bytes() for it in gateway.data_dir.iterdir() if it.is_file()}

    before = files()
    assert verdicts(check_journal(gateway.data_dir)) == ["ok"]
    assert last_written(gateway.data_dir) == pytest.approx(gateway.config.stat().st_mtime, abs=120)
    assert files() == before


@as_root
def test_root_leaves_no_file_of_its_own(tmp_path):
    Journal(tmp_path).close()
    (tmp_path / "journal.sqlite3-wal").touch()  # with no -shm, the one case that makes a file
    nobody = pwd.getpwnam("nobody").pw_uid
    for file in tmp_path.iterdir():
        os.chown(file, nobody, -1)
    assert verdicts(check_journal(tmp_path)) == ["ok"]
    assert {file.stat().st_uid for file in tmp_path.iterdir()} == {nobody}


def test_an_unfinished_integrity_check_is_no_pass(tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal.sqlite3")) as journal, journal:
        journal.execute("CREATE TABLE filler (number NOT NULL)")
        journal.executemany("INSERT INTO filler VALUES (?)", [(it,) for it in range(20_000)])
    assert verdicts(check_journal(tmp_path, seconds=-1)) == ["warn"]


def test_a_damaged_journal(tmp_path):
    Journal(tmp_path).close()
    with (tmp_path / "journal.sqlite3").open("r+b") as file:
        file.seek(4096)
        file.write(b"\xff" * 4096)
    (finding,) = check_journal(tmp_path)
    assert finding.verdict == "FAIL"
    assert "restore" in finding.remedy


def test_a_journal_of_a_newer_release(tmp_path):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data/journal.sqlite3")) as journal:
        journal.execute("PRAGMA user_version = 999")
    assert "newer release" in said(doctor(tmp_path, {"url": "none"}), "FAIL", "journal")


def test_modem_manager(tmp_path, me):
    (tmp_path / "proc/7").mkdir(parents=True)
    (tmp_path / "run/udev/data").mkdir(parents=True)
    with SimulatedRadio() as radio:
        device = Path(radio.url)
        assert verdicts(check_device(device, me, tmp_path)) == ["ok"]
        (tmp_path / "proc/7/comm").write_text("ModemManager\n")
        assert verdicts(check_device(device, me, tmp_path)) == ["ok", "warn"]
        number = device.stat().st_rdev
        properties = tmp_path / f"run/udev/data/c{os.major(number)}:{os.minor(number)}"
        properties.write_text("E:ID_MM_DEVICE_IGNORE=1\n")
        assert verdicts(check_device(device, me, tmp_path)) == ["ok", "ok"]


def test_before_the_first_start_it_leaves_the_data_folder_empty(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "gateway.toml").touch()
    assert "data folder" in siren_gateway("doctor", "--config", tmp_path / "gateway.toml").out
    assert list((tmp_path / "data").iterdir()) == []
