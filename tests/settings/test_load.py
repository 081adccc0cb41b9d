import pytest

from gateway.errors import InputError
from gateway.settings.load import load_settings


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "gateway.toml").write_bytes(text.encode(encoding))
        return load_settings(tmp_path / "gateway.toml")

    return load


def test_an_empty_file_turns_every_output_off(load, tmp_path):
    settings = load("")
    assert (settings.mqtt, settings.influx, settings.web) == (None, None, None)
    assert settings.data_dir == tmp_path / "data"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_windows_editors_are_understood(load, encoding):
    assert load('sites = "Süd.csv"\r\nlanguage = "en"\r\n', encoding).sites.name == "Süd.csv"


def test_the_rules_come_from_their_tables(load):
    rules = load("""
        [rules]
        ok_ends = ["technical"]
        [debounce.mains]
        raise_after = 5
        [codes]
        E00F = "manual_call_point"
        E100 = { name = "smoke", starts = "overheat" }
    """).fleet_rules
    assert (rules.ok_ends, rules.delays["mains"]) == (("technical",), (5, 30))
    assert (rules.codes[0xE00F].name, rules.codes[0xE100].starts) == (
        "manual_call_point",
        "overheat",
    )


def test_variables_override_the_file_and_credentials_both(load, monkeypatch, tmp_path):
    (tmp_path / "credentials").mkdir()
    (tmp_path / "credentials/mqtt.password").write_text("from-credential\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path / "credentials"))
    monkeypatch.setenv("SIREN_MQTT__PASSWORD", "from-variable")
    monkeypatch.setenv("SIREN_MQTT__USERNAME", "12345")
    monkeypatch.setenv("SIREN_RADIO__0__BAUD_RATE", "9600")
    monkeypatch.setenv("SIREN_DEBOUNCE__MAINS__RAISE_AFTER", "7")
    monkeypatch.setenv("SIREN_WEB__LISTEN", "[::1]:80")
    monkeypatch.setenv("SIREN_RULES__OK_ENDS", '["technical"]')
    monkeypatch.setenv("SIREN_OF_OTHER_SOFTWARE", "1")
    settings = load('[mqtt]\nurl = "mqtt://broker"\nusername = "x"\n[[radio]]\nurl = "/dev/ttyS0"')
    assert settings.mqtt.username == "12345"
    assert settings.mqtt.password.get_secret_value() == "from-credential"
    assert (settings.radio[0].url, settings.radio[0].baud_rate) == ("/dev/ttyS0", 9600)
    assert settings.fleet_rules.delays["mains"].raise_after == 7
    assert (settings.web.listen, settings.rules.ok_ends) == (("::1", 80), ("technical",))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            '[mqtt]\nurl = "mqtt://b"\npasword = "hunter2"',
            "mqtt.pasword: unknown key; did you mean",
        ),
        ('[mqtt]\nurl = "http://me:hunter2@b"', "mqtt.url: "),
        ('[mqtt]\nurl = "mqtt://b"\npassword = ["hunter2"]', "mqtt.password: write text"),
        ('[web]\nsites = "a.csv"', "web.sites: unknown key here; move it above"),
        ('[web]\nsmtp = "m:25"', "web.smtp: unknown key here; move it under [alerts]"),
        ("baud_rate = 9600", "baud_rate: unknown key here; move it under [[radio]]"),
        ("[pager]\ngroups = [1]", "[[pager.target]]"),
        ("[rules]\nraise_after = 1", "move it under [debounce.NAME]"),
        ('[web]\nlisten = "9750"', "web.listen: write host and port"),
        ("[debounce.mians]\nraise_after = 1", "debounce.mians: it should be 'sabotage'"),
        ("[debounce.mains]\nraise_after = -1", "raise_after: it should be greater than or equal"),
        ('[debounce.mains]\nraise_after = "30s"', "raise_after: write a plain number"),
        ('[radio]\nurl = "/dev/ttyS0"', "[[double brackets]]"),
        ('[[radio]]\nname = "a"', "radio[1].url: this key is required"),
        ('[[radio]]\nurl = "/a"\n[[radio]]\nurl = "/b"', "two radios have the same name"),
        ('[[radio]]\nurl = "/a"\ninit_commands = ["ATZ"]', "init_commands: command 1 is refused"),
        ('[codes]\nE007 = "door"', "codes.E007: E000 to E00E have a fixed meaning"),
        ('sites = "a\\u0000"', "sites: a path cannot hold"),
        (
            '[[activations.schedule]]\ntime = "12:00"\nweekday = "monday"\nprogramme = "x"',
            "one of test",
        ),
        ('timezone = "Berlin"', "timezone: name a time zone"),
        ('timezone = "Europe"', "timezone: name a time zone"),
        ("password = hunter2", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_file_key_and_remedy_and_no_secret(load, text, expected):
    with pytest.raises(InputError) as failure:
        load(text)
    assert "gateway.toml" in str(failure.value)
    assert expected in str(failure.value)
    assert "hunter2" not in str(failure.value)


@pytest.mark.parametrize("name", ["SIREN_MQT__URL", "SIREN_MQTT_URL", "SIREN_WEB__LISEN"])
def test_a_mistyped_variable_is_named(load, monkeypatch, name):
    monkeypatch.setenv(name, "hunter2")
    with pytest.raises(InputError, match=f"variable {name}.*did you mean"):
        load("")


def test_a_missing_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"cannot read the settings file .*nowhere\.toml"):
        load_settings(tmp_path / "nowhere.toml")
