"""What people hear of the journal that a restore has replaced."""

from dataclasses import replace
from datetime import time

from gateway.alerts.composing import compose
from gateway.journal.backup import back_up, restore
from tests.support.control_room import ENGLISH, ROOM, RULES, district
from tests.support.rig import Rig


def test_what_it_still_owed_is_named_and_so_is_what_the_backup_brings_back(tmp_path):
    folder, backup = tmp_path / "data", tmp_path / "backup.sqlite3"
    own = {"sites": district(4), "telling": replace(RULES, daily_report=time(12))}
    with Rig(folder, **own) as rig:
        rig.hear(1, 2000, 0xE00A)
        rig.at(2)
        back_up(folder, backup)
        rig.hear(3, 2000, 0xE004)
        rig.hear(4, 2001, 0xE00A, 0xE004)
        rig.at(100)
        rig.hear(101, 2002, 0xE005)  # which is still being gathered
    restore(backup, folder)
    with Rig(folder, seconds=110, **own) as rig:
        rig.at(4000)
        letters = [compose(it, ENGLISH) for it in rig.view.owed["mail", ROOM]]

    def listed(subject, heading):
        (letter,) = (it for it in letters if it.subject.startswith(subject))
        (part,) = (it for it in letter.parts if it.heading.startswith(heading))
        return [(it.title, it.lines[0]) for it in part.entries]

    untold = [
        ("Overheat: Mast 1, Ort 1 (m1)", f"To pager, {ROOM}"),
        ("Technical fault: Mast 2, Ort 2 (m2)", f"To {ROOM}"),
    ]
    assert listed("Journal replaced", "Not delivered") == untold
    assert listed("Daily report", "Not delivered")[:2] == untold
    assert listed("Journal replaced", "Open in the backup") == [
        ("Overheat: Mast 0, Ort 0 (m0)", "")
    ]
