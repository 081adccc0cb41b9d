from pathlib import Path

from gateway.journal.journal import Journal
from gateway.journal.settings import RetentionSettings
from tests.support.command import siren_gateway


def test_only_its_own_old_backups_go_and_only_after_a_good_one(tmp_path):
    config, folder = tmp_path / "gateway.toml", tmp_path / "backups"
    config.touch()
    folder.mkdir()
    old = [f"sirens-2001010{day}-033000.sqlite3" for day in (1, 2, 3)]
    foreign = ["sirens-by-hand.sqlite3", "sirens-nord-20010101-033000.sqlite3"]
    for name in old + foreign:
        (folder / name).touch()
    command = ("backup", folder, "--config", config, "--keep")

    assert siren_gateway(*command, 2).status == 2
    assert len(list(folder.iterdir())) == 5
    Journal(tmp_path / "data", RetentionSettings()).close()
    assert siren_gateway(*command, 0).status == 2
    new = Path(siren_gateway(*command, 2).out.partition(":")[0])
    assert {it.name for it in folder.iterdir()} == {new.name, old[2], *foreign}
