"""Getting both services of one settings file the secrets that only one, or only `setup`, had."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gateway.errors import InputError
from gateway.pager.sender import make_senders
from gateway.settings.differences import differing_keys
from gateway.settings.hand_over import secrets_beside
from gateway.settings.load import NOT_THE_WATCHERS, as_variables, load_with
from gateway.settings.model import Settings
from gateway.setup.upgrade.generated import Generated
from gateway.setup.upgrade.plan import Change
from gateway.setup.upgrade.services import Service
from gateway.text_files import read_text

_NEEDED_BY_BOTH = re.compile(
    r"siren_(alerts__smtp_password|web__read_token|pager__token|pager__target__\d+__(token|url))"
)


class Sharing:
    def __init__(
        self, config: Path, services: Sequence[Service], folders: Sequence[Generated]
    ) -> None:
        self._config = config
        self._services = [it for it in services if it.runs] or services
        self._file = _read(config)
        self._gateway = next((it for it in self._services if it.is_gateway), self._services[0])
        self.name: str = self._gateway.given.get("siren_name", self._file.get("name", "sirens"))
        in_folders = as_variables({}, secrets_beside(config.parent))
        known = {name: it for folder in folders for name, it in folder.secrets(self.name).items()}
        known = {name: it for name, it in known.items() if self._is_called_for(name)}
        for service in self._services:
            known |= service.given
        self._elsewhere = {
            name: it
            for name, it in known.items()
            if name not in in_folders and not _holds(self._file, _key(name).split("."))
        }
        self._lacking = {
            name: it
            for name, it in self._elsewhere.items()
            if _NEEDED_BY_BOTH.fullmatch(name) and any(name not in s.given for s in self._services)
        }

    def changes(self, has_the_folder_alone: bool) -> Iterator[Change]:
        if self._lacking and (
            not has_the_folder_alone or any(it.is_encrypted for it in self._services)
        ):
            raise InputError(
                f"{self._config}: the gateway and the watcher now both need "
                f"{', '.join(map(_key, self._lacking))}. Give each as a credential of that name to "
                f"{' and '.join(it.unit for it in self._services)}, restart them, and install again"
            )
        for name, secret in self._lacking.items():
            folder = "pager-secrets" if name.startswith("siren_pager") else "secrets"
            yield Change.of(self._config.parent / folder / _key(name), secret + "\n", 0o600)

    def settings(self) -> Settings:
        """For `setup`. Raises if a service would refuse them, or tell other people than before."""
        own = self._as_seen_by(self._gateway)
        for other in self._services:
            keys = differing_keys(own, self._as_seen_by(other))
            if keys := [it for it in keys if it.partition(".")[0] == "pager"]:
                raise InputError(
                    f"{self._gateway.unit} now pages too, but {other.unit} is given another "
                    f"{', '.join(keys)}. Move its SIREN_PAGER__ variables into {self._config} or "
                    "pager-secrets/, restart it, and install again"
                )
        if own.pager and own.pager.target and own.alerts.via == "gateway" and self._gateway.runs:
            make_senders(own.pager)
        secrets = {name: it for name, it in self._elsewhere.items() if "heartbeat" in name}
        return self._as_seen_by(self._gateway, secrets)

    def _as_seen_by(self, service: Service, further: dict[str, str] | None = None) -> Settings:
        needless = () if service.is_gateway else NOT_THE_WATCHERS
        return load_with(self._config, self._lacking | (further or {}) | service.given, needless)

    def _is_called_for(self, name: str) -> bool:
        """The generated file may be older than the removal of a log-in or a table."""
        if name == "siren_alerts__smtp_password":
            given = "siren_alerts__smtp_username" in self._gateway.given
            return given or _holds(self._file, ["alerts", "smtp_username"])
        return name != "siren_pager__token" or "pager" in self._file


def _read(config: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(config, "settings file"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{config}: not valid TOML: {error}") from None


def _key(variable: str) -> str:
    return variable.removeprefix("siren_").replace("__", ".")


def _holds(values: Any, parts: Sequence[str]) -> bool:
    if isinstance(values, list):
        values = {str(index): it for index, it in enumerate(values)}
    if not parts:
        return True
    return isinstance(values, dict) and parts[0] in values and _holds(values[parts[0]], parts[1:])
