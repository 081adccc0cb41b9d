"""TLS on the way to the broker."""

import ssl
from typing import NoReturn

from gateway.errors import InputError, sentence_of
from gateway.fleet.reasons import Reason
from gateway.outputs.mqtt.settings import MqttSettings


def tls_context(settings: MqttSettings) -> ssl.SSLContext | None:
    if not settings.tls:
        return None

    def refuse_passphrase() -> NoReturn:  # OpenSSL would ask the terminal
        raise InputError(
            Reason(
                "outputs.mqtt_key_file",
                "mqtt.key_file: the key has a passphrase; store it without one",
            )
        )

    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        raise InputError(
            Reason(
                "outputs.mqtt_ca_file",
                "mqtt.ca_file: {ca_file} must be a readable PEM certificate ({error})",
                ca_file=settings.ca_file,
                error=sentence_of(error),
            )
        ) from error
    if settings.cert_file:
        try:
            context.load_cert_chain(settings.cert_file, settings.key_file, refuse_passphrase)
        except OSError as error:
            raise InputError(
                Reason(
                    "outputs.mqtt_cert_file",
                    "mqtt.cert_file: {cert_file} and key_file must be a readable PEM certificate "
                    "and its key ({error})",
                    cert_file=settings.cert_file,
                    error=sentence_of(error),
                )
            ) from error
    return context


def tls_failure(cause: str) -> Reason:
    return Reason(
        "mqtt.tls", "TLS failed ({cause}); check the port, cert_file and key_file", cause=cause
    )
