"""A made-up next format: a new table, a site's field under a new name, and slots in a new order."""

import json
import sqlite3
from contextlib import closing

import pytest

from gateway.doctor.journal import check_journal
from gateway.errors import GatewayError
from gateway.journal import forms, schema
from gateway.journal.backup import restore
from gateway.journal.journal import Journal
from gateway.journal.shapes import Form, by_name
from gateway.reports.history import History
from tests.journal.released.district import RESTART, shown, start

NOW = schema.FORMAT_VERSION


def renamed(fields):
    return {"alarms" if name == "faults" else name: it for name, it in fields.items()}


def turned(activation):
    return activation | {"slots": {site: it[::-1] for site, it in activation["slots"].items()}}


@pytest.fixture
def upgrade(monkeypatch):
    def upgrade(sql="CREATE TABLE novel (id INTEGER);", site=renamed):
        monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, sql])
        monkeypatch.setitem(schema.REWRITES, NOW, {"site": site, "activation": turned})
        monkeypatch.setattr(schema, "FORMAT_VERSION", NOW + 1)
        record = Form(forms.RECORD.kind, renamed(forms.RECORD.fields), False, {"alarms": "faults"})
        slot = Form(forms.SLOT.kind, dict(reversed(forms.SLOT.fields.items())), row=True)
        kind, fields = forms.ACTIVATION.kind, forms.ACTIVATION.fields
        activation = Form(kind, fields | {"slots": by_name(slot.shape)})
        monkeypatch.setattr(forms, "RECORD", record)
        monkeypatch.setattr(forms, "ACTIVATION", activation)
        monkeypatch.setitem(forms.MEMOS, "activation", (kind, activation.shape))

    return upgrade


def query(folder, sql, *values):
    with closing(sqlite3.connect(folder / "journal.sqlite3")) as connection:
        return connection.execute(sql, values).fetchall()


def test_rewrites_name_only_steps_and_things_that_exist():
    assert schema.REWRITES.keys() <= set(range(1, NOW))
    named = {name for step in schema.REWRITES.values() for name in step}
    assert named <= {"site", *forms.MEMOS} - {"replies"}


def test_the_journal_and_the_rescue_file_are_brought_along(folder, upgrade):
    upgrade()
    for _ in range(2):
        with start(folder, RESTART) as rig:
            assert [rig.view.site(it).faults for it in ("open", "rescued")] == [["sabotage"]] * 2
            results = rig.view.overall.activations[0].results
            assert (results["mill"], results["school"]) == ("not_triggered", "busy_stored")
    assert query(folder, "PRAGMA user_version") == [(NOW + 1,)]
    assert query(folder, "SELECT * FROM novel") == []
    assert all("alarms" in json.loads(it) for (it,) in query(folder, "SELECT record FROM sites"))


def test_an_older_backup_is_restored_checked_and_reported_on(backup, tmp_path, upgrade):
    restore(backup, tmp_path / "before")
    with start(tmp_path / "before", RESTART) as rig:
        expected = shown(rig)["activations"]
    upgrade()
    restore(backup, folder := tmp_path / "after")
    assert [it.verdict for it in check_journal(folder)] == ["ok"]
    history = History(lambda *asked: query(folder, *asked), 0)
    assert any(it.faults for it in history.records())
    assert history.live_activation(expected[0]["activation"])["results"]["school"] == "busy_stored"
    with start(folder, RESTART) as rig:
        assert shown(rig)["activations"] == expected


def test_a_rescue_file_of_the_new_format_is_not_rewritten_twice(folder, upgrade):
    upgrade(site=lambda site: renamed(site) | {"alarms": site["faults"]})
    with start(folder, RESTART) as rig, closing(sqlite3.connect(rig.journal.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        rig.hear(RESTART + 1, 2006, 0xE007)
    with start(folder, RESTART + 2) as rig:
        assert rig.view.site("tower").faults == ["sabotage"]


def test_a_step_that_cannot_be_written_changes_nothing_and_stops_no_monitoring(folder, upgrade):
    Journal(folder).close()
    before = query(folder, "SELECT * FROM sites"), query(folder, "SELECT * FROM sqlite_master")
    upgrade("CREATE TRIGGER no BEFORE UPDATE ON memos BEGIN SELECT RAISE(FAIL, 'full'); END;")
    with start(folder, RESTART) as rig:
        assert (rig.view.site("open").state, rig.engine.recorder.problem) == ("sabotage", "full")
    after = query(folder, "SELECT * FROM sites"), query(folder, "SELECT * FROM sqlite_master")
    assert (after, query(folder, "PRAGMA user_version")) == (before, [(NOW,)])


@pytest.mark.parametrize("site", [lambda site: site, lambda site: site["no such field"]])
def test_a_wrong_rewrite_is_refused_before_the_file_is_touched(folder, upgrade, site):
    before = (folder / "journal.sqlite3").read_bytes()
    upgrade(site=site)
    with pytest.raises(GatewayError, match="cannot read its state: site 1"):
        Journal(folder)
    assert (folder / "journal.sqlite3").read_bytes() == before
