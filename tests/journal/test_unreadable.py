"""A state that cannot be read in a sound file is no corruption: nothing is given up."""

import sqlite3
import subprocess
from contextlib import closing

import pytest

from gateway.doctor.journal import check_journal, last_written
from gateway.errors import GatewayError, InputError
from gateway.journal import stored
from gateway.journal.backup import back_up, restore
from gateway.journal.files import corrupt_journals
from gateway.journal.journal import Journal
from tests.journal.released.district import RESTART, start
from tests.support.daemon import COMMAND

SITE = "UPDATE sites SET record = json_{} WHERE key = 1"
CHANGES = {
    "site 1: the field 'novel' is unknown": SITE.format("set(record, '$.novel', 1)"),
    "site 1: faults: 0: the field 'raised' is missing": SITE.format(
        "remove(record, '$.faults[0].raised')"
    ),
    "site 1: faults: 0: fault: 'flood'": SITE.format("set(record, '$.faults[0].fault', 'flood')"),
    "site 1: quiet_since: expected float": SITE.format("set(record, '$.quiet_since', 'noon')"),
    "site 1: site: expected": SITE.format("remove(record, '$.site[0]')"),
    "the memo 'weather' is unknown": "INSERT INTO memos VALUES ('weather', '{}')",
    "memo listening: ": "UPDATE memos SET value = '[]' WHERE key = 'listening'",
    "slots: school: expected": "UPDATE memos SET value = json_remove(value, '$.slots.school[0]')",
    "is no kind of call": "UPDATE memos SET value = replace(value, 'PocsagCall', 'Other')",
    "clock: the field 'now' is missing": "UPDATE meta SET value = json_remove(value, '$.now')",
}


def change(path, sql):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(sql)


def contents(folder):
    return {it.name: it.read_bytes() for it in folder.iterdir()}


@pytest.mark.parametrize("cause", CHANGES)
def test_start_doctor_and_restore_name_it_and_touch_nothing(folder, backup, cause):
    change(backup, CHANGES[cause])
    before = contents(folder)
    with pytest.raises(GatewayError, match="nothing was restored") as restoring:
        restore(backup, folder)
    assert contents(folder) == before

    change(folder / "journal.sqlite3", CHANGES[cause])
    before = contents(folder)
    with pytest.raises(GatewayError) as starting:
        Journal(folder)
    (finding,) = check_journal(folder)
    last_written(folder)  # does not break off
    assert contents(folder) == before
    assert finding.verdict == "FAIL"
    for text in (str(restoring.value), str(starting.value), finding.text + finding.remedy):
        assert cause in text
        assert "is not damaged" in text
        assert "install the release that wrote it" in text


def test_the_command_ends_with_that_message_and_a_backup_can_still_be_made(folder, tmp_path):
    change(folder / "journal.sqlite3", CHANGES["the memo 'weather' is unknown"])
    config = tmp_path / "gateway.toml"
    config.write_text(f'data_dir = "{folder}"\n[[radio]]\nurl = "{tmp_path}/no-radio"\n')
    result = subprocess.run([*COMMAND, "run", "--config", config], capture_output=True, timeout=60)
    assert (result.returncode, b"the memo 'weather' is unknown" in result.stderr) == (1, True)
    assert back_up(folder, tmp_path / "copy") > 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"listed"', b'"enlisted"', "line 2: the field 'enlisted' is unknown"),
        (b'{"clock"', b'{"format":99,"clock"', "its format 99 is unknown"),
    ],
)
def test_a_rescue_file_likewise(folder, old, new, cause):
    rescue = folder / "rescue"
    rescue.write_bytes(rescue.read_bytes().replace(old, new))
    before = contents(folder)
    with pytest.raises(GatewayError, match=f"{cause}.*move the file away"):
        Journal(folder)
    (finding,) = check_journal(folder)
    assert cause in finding.text
    assert contents(folder) == before

    change(
        folder / "journal.sqlite3", "UPDATE meta SET value = json_replace(value, '$.now[0]', 2e3)"
    )
    with closing(Journal(folder)) as journal:  # the journal is newer, so the file does not count
        assert not journal.lost_what_waited


def test_a_torn_rescue_file_is_passed_over(folder):
    (folder / "rescue").write_bytes((folder / "rescue").read_bytes()[:300])
    with start(folder, RESTART) as rig:
        assert (rig.view.site("open").state, rig.view.site("rescued").faults) == ("sabotage", [])


def test_in_a_damaged_file_of_any_size_it_is_damage(folder, monkeypatch):
    monkeypatch.setattr(stored, "_LARGEST_CHECKED_AT_START", 0)
    path = folder / "journal.sqlite3"
    change(path, CHANGES["the memo 'weather' is unknown"])
    data = bytearray(path.read_bytes())
    page = data.index(b'{"id":50,"time"') // 4096 * 4096
    data[page : page + 4096] = b"\xff" * 4096
    path.write_bytes(data)
    Journal(folder).close()
    assert [it.read_bytes() for it in corrupt_journals(folder)] == [data]


@pytest.mark.parametrize("garbage", ["'{\"key\"'", "CAST(x'ff' AS TEXT)"])
def test_what_is_no_json_is_damage_to_all_three(folder, backup, garbage):
    for path in (backup, folder / "journal.sqlite3"):
        change(path, f"UPDATE sites SET record = {garbage}")
    with pytest.raises(InputError, match="no usable backup"):
        restore(backup, folder)
    (finding,) = check_journal(folder)
    assert (finding.verdict, "siren-gateway restore" in finding.remedy) == ("FAIL", True)
    Journal(folder).close()
    assert len(corrupt_journals(folder)) == 1
