"""Help, the doctor and errors follow the user's locale."""

import os
import re

import pytest

from gateway.cli.main import COMMANDS, main
from tests.support.servers import free_port

ENGLISH = re.compile(
    r"\b(the|is|it|its|of|to|and|or|not|no|with|for|this|there|cannot|usage|default|such|write"
    r"|should|refused|unknown|error)\b",
    re.IGNORECASE,
)
BROKEN = """
data_dir = "data"
sites = "sites.csv"
[[radio]]
url = "{folder}/radio"
[mqtt]
url = "mqtt://127.0.0.1:{port}"
[influx]
url = "http://127.0.0.1:{port}"
database = "sirens"
[alerts]
smtp = "127.0.0.1:{port}"
sender = "sirenen@example.org"
control_room = ["leitstelle@example.org"]
prometheus = "127.0.0.1:{port}"
alertmanager = "127.0.0.1:{port}"
[watcher]
listen = "127.0.0.1:{port}"
"""


@pytest.fixture
def say(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("LANG", "de_DE.UTF-8")
    monkeypatch.setenv("COLUMNS", "500")

    def say(*words):
        try:
            status = main([str(it) for it in words])
        except SystemExit as end:
            status = end.code
        return status, "".join(capsys.readouterr()).replace(str(tmp_path), "")

    return say


def english_in(text):
    prose = re.sub(r"--[\w-]+|\{.*?\}|`.*?`|yes\|no", "", text)
    return [line for line in prose.splitlines() if ENGLISH.search(line)]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_is_german(say, command):
    status, text = say(*command.split(), "--help")
    assert (status, text[:7]) == (0, "Aufruf:")
    for action in re.findall(r"^    ([a-z-]+)  +\S", text, re.MULTILINE) if command else ():
        text += say(command, action, "--help")[1]
    assert english_in(text) == []


@pytest.mark.parametrize(
    "words", ["ack", "nonsense", "status --what", "demo --port x", "sites", "sites missing.csv"]
)
def test_a_wrong_call_is_refused_in_german(say, words):
    status, text = say(*words.split())
    assert status == 2
    assert english_in(text) == []


def test_a_broken_installations_doctor_is_german_but_for_its_verdicts(say, tmp_path):
    (tmp_path / "sites.csv").write_text("ISSI;Name\nabc;Rathaus\n")
    config = tmp_path / "gateway.toml"
    config.write_text(BROKEN.format(folder=tmp_path, port=free_port()))
    status, text = say("doctor", "--config", config, "--test-alert")
    assert status == 1
    for subject in ("Standortliste", "Funkgerät", "Broker", "Datenbank", "SMTP", "Probe"):
        assert f"\nFAIL  {subject}" in text
    assert english_in(text) == []


def test_faults_of_the_settings_are_german_and_english_again_under_c(say, tmp_path, monkeypatch):
    config = tmp_path / "gateway.toml"
    config.write_text('name = "A B"\nlanguage = "fr"\nsitse = 1\n[[radio]]\nbaud_rate = -1\n')
    status, text = say("doctor", "--config", config)
    assert (status, len(text.splitlines()), english_in(text)) == (2, 5, [])
    assert "meinten Sie sites?" in text
    monkeypatch.setenv("LC_ALL", "C")
    assert "unknown key; did you mean sites?" in say("doctor", "--config", config)[1]


def test_an_error_that_goes_to_systemds_log_stays_english(say, monkeypatch):
    stream = os.fstat(2)
    monkeypatch.setenv("JOURNAL_STREAM", f"{stream.st_dev}:{stream.st_ino}")
    assert "cannot read the settings file" in say("status", "--config", "missing.toml")[1]
