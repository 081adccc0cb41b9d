import pytest
from pydantic import ValidationError

from gateway.outputs.mqtt.settings import MqttSettings


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("mqtt://broker", "broker:1883"),
        ("mqtts://me:hunter2@broker/", "broker:8883"),
        ("mqtt://[::1]:1884", "[::1]:1884"),
    ],
)
def test_the_address_is_shown_without_credentials(url, address):
    settings = MqttSettings(url=url)
    assert str(settings.address) == address
    assert "hunter2" not in f"{settings!r} {settings.model_dump_json()} {settings.login}"


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        ({"url": "broker:1883"}, "mqtt://host"),
        ({"url": "mqtt://a..b"}, "mqtt://host"),
        ({"url": "mqtt://me:hunter2/x@broker"}, "special characters"),
        ({"prefix": "sirens/#"}, "no \\+, #"),
        ({"password": "hunter2"}, "set username"),
        ({"ca_file": __file__}, "mqtts://"),
        ({"url": "mqtts://broker", "key_file": __file__}, "set cert_file"),
    ],
)
def test_a_mistake_names_its_remedy_and_no_secret(table, remedy):
    with pytest.raises(ValidationError, match=remedy) as refusal:
        MqttSettings(**table)
    assert "hunter2" not in str(refusal.value)


def test_gateways_with_different_prefixes_do_not_displace_each_other():
    assert MqttSettings(prefix="a/b").client_name != MqttSettings(prefix="a-b").client_name
