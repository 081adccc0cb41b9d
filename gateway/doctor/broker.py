"""The MQTT broker: log-in and the right to publish.

The client has an id of its own and no will, and retains nothing. So it can neither displace the
daemon's connection nor change what subscribers believe.
"""

import secrets
import time
from collections.abc import Iterator

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.outputs.mqtt.dialer import describe
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.wire import tls_context

_TIMEOUT = 5.0
_VERSIONS = {"5": MQTTProtocolVersion.MQTTv5, "3.1.1": MQTTProtocolVersion.MQTTv311}


class _NotUnderstoodError(OSError):
    """The port is open, but what is behind it gave no answer in this version of MQTT."""


def check_broker(settings: MqttSettings) -> list[Finding]:
    problem = ""
    for version in _VERSIONS if settings.protocol == "auto" else [settings.protocol]:
        try:
            return list(_visit(settings, version))
        except OSError as error:
            problem = describe(error)
            if not isinstance(error, _NotUnderstoodError):
                break
    remedy = "start the broker; check mqtt.url (mqtt:// or mqtts://), certificates and firewall"
    return [failed(f"cannot use {settings.address}: {problem}", remedy)]


def _visit(settings: MqttSettings, version: str) -> Iterator[Finding]:
    answers: list[ReasonCode] = []
    client = Client(
        CallbackAPIVersion.VERSION2,
        f"siren-doctor-{secrets.token_hex(4)}",
        protocol=_VERSIONS[version],
        reconnect_on_failure=False,
    )
    client.on_connect = client.on_publish = lambda _c, _d, _x, reason, _p: answers.append(reason)
    client.connect_timeout = _TIMEOUT
    if tls := tls_context(settings):
        client.tls_set_context(tls)
    username, password = settings.login
    if username:
        client.username_pw_set(username, password.get_secret_value() if password else None)
    client.connect(*settings.address, keepalive=2 * int(_TIMEOUT))
    try:
        welcome = _await(client, answers)
        if welcome is None or welcome == "Unsupported protocol version":
            raise _NotUnderstoodError("no MQTT broker answers there")
        if welcome.is_failure:
            yield failed(
                f"{settings.address} refuses the log-in: {welcome}",
                "check mqtt.username and mqtt.password against the broker's users",
            )
            return
        yield ok(f"{settings.address} lets {username or 'anybody'} in (MQTT {version})")
        topic = f"{settings.prefix}/gateway/doctor"
        client.publish(topic, '{"event":"doctor"}', qos=1)
        yield _judge_receipt(_await(client, answers), topic, settings.prefix, version)
    finally:
        client.disconnect()


def _judge_receipt(receipt: ReasonCode | None, topic: str, prefix: str, version: str) -> Finding:
    remedy = f"the broker's ACL must give this user: topic readwrite {prefix}/#"
    if receipt is None or receipt.is_failure:
        return failed(f"may not publish on {topic}: {receipt or 'no receipt'}", remedy)
    if version != "5":
        return warning(f"MQTT {version} does not tell whether publishing is allowed", remedy)
    return ok(f"may publish on {topic}")


def _await(client: Client, answers: list[ReasonCode]) -> ReasonCode | None:
    deadline = time.monotonic() + _TIMEOUT
    while not answers and time.monotonic() < deadline:
        if client.loop(0.1) != MQTTErrorCode.MQTT_ERR_SUCCESS:
            break
    return answers.pop() if answers else None
