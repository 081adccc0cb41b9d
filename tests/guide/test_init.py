import os
import pty
import subprocess
import tomllib

import pytest

from gateway.guide import radio as finding
from gateway.guide.toml_text import with_key
from gateway.radio import commands
from gateway.section import Address
from gateway.settings.load import load_settings
from gateway.shipped import shipped
from gateway.simulator.radio import SimulatedRadio
from gateway.simulator.tetracontrol import SimulatedTetraControl
from gateway.web.access.accounts import Accounts
from tests.support.command import siren_gateway
from tests.support.daemon import COMMAND, SITES
from tests.support.mail import CONTROL_ROOM, LOGIN, Inbox
from tests.support.servers import free_port


@pytest.fixture(autouse=True)
def none_of_this_machines_ports(monkeypatch):
    monkeypatch.setattr(finding, "serial_ports", dict)


@pytest.fixture(scope="module")
def inbox(tmp_path_factory):
    with Inbox(tmp_path_factory.mktemp("mail")) as inbox:
        yield inbox


@pytest.fixture
def config(tmp_path):
    (tmp_path / "etc").mkdir()
    (tmp_path / "liste.csv").write_text(SITES)
    (tmp_path / "smtp").write_text(LOGIN[1] + "\n")
    (tmp_path / "admin").write_text("correct horse\n")
    return tmp_path / "etc/gateway.toml"


@pytest.fixture
def flags(tmp_path, config, inbox):
    return {
        "language": "en",
        "radio": tmp_path / "no-radio",
        "sites": tmp_path / "liste.csv",
        "smtp": inbox.settings["smtp"],
        "smtp-user": LOGIN[0],
        "smtp-password-file": tmp_path / "smtp",
        "smtp-ca-file": inbox.settings["smtp_ca_file"],
        "sender": "sirenen@example.org",
        "mail-to": CONTROL_ROOM,
        "admin-password-file": tmp_path / "admin",
    }


def init(config, flags, *more):
    given = (f"--{flag}={it}" for flag, it in flags.items() if it is not None)
    return siren_gateway("init", "--config", config, *given, *more)


def files_of(config):
    return {it: it.read_bytes() for it in config.parent.rglob("*") if it.is_file()}


def type_in(monkeypatch, *answers):
    def answer(prompt):
        print(prompt)
        if (typed := left.pop(0)) is KeyboardInterrupt:
            raise typed
        return str(typed)

    left = list(answers)
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", answer)
    monkeypatch.setattr("getpass.getpass", answer)
    return left


def test_a_german_dialogue_with_mistakes(config, flags, monkeypatch):
    with SimulatedRadio() as other, SimulatedRadio() as radio:
        monkeypatch.setattr(finding, "serial_ports", lambda: {other.url: "UPS", radio.url: ""})
        mail = [flags["smtp"], LOGIN[0], LOGIN[1], "kein absender", flags["sender"], CONTROL_ROOM]
        once_more = ["n", "", "", "", "", "", "ja", flags["smtp-ca-file"]]
        account = ["chef", "kurz", "kurz", "correct horse", "correct horse"]
        board = ["ja", "http://sirenen:9751"]
        start = ["", "2", "missing.csv", flags["sites"]]
        left = type_in(monkeypatch, *start, *mail, *once_more, *account, *board)
        result = init(config, {})
        assert (result.status, left, other.commands) == (0, [], []), result
        assert radio.commands and all(commands.encode(it) for it in radio.commands)
    assert "Die Liste hat 3 Standorte." in result.out
    assert "# Wer die Alarme bekommt." in config.read_text()
    settings = load_settings(config)
    assert (settings.language, settings.radio[0].url) == ("de", radio.url)
    assert (str(settings.web.listen), settings.web.url) == ("0.0.0.0:9751", "http://sirenen:9751")
    assert settings.alerts.smtp_password.get_secret_value() == LOGIN[1]
    assert settings.alerts.smtp_ca_file.parent == config.parent
    assert LOGIN[1] not in config.read_text() + result.out
    assert (config.parent / "secrets/web.read_token").stat().st_mode & 0o777 == 0o600
    assert Accounts(settings.data_dir).read()["chef"].rights.admin
    assert len(settings.read_sites()) == 3


