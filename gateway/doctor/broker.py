"""The MQTT broker: log-in, the features that the gateway needs, and the right to publish.

The client has an id of its own and no will, and retains nothing. So it can neither displace the
daemon's connection nor change what subscribers believe.
"""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from paho.mqtt.properties import Properties

from gateway.causes import cause
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.fleet.reasons import Reason
from gateway.outputs.mqtt.connection import TIMEOUT, VERSIONS, Connection, Refusal
from gateway.outputs.mqtt.dialer import describe
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.outputs.mqtt.topics import Message
from gateway.outputs.mqtt.wire import tls_context

_ALLOW_QOS_1 = Reason(
    "doctor.let_broker_take", "let the broker take QoS 1 (Mosquitto: remove max_qos 0)"
)
_ALLOW_RETAIN = Reason(
    "doctor.let_broker_retain",
    "let the broker retain messages (Mosquitto: remove retain_available false)",
)
_NO_RECEIPT = Refusal(Reason("doctor.no_receipt", "no receipt"), final=False)


class _NotUnderstoodError(OSError):
    """The port is open, but what is behind it gave no answer in this version of MQTT."""


def check_broker(settings: MqttSettings) -> list[Finding]:
    problem = ""
    for version in VERSIONS if settings.protocol == "auto" else [settings.protocol]:
        try:
            return list(_visit(settings, version))
        except OSError as error:
            problem = cause(describe(error))
            if not isinstance(error, _NotUnderstoodError):
                break
    remedy = Reason(
        "doctor.start_broker_check",
        "start the broker; check mqtt.url (mqtt:// or mqtts://), certificates and firewall",
    )
    return [
        failed(
            Reason(
                "doctor.cannot_use",
                "cannot use {address}: {problem}",
                address=settings.address,
                problem=problem,
            ),
            remedy,
        )
    ]


def _visit(settings: MqttSettings, version: str) -> Iterator[Finding]:
    with _connected(settings, version) as connection:
        if connection.answer and connection.answer.is_failure:
            yield failed(
                Reason(
                    "doctor.refuses_log",
                    "{address} refuses the log-in: {answer}",
                    address=settings.address,
                    answer=connection.answer,
                ),
                Reason(
                    "doctor.check_mqtt_username",
                    "check mqtt.username and mqtt.password against the broker's users",
                ),
            )
            return
        login = settings.login[0] or Reason("doctor.anybody", "anybody")
        yield ok(
            Reason(
                "doctor.lets_mqtt",
                "{address} lets {login} in (MQTT {version})",
                address=settings.address,
                login=login,
                version=version,
            )
        )
        announced = connection.announced if version == "5" else _ask_in_version_5(settings)
        yield from list(_lacks(announced)) or [_try(connection, settings.prefix, announced)]


def _ask_in_version_5(settings: MqttSettings) -> Properties | None:
    """Over 3.1.1 a broker does not say what it lacks."""
    with suppress(OSError), _connected(settings, "5") as connection:
        return connection.announced
    return None


def _lacks(announced: Properties | None) -> Iterator[Finding]:
    if getattr(announced, "MaximumQoS", 1) == 0:
        yield failed(
            Reason(
                "doctor.broker_takes_only", "the broker takes only QoS 0, and so confirms nothing"
            ),
            _ALLOW_QOS_1,
        )
    if not getattr(announced, "RetainAvailable", True):
        yield failed(
            Reason("doctor.broker_takes_no", "the broker takes no retained messages"), _ALLOW_RETAIN
        )


def _try(connection: Connection, prefix: str, announced: Properties | None) -> Finding:
    topic = f"{prefix}/gateway/doctor"
    remedy = Reason(
        "doctor.broker_acl_must",
        "the broker's ACL must give this user: topic readwrite {prefix}/#",
        prefix=prefix,
    )
    if refusal := _publish(connection, Message(topic, b'{"event":"doctor"}')):
        remedy = (
            Reason(
                "doctor.remedy_or_allow",
                "{remedy}; or {allow_qos_1}",
                remedy=remedy,
                allow_qos_1=_ALLOW_QOS_1,
            )
            if announced is None
            else remedy
        )
        return failed(
            Reason(
                "doctor.may_not_publish",
                "may not publish on {topic}: {cause}",
                topic=topic,
                cause=refusal.cause,
            ),
            remedy,
        )
    if announced is None and _publish(connection, Message(topic, b"", retain=True)):
        return failed(
            Reason("doctor.broker_did_not", "the broker did not take a retained message"),
            _ALLOW_RETAIN,
        )
    if connection.version != "5":
        text = Reason(
            "doctor.mqtt_does_not",
            "MQTT {version} does not tell whether publishing is allowed",
            version=connection.version,
        )
        return warning(text, remedy)
    return ok(Reason("doctor.may_publish", "may publish on {topic}", topic=topic))


@contextmanager
def _connected(settings: MqttSettings, version: str) -> Iterator[Connection]:
    own = {"client_id": f"siren-doctor-{secrets.token_hex(4)}", "keepalive": 2 * int(TIMEOUT)}
    connection = Connection(
        settings.model_copy(update=own), tls_context(settings), version, will=False
    )
    try:
        _wait(connection, lambda: connection.answer is not None)
        if connection.answer is None or connection.answer == "Unsupported protocol version":
            raise _NotUnderstoodError(
                Reason("doctor.no_mqtt_broker", "no MQTT broker answers there")
            )
        yield connection
    finally:
        connection.close(will=False)


def _publish(connection: Connection, message: Message) -> Refusal | None:
    answers: list[Refusal | None] = []
    connection.publish(message, answers.append)
    _wait(connection, lambda: bool(answers))
    return answers[0] if answers else _NO_RECEIPT


def _wait(connection: Connection, done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + TIMEOUT
    with suppress(OSError):
        while not done() and time.monotonic() < deadline:
            connection.exchange(deadline - time.monotonic())
