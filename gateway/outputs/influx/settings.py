"""The [influx] table."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from gateway.fleet.reasons import AND, Reason, joined
from gateway.section import ExistingFile, Section

_V1_KEYS = ("database", "retention_policy", "username", "password")
_V2_KEYS = ("org", "bucket", "token")

Name = Annotated[str, Field(min_length=1)]


class InfluxSettings(Section):
    url: str
    database: Name | None = None
    retention_policy: Name | None = None
    username: Name | None = None
    password: SecretStr | None = None
    org: Name | None = None
    bucket: Name | None = None
    token: SecretStr | None = None
    ca_file: ExistingFile | None = None
    snapshot_interval: float = Field(60, ge=1, le=3600)
    timeout: float = Field(10, gt=0, le=300)

    @field_validator("url")
    @classmethod
    def _http_url(cls, url: str) -> str:
        url = url.strip()
        if "@" in url or "?" in url:
            raise ValueError(
                Reason(
                    "settings.give_address_alone",
                    "give the address alone; credentials and database have their own keys",
                )
            )
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or any(character.isspace() or character == "#" for character in url):
            raise ValueError(
                Reason(
                    "settings.write_http_https",
                    'write an http or https address, such as "http://127.0.0.1:8086"',
                )
            )
        return url.rstrip("/")

    @field_validator("token")
    @classmethod
    def _fits_in_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token is None:
            return None
        text = token.get_secret_value().strip()
        if not (text and text.isascii() and text.isprintable()):
            raise ValueError(
                Reason(
                    "settings.token_one_line",
                    "a token is one line of ASCII text; copy it from InfluxDB again",
                )
            )
        return SecretStr(text)

    @model_validator(mode="after")
    def _keys_of_one_version(self) -> Self:
        v1 = [key for key in _V1_KEYS if getattr(self, key) is not None]
        v2 = [key for key in _V2_KEYS if getattr(self, key) is not None]
        if v1 and v2:
            raise ValueError(
                Reason(
                    "settings.keys_influxdb_1",
                    "keys for InfluxDB 1.x ({names}) are mixed with keys for 2.x and 3 "
                    "({other_names}); remove those of the version you do not run",
                    names=", ".join(v1),
                    other_names=", ".join(v2),
                )
            )
        if v2 and (missing := [key for key in _V2_KEYS if key not in v2]):
            raise ValueError(
                Reason(
                    "settings.add_influxdb_2",
                    "add {names}: InfluxDB 2.x and 3 need org, bucket and token",
                    names=joined(AND, *missing),
                )
            )
        if not v2 and self.database is None:
            raise ValueError(
                Reason(
                    "settings.add_database_influxdb",
                    "add database for InfluxDB 1.x, or org, bucket and token for 2.x or 3",
                )
            )
        if (self.username is None) != (self.password is None):
            raise ValueError(
                Reason("settings.give_both_username", "give both username and password, or neither")
            )
        if self.ca_file and urlsplit(self.url).scheme != "https":
            raise ValueError(
                Reason(
                    "settings.ca_file_needs",
                    "ca_file needs an https url; change the url or remove ca_file",
                )
            )
        return self
