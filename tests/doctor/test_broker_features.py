import pytest

from gateway.doctor.broker import check_broker
from gateway.outputs.mqtt.settings import MqttSettings
from tests.doctor.running_it import verdicts
from tests.support.mosquitto import Mosquitto
from tests.support.nats import Nats


@pytest.mark.parametrize("protocol", ["auto", "3.1.1"])
@pytest.mark.parametrize("option", ["max_qos 0", "retain_available false"])
def test_a_missing_feature_is_named(tmp_path, option, protocol):
    with Mosquitto(tmp_path, listener=option) as broker:
        findings = check_broker(MqttSettings(url=broker.url, protocol=protocol))
    assert verdicts(findings) == ["ok", "FAIL"]
    assert option in findings[1].remedy
    assert "ACL" not in findings[1].remedy


def test_a_broker_without_version_5_is_tried_instead(tmp_path):
    with Nats(tmp_path) as nats:
        assert verdicts(check_broker(MqttSettings(url=nats.url))) == ["ok", "warn"]
