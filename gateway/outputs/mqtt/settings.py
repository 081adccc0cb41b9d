"""The [mqtt] table."""

import zlib
from typing import Annotated, Literal, Self
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from gateway.fleet.reasons import Reason
from gateway.section import Address, ExistingFile, Section

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


def _topic_prefix(prefix: str) -> str:
    prefix = prefix.rstrip("/")
    if not prefix or prefix[0] == "$" or {"+", "#"} & set(prefix) or not prefix.isprintable():
        raise ValueError(
            Reason(
                "settings.write_topic_such",
                'write a topic such as "sirens", with no +, # or leading $',
            )
        )
    return prefix


TopicPrefix = Annotated[str, Field(max_length=200), AfterValidator(_topic_prefix)]


class MqttSettings(Section):
    url: SecretStr = SecretStr("mqtt://127.0.0.1:1883")  # it may hold a password
    prefix: TopicPrefix = "sirens"
    username: str | None = None
    password: SecretStr | None = None
    ca_file: ExistingFile | None = None
    cert_file: ExistingFile | None = None
    key_file: ExistingFile | None = None
    client_id: str | None = Field(default=None, min_length=1, max_length=200)
    keepalive: int = Field(default=10, ge=1, le=3600)
    protocol: Literal["auto", "5", "3.1.1"] = "auto"
    home_assistant: bool = False
    home_assistant_prefix: TopicPrefix = "homeassistant"

    @field_validator("url")
    @classmethod
    def _names_a_broker(cls, url: SecretStr) -> SecretStr:
        try:
            parts = urlsplit(url.get_secret_value())
            usable = (
                parts.scheme in _DEFAULT_PORTS
                and (parts.hostname or "").encode("idna")
                and parts.port != 0
                and not (parts.path.strip("/") or parts.query or parts.fragment)
            )
        except ValueError:  # its text may quote a piece of the password
            usable = False
        if not usable:
            raise ValueError(
                Reason(
                    "settings.write_mqtt_host",
                    'write "mqtt://host:1883" or "mqtts://host:8883"; a password with special '
                    "characters belongs in the key password",
                )
            )
        return url

    @field_validator("protocol", mode="before")
    @classmethod
    def _five_may_be_a_number(cls, protocol: object) -> object:
        return "5" if protocol == 5 else protocol

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if not self.tls and (self.ca_file or self.cert_file or self.key_file):
            raise ValueError(
                Reason(
                    "settings.certificates_only_used",
                    "certificates are only used with TLS: start the url with mqtts://",
                )
            )
        if self.key_file and not self.cert_file:
            raise ValueError(
                Reason(
                    "settings.key_file_needs", "key_file needs its certificate: set cert_file too"
                )
            )
        username, password = self.login
        if password and not username:
            raise ValueError(
                Reason("settings.password_needs_user", "a password needs a user: set username too")
            )
        return self

    @property
    def tls(self) -> bool:
        return urlsplit(self.url.get_secret_value()).scheme == "mqtts"

    @property
    def address(self) -> Address:
        """The broker, fit to be shown."""
        parts = urlsplit(self.url.get_secret_value())
        return Address(parts.hostname or "", parts.port or _DEFAULT_PORTS[parts.scheme])

    @property
    def login(self) -> tuple[str | None, SecretStr | None]:
        """The keys win over what the URL says."""
        parts = urlsplit(self.url.get_secret_value())
        username = self.username or unquote(parts.username or "")
        password = self.password or SecretStr(unquote(parts.password or ""))
        return username or None, password or None

    @property
    def client_name(self) -> str:
        """The same after every restart, so that the new connection displaces the old one before
        that one's will can overwrite `online`."""
        return self.client_id or f"siren-gateway-{zlib.crc32(self.prefix.encode()):08x}"
