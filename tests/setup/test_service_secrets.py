"""Who gets which of the secrets that lie beside the settings."""

import os

import pytest

from gateway.errors import InputError
from gateway.settings.load import load_settings
from tests.support.command import siren_gateway

SETTINGS = """
[web]
[influx]
url = "http://127.0.0.1:8086"
database = "sirens"
username = "gateway"
[[pager.target]]
kind = "divera"
groups = [12]
"""


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text + "\n")


@pytest.fixture
def config(tmp_path):
    secrets = {"secrets/influx.password": "for-influx", "pager-secrets/pager.token": "for-pager"}
    put(tmp_path, {"gateway.toml": SETTINGS, **secrets})
    return tmp_path / "gateway.toml"


@pytest.fixture
def not_root(monkeypatch):
    """File modes cannot show this, as the tests may run as root."""
    access = os.access
    monkeypatch.setattr(
        os, "access", lambda path, mode: not str(path).endswith("secrets") and access(path, mode)
    )


@pytest.fixture
def hand_over(tmp_path, monkeypatch, not_root):
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path / "credentials"))
    return lambda files: put(tmp_path / "credentials", files)


def test_setup_by_root_reads_both_folders_and_passes_over_an_editors_files(config, tmp_path):
    put(tmp_path, {"secrets/influx.password~": "old", "secrets/.influx.password.swp": "old"})
    assert siren_gateway("setup", "--config", config, "--out", tmp_path).status == 0
    assert "for-pager" in (tmp_path / "alertmanager/alertmanager.yml").read_text()
    assert "for-influx" in (tmp_path / "compose/compose.yml").read_text()


def test_the_daemon_does_without_the_pagers_secrets(config, hand_over):
    hand_over({"secrets": "", "secrets_influx.password": "handed"})
    settings = load_settings(config)
    assert (settings.influx.password.get_secret_value(), settings.pager) == ("handed", None)


def test_the_pager_does_without_the_daemons_secrets(config, hand_over):
    hand_over({"pager-secrets": "", "pager-secrets_pager.token": "handed"})
    settings = load_settings(config)
    assert (settings.pager.token.get_secret_value(), settings.influx) == ("handed", None)


def test_a_service_that_lacks_a_secret_of_its_own_is_told(config, hand_over):
    hand_over({"secrets": ""})
    with pytest.raises(InputError, match="influx: give both username and password"):
        load_settings(config)


def test_a_service_whose_credentials_did_not_arrive_does_not_go_on_without_them(config, hand_over):
    with pytest.raises(InputError, match="handed over none of the secrets"):
        load_settings(config)


def test_status_needs_no_secrets(config, not_root):
    assert "no gateway is running" in siren_gateway("status", "--config", config).err


def test_setup_writes_nothing_without_the_secrets(config, tmp_path, not_root):
    result = siren_gateway("setup", "--config", config, "--out", tmp_path / "out")
    assert (result.status, (tmp_path / "out").exists()) == (2, False)
    assert "use sudo" in result.err


def test_a_misnamed_secret_is_named_but_not_shown(config, tmp_path):
    put(tmp_path, {"secrets/influx.pasword": "hunter2"})
    with pytest.raises(InputError, match=r"secret influx\.pasword.*did you mean") as refusal:
        load_settings(config)
    assert "hunter2" not in str(refusal.value)