def test_one_answer_changes_and_all_else_stays(config, flags):
    assert init(config, flags, "--no-check").status == 0
    by_hand = config.read_text() + '\n# Ours.\n[debounce.mains]\nraise_after = 45  # "so"\n'
    config.write_text(by_hand)
    before = files_of(config)
    assert init(config, {"mail-to": "new@example.org"}).status == 0
    changed = {config: by_hand.replace(CONTROL_ROOM, "new@example.org").encode()}
    assert files_of(config) == before | changed | {
        config.with_suffix(".toml.before"): by_hand.encode()
    }

    for answers, listen, is_exposed in (
        ({"board-url": "http://sirenen:9750"}, "0.0.0.0:9750", True),
        ({"board-url": "https://sirenen.example.org"}, "127.0.0.1:9750", True),
        ({"smtp-user": "-"}, "127.0.0.1:9750", True),
        ({"open-board": "no"}, "127.0.0.1:9750", False),
    ):
        assert init(config, answers, "--no-check").status == 0
        web = load_settings(config).web
        assert (str(web.listen), web.is_exposed) == (listen, is_exposed)
    assert not load_settings(config).alerts.smtp_password


@pytest.mark.parametrize(
    ("wrong", "told"),
    [
        ({"smtp": None}, "give --smtp."),
        ({"admin-password-file": None}, "give --admin-password-file."),
        ({"mail-to": "a@b, nobody"}, "--mail-to: “nobody” is no mail address"),
        ({"sites": __file__}, "--sites: "),
        ({"board-url": "sirenen"}, "--board-url: Write it like"),
        ({"radio": "host:4001"}, "--radio: Write a device"),
    ],
)
def test_a_bad_answer_changes_nothing(config, flags, wrong, told):
    result = init(config, flags | wrong, "--no-check")
    assert (result.status, files_of(config)) == (2, {})
    assert told in result.err


def test_what_does_not_answer_is_refused(config, flags):
    assert "cannot be opened" in init(config, flags).err
    init(config, flags, "--no-check")
    before = files_of(config)
    result = init(config, {"smtp-password-file": flags["admin-password-file"]})
    assert (result.status, files_of(config)) == (2, before)
    assert "does not take mail" in result.err


def test_a_gateway_with_pagers_alone_needs_no_mail_server(config, flags):
    config.write_text('[[radio]]\nurl = "radio"\n\n[pager]\ntoken = "between-the-servers"\n')
    assert init(config, {"admin-password-file": flags["admin-password-file"]}).status == 0
    assert load_settings(config).alerts.smtp is None


def test_an_interruption_changes_nothing(config, flags, monkeypatch):
    init(config, flags, "--no-check")
    before = files_of(config)
    type_in(monkeypatch, "de", "", "", "other.example.org", KeyboardInterrupt)
    assert (init(config, {}).status, files_of(config)) == (130, before)


def test_at_a_real_terminal_the_end_of_input_ends_it(config):
    ours, theirs = pty.openpty()
    os.write(ours, b"\x04")
    command = [*COMMAND, "init", "--config", config]
    result = subprocess.run(command, stdin=theirs, capture_output=True, text=True, timeout=60)
    os.close(ours)
    os.close(theirs)
    assert (result.returncode, "Sprache / language" in result.stdout) == (130, True)


def test_a_new_key_does_not_land_below_a_table_that_is_switched_off():
    sample = shipped("deploy/gateway.toml").read_text()
    text = with_key(sample, "web", "session_hours", 3, "Why.").replace("#[mqtt]", "[mqtt]")
    assert tomllib.loads(text)["web"]["session_hours"] == 3
    assert with_key("web = {}\n", "web", "session_hours", 3) == "web = {session_hours = 3}\n"


def test_a_tetracontrol_that_is_not_there_is_refused(config, flags):
    done = init(config, flags | {"radio": f"tetracontrol://127.0.0.1:{free_port()}"})
    assert "cannot be opened" in done.err
    assert not config.exists()


@pytest.mark.parametrize(
    ("login", "said"), [(None, "answers: TETRAcontrol"), (("a", "b"), "wants a login")]
)
def test_a_tetracontrol_that_answers_is_taken(config, flags, login, said):
    port = free_port()
    with SimulatedTetraControl(Address("127.0.0.1", port), login):
        done = init(config, flags | {"radio": f"tetracontrol://127.0.0.1:{port}"})
    assert (done.status, said in done.out) == (0, True)
