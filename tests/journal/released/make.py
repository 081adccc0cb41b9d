"""Made the files beside it with the code of commit 739be66. Never edit or renew them.

    git worktree add ../released 739be66
    PYTHONPATH=../released .venv/bin/python tests/journal/released/make.py

The journal is kept as its dump, a backup as the rows that it adds, and the rescue file without its
padding. `shown.json` is what that code showed after a restart on the folder.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from district import CALLS, CODES, ISSI, RESTART, SITES, act, run_on, shown, start

from gateway.engine import clock
from gateway.engine.list_keeper import GoodList
from gateway.fleet.record import Record
from gateway.fleet.site import Site
from gateway.journal.backup import back_up
from gateway.web.access.accounts import Accounts

HERE = Path(__file__).parent
EARLIER = [
    *(it for it in SITES if it.id not in ("renamed", "new-radio")),
    *(Site("old-name", ISSI["renamed"]), Site("new-radio", 3000), Site("removed", 3001)),
]


def statuses():
    for fault, (begin, end) in CODES.items():
        yield 990, ISSI[f"{fault}-starting"], begin
        yield 800, ISSI[f"{fault}-active"], begin
        yield 800, ISSI[f"{fault}-ending"], begin
        yield 990, ISSI[f"{fault}-ending"], end
        yield 900, ISSI[f"{fault}-flapping"], *[begin, end] * 3
    yield 980, ISSI["open"], 0xE007
    yield 10, ISSI["open-acknowledged"], 0xE007
    yield 10, ISSI["closed-latched"], 0xE007, 0xE00B
    yield 900, ISSI["chattering"], *[0xE007, 0xE00B] * 4
    yield 10, ISSI["missed"], 0xE00B
    yield 10, ISSI["mute-latched"], 0xE001
    yield 10, ISSI["mute-acknowledged"], 0xE001
    yield 30, ISSI["in-maintenance"], 0xE007
    yield 10, ISSI["renamed"], 0xE009
    yield 10, ISSI["new-radio"], 0xE007
    yield 10, ISSI["soon-silent"], 0xE004
    yield 10, ISSI["clinic"], 0xE008
    yield 10, 3001, 0xE005
    yield 10, 7001, 0xE007
    yield 10, 7002, 0xE00A
    yield 805, ISSI["mill"], 0xE000
    yield 965, ISSI["mill"], 0xE001
    yield 999, ISSI["school"], 0xE002  # too late for a tally, so stored as a supplement


def actions():
    def maintain(fleet, now):
        for hours in (1, 2):
            until = now.wall + hours * 3600
            fleet.maintenance.start(["in-maintenance"], now, "yard", "Neue Tür", until)

    yield 20, maintain
    yield 50, lambda fleet, now: fleet.desk.acknowledge("open-acknowledged", now, "desk")
    yield 50, lambda fleet, now: fleet.desk.acknowledge("mute-acknowledged", now, "desk")
    yield 50, lambda fleet, now: fleet.desk.forget("7002", now, "desk")
    visit = ("yard", "service", date(2025, 4, 1), "")
    yield 50, lambda fleet, now: fleet.deadlines.record_visit("clinic", now, *visit)
    yield 60, lambda fleet, now: fleet.set_sites(SITES, now)
    yield 200, lambda fleet, now: fleet.stop_listening(now, "unplugged")
    yield 250, lambda fleet, now: fleet.start_listening(now)
    for seconds, call in zip((800, 960, 970, 971, 972), CALLS, strict=True):
        yield seconds, lambda fleet, now, call=call: fleet.hear(call, now)


def live(folder):
    with start(folder, 0, EARLIER) as rig:
        rig.journal.cursor("mqtt").advance(7)
        rig.journal.cursor("influx", backfill=True).advance(3)
        for seconds, what, *codes in sorted([*statuses(), *actions()], key=lambda it: it[0]):
            if codes:
                rig.hear(seconds, what, *codes)
            else:
                act(rig, seconds, what)
        rig.journal.prune(999)
        rig.at(1000)
        with closing(sqlite3.connect(rig.journal.path)) as other_writer:
            other_writer.execute("BEGIN EXCLUSIVE")
            rig.hear(1000.5, ISSI["rescued"], 0xE007)
    GoodList(list, folder).remember(SITES)
    Accounts(folder).set_operator("desk", "correct horse")
    Accounts(folder).make_token("wall", read_only=True)


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        return [f"PRAGMA user_version = {version};", *connection.iterdump()]


def main(folder):
    assert hasattr(Record, "save"), "this is not the code of 739be66"
    clock.boot_id = lambda: "fictional"
    live(folder)
    back_up(folder, folder / "backup")
    journal = dump(folder / "journal.sqlite3")
    added = [line for line in dump(folder / "backup") if line not in journal]
    (HERE / "journal.sql").write_text("\n".join(journal) + "\n")
    (HERE / "backup.sql").write_text("\n".join(added) + "\n")
    (HERE / "rescue").write_bytes((folder / "rescue").read_bytes().rstrip(b"\0"))
    for name in ("access.json", "last-good-sites.json"):
        shutil.copyfile(folder / name, HERE / name)
    with start(folder, RESTART) as rig:
        seen = {"at the start": shown(rig), "then": run_on(rig)}
    (HERE / "shown.json").write_text(json.dumps(seen, indent=1, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
