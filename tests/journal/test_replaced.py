"""What people hear of the journal that a restore has replaced."""

from dataclasses import replace
from datetime import time

import pytest

from gateway.alerts.composing import compose
from gateway.fleet.vocabulary import Kind
from gateway.journal.backup import back_up, restore
from tests.support.control_room import CHIEF, ENGLISH, ROOM, RULES, district
from tests.support.rig import Rig


def test_what_it_still_owed_is_told_and_so_is_what_the_backup_brings_back(tmp_path):
    folder, backup = tmp_path / "data", tmp_path / "backup.sqlite3"
    own = {"sites": district(4), "telling": replace(RULES, daily_report=time(12))}
    with Rig(folder, **own) as rig:
        rig.hear(1, 2000, 0xE00A)
        rig.at(2)
        back_up(folder, backup)
        rig.hear(3, 2000, 0xE004)
        rig.hear(4, 2001, 0xE00A, 0xE004)
        rig.at(100)
        rig.hear(100, 2003, 0xE007)
        rig.hear(101, 2002, 0xE005)  # which is still being gathered
    restore(backup, folder)
    with Rig(folder, seconds=110, **own) as rig:
        rig.at(111)
        rig.at(4000)
        letters = [compose(it, ENGLISH) for it in rig.view.owed["mail", ROOM]]
        paged = [it.news[0].place.site for it in rig.view.owed["pager", "pager"]]

    def listed(subject, heading):
        (letter,) = (it for it in letters if it.subject.startswith(subject))
        (part,) = (it for it in letter.parts if it.heading.startswith(heading))
        return [(it.title, it.lines) for it in part.entries]

    assert paged == ["m0", "m3"]
    for subject in ("Sabotage: Mast 3", "Technical fault: Mast 2"):
        assert "the board may not show this" in listed(subject, "New")[0][1][-1]
    for subject in ("Journal replaced", "Daily report"):
        title, lines = listed(subject, "Not delivered")[0]
        assert (title, lines[0]) == ("Overheat: Mast 1, Ort 1 (m1)", f"To pager, {ROOM}")
    assert len(listed("Journal replaced", "Not delivered")) == 1
    ((back, _),) = listed("Journal replaced", "Open in the backup")
    assert back == "Overheat: Mast 0, Ort 0 (m0)"


@pytest.mark.parametrize("again", ["no", "at once", "after a start"])
def test_a_blackout_and_an_escalation_reach_new_recipients_after_any_restore(tmp_path, again):
    folder, backup = tmp_path / "data", tmp_path / "backup.sqlite3"
    sites, rules = district(4, 1, kind=Kind.MOTOR), replace(RULES, escalate_after=30)
    with Rig(folder, sites=sites, telling=rules) as rig:
        rig.at(1)
        back_up(folder, backup)
        for site in sites:
            rig.hear(2, site.issi, 0xE008)
        rig.hear(2, 2000, 0xE007)
        rig.at(35)
    restore(backup, folder)
    if again == "after a start":
        with Rig(folder, seconds=40, sites=sites, telling=rules) as rig:
            rig.at(41)
    if again != "no":
        restore(backup, folder)
    rules = replace(rules, control_room=("new@example.org",), pagers=("new",))
    with Rig(folder, seconds=50, sites=sites, telling=rules) as rig:
        rig.at(51)
        rig.at(100)
        owed = rig.view.owed
    assert sorted((it.alert, it.turn) for page in owed["pager", "new"] for it in page.news) == [
        ("SirenSabotage", "escalated"),
        ("SirenSabotage", "new"),
        ("SirenTooFewAvailable", "new"),
        ("SirenWidePowerCut", "new"),
    ]
    assert len(owed["mail", CHIEF]) == 1
    cut = compose(owed["mail", "new@example.org"][-1], ENGLISH)
    assert cut.subject == "Wide power cut: Ort 0"
    assert "4 sirens without mains cannot sound" in cut.text
    assert cut.text.count("A backup was restored") == 1
