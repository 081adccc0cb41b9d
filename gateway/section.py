"""The base of every table in the settings file. Each package defines the table it reads."""

import ipaddress
import os
import re
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, PlainValidator, ValidationInfo

from gateway.fleet.reasons import Reason


class Section(BaseModel):
    """Refuses unknown keys. A validator's message is shown to the user: it must name the remedy
    and never quote a value that may be a secret."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False
    )


def _beside_the_settings_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    if "\0" in str(path):
        raise ValueError(Reason("settings.path_cannot_hold", "a path cannot hold a null character"))
    # Path.expanduser raises for a name such as ~$sites.xlsx.
    return folder / os.path.expanduser(path)  # noqa: PTH111


def _existing_file(path: Path) -> Path:
    if not path.is_file():
        raise ValueError(
            Reason(
                "settings.there_no_file",
                "there is no file {path}; paths are relative to the settings file",
                path=path,
            )
        )
    return path


SettingsPath = Annotated[Path, AfterValidator(_beside_the_settings_file)]
ExistingFile = Annotated[SettingsPath, AfterValidator(_existing_file)]


class Address(NamedTuple):
    host: str
    port: int

    @property
    def reachable(self) -> "Address":
        """Where a client on this machine finds a server that listens here."""
        return self._replace(host={"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def parse_address(value: object) -> Address:
    if isinstance(value, Address):
        return value
    host, _, port = str(value).strip().rpartition(":")
    is_host = re.fullmatch(r"[\w.-]+|\[[\w:.%]+\]", host)
    if not is_host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(
            Reason("settings.write_host_port", 'write host and port, such as "127.0.0.1:9750"')
        )
    return Address(host.strip("[]"), int(port))


HostAndPort = Annotated[Address, PlainValidator(parse_address)]


def check_http_url(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/\"'`{}<>\\]+[^\s\"'`{}<>\\]*", url):
        raise ValueError(
            Reason(
                "settings.write_address_such",
                'write an address such as "https://sirens.example.org"',
            )
        )
    return url.rstrip("/")


HttpUrl = Annotated[str, AfterValidator(check_http_url)]
