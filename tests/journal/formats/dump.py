"""Writes the dump of the newest format: python -m tests.journal.formats.dump"""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from gateway.journal.schema import FORMAT_VERSION
from tests.journal.test_formats import SITES
from tests.support.control_room import RULES
from tests.support.rig import Rig

HERE = Path(__file__).parent


def main():
    """The first dump's journal, opened by this release, with mails and pages owed on top."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "journal.sqlite3"
        with closing(sqlite3.connect(path)) as connection:
            connection.executescript((HERE / "1.sql").read_text())
        with Rig(Path(folder), seconds=10, sites=SITES, telling=RULES) as rig:
            rig.hear(10, 1001, 0xE00A, 0xE005)
            rig.engine.recorder.write(rig.clock.now())
        with closing(sqlite3.connect(path)) as connection:
            clock = "json_set(value, '$.boot', NULL, '$.offset', 0)"
            connection.execute(f"UPDATE meta SET value = {clock} WHERE key = 'clock'")
            lines = [*connection.iterdump(), f"PRAGMA user_version = {FORMAT_VERSION};", ""]
    (HERE / f"{FORMAT_VERSION}.sql").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
