"""The data folder of the first release opens whole, and goes on as that release would have."""

import json
from pathlib import Path

from werkzeug.security import check_password_hash

from gateway.engine.list_keeper import GoodList
from gateway.errors import InputError
from gateway.journal.backup import restore
from gateway.web.access.accounts import Accounts
from tests.journal.released.district import CODES, RESTART, SITES, run_on, shown, start

SHOWN = json.loads((Path(__file__).parent / "released/shown.json").read_text())
AT_THE_START = SHOWN["at the start"]


def as_far_as_known(now, then):
    """Without the keys that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_far_as_known(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_far_as_known, now, then))
    return now


def without_doubt(lines):
    return [it for it in lines if " doubted" not in it and " confirmed" not in it]


def test_it_shows_the_same_and_time_runs_on_the_same(folder):
    with start(folder, RESTART) as rig:
        view = shown(rig)
        assert view["sites"].keys() == AT_THE_START["sites"].keys()
        assert view["sites"]["silent"]["notices"] == {}  # never heard, so only in the daily report
        view["sites"]["silent"]["notices"] = AT_THE_START["sites"]["silent"]["notices"]
        assert as_far_as_known(view, AT_THE_START) == AT_THE_START
        assert [rig.journal.cursor(it).position for it in ("mqtt", "influx")] == [7, 3]
        assert without_doubt(run_on(rig)) == SHOWN["then"]
        assert rig.engine.recorder.corrupt_journals == []


def test_what_this_release_makes_of_it_opens_again(folder):
    with start(folder, RESTART) as rig:
        before = shown(rig)
    with start(folder, RESTART) as rig:
        assert shown(rig) == before


def test_its_backup_brings_back_alarms_accounts_and_the_last_good_list(backup, tmp_path):
    def refuse():
        raise InputError("the list is broken")

    folder = tmp_path / "new"
    restore(backup, folder)
    with start(folder, RESTART) as rig:
        alarms = {name: it["alarms"] for name, it in shown(rig)["sites"].items()}
    expected = {name: it["alarms"] for name, it in AT_THE_START["sites"].items()} | {"rescued": []}
    assert as_far_as_known(alarms, expected) == expected
    assert GoodList(refuse, folder).at_start() == SITES
    accounts = Accounts(folder).read()
    assert check_password_hash(accounts["desk"].hash, "correct horse")
    assert accounts["wall"].role == "read_token"


def test_the_folder_holds_every_kind_of_open_state():
    sites, then = AT_THE_START["sites"], "\n".join(SHOWN["then"])
    for fault in CODES:
        assert sites[f"{fault}-starting"]["faults"] == []
        assert f"10:17:00.000Z {fault}-starting raised {fault}" in then
        assert sites[f"{fault}-active"]["faults"] == sites[f"{fault}-ending"]["faults"] == [fault]
        assert sites[f"{fault}-flapping"]["alarms"][0]["flapping"]
        assert f"10:25:00.000Z {fault}-flapping cleared {fault}" in then
    assert "10:17:00.000Z battery-ending cleared battery" in then
    for name in ("open", "closed-latched", "new-radio", "rescued", "7001"):
        assert sites[name]["unacknowledged"] == ["sabotage"]
    assert sites["mute-latched"]["unacknowledged"] == ["not_triggered"]
    for name in ("open-acknowledged", "mute-acknowledged"):
        assert sites[name]["alarms"][0]["acknowledged_by"] == "desk"
    assert sites["silent"]["faults"] == ["silent"]
    assert sites["missed"]["missed_opening"]
    assert (
        len(sites["in-maintenance"]["maintenance"]) == len(sites["new-radio"]["history_keys"]) == 2
    )
    assert {it["stage"] for it in sites["clinic"]["deadlines"]} == {"running", "soon", "passed"}
    assert sites["clinic"]["visits"]
    assert {"old-name", "removed", "7002"} < set(AT_THE_START["abandoned"])
    opened, closed, *_ = AT_THE_START["activations"]
    assert (opened["closed"], opened["results"]["school"]) == (None, "busy_stored")
    assert closed["alerting"] == ["school"]
    assert len(AT_THE_START["intruders"]) == 2
    assert AT_THE_START["pocsag_silent"]
