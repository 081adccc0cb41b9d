"""What a reload takes, and what shows as not in force."""

import pytest
import tomli_w

from gateway.settings.hand_over import hand_over
from gateway.settings.in_force import SettingsInForce
from gateway.settings.load import load_settings

MAIL = {"smtp": "mail.example.org:25", "sender": "a@example.org", "smtp_username": "sirens"}
OLD, NEW = "old@example.org", "new@example.org"


def write(folder, to=OLD, **more):
    values = {"sites": "sites.csv", "alerts": MAIL | {"control_room": [to]}, **more}
    (folder / "gateway.toml").write_text(tomli_w.dumps(values))


@pytest.fixture
def running(tmp_path):
    write(tmp_path)
    (tmp_path / "sites.csv").write_text("issi\n1\n")
    (tmp_path / "secrets").mkdir()
    (tmp_path / "secrets/alerts.smtp_password").write_text("first")
    in_force = SettingsInForce(load_settings(tmp_path / "gateway.toml", name="given"))
    assert in_force.settings.telling_rules.control_room == (OLD,)
    in_force.obeyed = []
    in_force.obey = in_force.obeyed.append
    assert look(in_force) == {}
    return in_force


def look(in_force, reload=False):
    if reload:
        in_force.reload()
    in_force.look()
    return {it.code.removeprefix("settings."): it.values.get("keys") for it in in_force.problems}


def test_a_reload_takes_the_recipients_and_leaves_the_rest_to_a_restart(running, tmp_path):
    write(tmp_path, NEW, language="en")
    assert look(running) == {"need_reload": "alerts.control_room", "need_restart": "language"}
    assert running.obeyed == []
    assert look(running, reload=True) == {"need_restart": "language"}
    [taken] = running.obeyed
    assert (taken.telling_rules.control_room, taken.language) == ((NEW,), "de")


def test_a_default_written_out_is_no_change(running, tmp_path):
    write(tmp_path, language="de", rules={})
    assert (look(running, reload=True), running.obeyed) == ({}, [])


@pytest.mark.parametrize(
    "broken",
    [
        {"to": "no address"},
        {"to": NEW, "pager": {"token": "t", "target": [{"kind": "divera", "groups": [1]}]}},
    ],
)
def test_broken_settings_are_refused_whole(running, tmp_path, broken):
    write(tmp_path, **broken)
    assert (look(running, reload=True), running.obeyed) == ({"refused": None}, [])
    write(tmp_path)
    assert look(running) == {}


def test_a_secret_is_named_but_not_shown(running, tmp_path):
    (tmp_path / "secrets/alerts.smtp_password").write_text("second")
    assert look(running) == {"need_reload": "alerts.smtp_password"}
    assert "second" not in str(running.problems)


def test_a_service_takes_the_secrets_handed_over_since_its_start(running, tmp_path, monkeypatch):
    credentials, runtime = tmp_path / "credentials", tmp_path / "siren-secrets/unit"
    credentials.mkdir(), runtime.mkdir(parents=True)
    (credentials / "secrets_alerts.smtp_password").write_text("first")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(credentials))
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(runtime))
    (tmp_path / "secrets/alerts.smtp_password").write_text("second")
    assert (look(running, reload=True), running.obeyed) == ({}, [])
    hand_over(tmp_path, [runtime, tmp_path / "siren-secrets/stopped"])
    assert look(running, reload=True) == {}
    assert running.obeyed[0].alerts.smtp_password.get_secret_value() == "second"


def test_a_changed_site_list_shows_until_it_is_read(running, tmp_path):
    (tmp_path / "sites.csv").write_text("issi\n1\n2\n")
    assert look(running) == {"list_changed": None}
    running.note_site_list()
    assert look(running) == {}


def test_the_watcher_does_without_a_password_that_only_the_gateway_has(tmp_path, monkeypatch):
    write(tmp_path, influx={"url": "http://db.example.org", "database": "d", "username": "u"})
    (tmp_path / "credentials").mkdir()
    (tmp_path / "credentials/is-watcher").write_text("\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path / "credentials"))
    assert load_settings(tmp_path / "gateway.toml").influx is None
