import pytest
from pydantic import ValidationError

from gateway.outputs.influx.settings import InfluxSettings

V2 = {"org": "district", "bucket": "sirens", "token": "hunter2"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "add database for InfluxDB 1.x, or org, bucket and token"),
        ({"database": "sirens", "token": "hunter2"}, r"1.x \(database\) are mixed .* \(token\)"),
        ({"bucket": "sirens"}, "add org and token"),
        ({"database": "sirens", "password": "hunter2"}, "both username and password"),
        ({**V2, "token": "hunter2\nhunter2"}, "one line of ASCII"),
        ({**V2, "url": "http://me:hunter2@127.0.0.1"}, "the address alone"),
        ({**V2, "url": "127.0.0.1:8086"}, "http or https address"),
        ({**V2, "url": "http://127.0.0.1:hunter2"}, "http or https address"),
        ({**V2, "ca_file": __file__}, "needs an https url"),
        ({**V2, "snapshot_interval": 0}, "greater than or equal to 1"),
    ],
)
def test_a_mistake_is_named_without_the_secret(keys, message):
    with pytest.raises(ValidationError, match=message) as error:
        InfluxSettings(**{"url": "http://127.0.0.1:8086", **keys})
    assert "hunter2" not in str(error.value)


def test_a_token_from_a_file_loses_its_line_end():
    settings = InfluxSettings(url="http://127.0.0.1:8086/", **{**V2, "token": "hunter2\n"})
    assert settings.token.get_secret_value() == "hunter2"
