import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

RELEASED = Path(__file__).parent / "released"


def _load(path, *dumps):
    with closing(sqlite3.connect(path)) as connection:
        for dump in dumps:
            connection.executescript((RELEASED / dump).read_text())
    return path


@pytest.fixture
def folder(tmp_path):
    """The data folder that the first release wrote; see released/make.py."""
    folder = tmp_path / "data"
    folder.mkdir()
    _load(folder / "journal.sqlite3", "journal.sql")
    (folder / "rescue").write_bytes((RELEASED / "rescue").read_bytes().ljust(2**20, b"\0"))
    for name in ("access.json", "last-good-sites.json"):
        shutil.copyfile(RELEASED / name, folder / name)
    (folder / "lock").touch()
    return folder


@pytest.fixture
def backup(tmp_path):
    """That release's backup of the folder."""
    return _load(tmp_path / "backup.sqlite3", "journal.sql", "backup.sql")
