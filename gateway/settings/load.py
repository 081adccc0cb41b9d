"""Reading the settings: the file, then SIREN_ variables, then systemd credentials."""

import os
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from gateway.errors import InputError
from gateway.settings.explain import explain
from gateway.settings.model import Settings
from gateway.text_files import read_text

INSTALLED_SETTINGS = Path("/etc/siren-gateway/gateway.toml")
_PREFIX = "siren_"


class _Variables(BaseSettings, Settings):
    """Tells pydantic-settings which variables exist and which of them hold lists."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_nested_delimiter="__")


def load_settings(path: Path | None, **arguments: Any) -> Settings:
    """`arguments` come from the command line, and replace whole keys of the file."""
    values = _read_file(path) if path else {}
    origins: dict[tuple[str, ...], str] = {}
    for origin, name, text in _overrides():
        values = _merge(values, _parse_override(origin, name, text))
        origins[tuple(name.removeprefix(_PREFIX).split("__"))] = origin
    origins |= {(key,): f"--{key}" for key in arguments}
    folder = path.absolute().parent if path else Path.cwd()
    try:
        return Settings.model_validate(values | arguments, context={"folder": folder})
    except ValidationError as error:
        raise InputError(explain(error, str(path or "settings"), origins)) from None


def _read_file(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, "settings file"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Text goes in straight double quotes, "
            "with / in paths, and each key may stand once"
        ) from None


def _overrides() -> list[tuple[str, str, str]]:
    """Origin, variable name in lower case, and value. Later ones win."""
    found = [
        (f"variable {name}", name.lower(), text)
        for name, text in sorted(os.environ.items())
        if name.lower().startswith(_PREFIX)
    ]
    if folder := os.environ.get("CREDENTIALS_DIRECTORY"):
        for file in sorted(Path(folder).glob("*")):
            name = file.name.lower().removeprefix("secrets_").replace(".", "__")
            text = read_text(file, "credential").rstrip("\n")
            if text:
                found.append(
                    (f"credential {file.name}", _PREFIX + name.removeprefix(_PREFIX), text)
                )
    return found


def _parse_override(origin: str, name: str, text: str) -> dict[str, Any]:
    key = name.removeprefix(_PREFIX).split("__")[0]
    if key not in Settings.model_fields:
        # Other software may use the prefix too; a near miss or a nested name is a typing error.
        similar = get_close_matches(key, Settings.model_fields, 1, cutoff=0.8)
        similar += [it for it in Settings.model_fields if key.startswith(f"{it}_")]
        if similar or "__" in name:
            hint = f"did you mean {similar[0].upper()}? " if similar else ""
            raise InputError(
                f"{origin}: there is no such setting; {hint}"
                "Join a table and its key with two underscores, as in SIREN_MQTT__URL"
            )
        return {}
    source = EnvSettingsSource(_Variables)
    source.env_vars = {name: text}
    try:
        return source()
    except SettingsError:
        raise InputError(f'{origin}: write a list or table as JSON, such as ["a", "b"]') from None


def _merge(base: Any, override: Any) -> Any:
    if not isinstance(override, dict):
        return override
    if override and all(key.isdecimal() and len(key) < 4 for key in override):
        # SIREN_RADIO__0__URL reaches into the first [[radio]].
        items = dict(enumerate(base if isinstance(base, list) else []))
        for key, value in override.items():
            items[int(key)] = _merge(items.get(int(key)), value)
        return list(items.values())
    base = base if isinstance(base, dict) else {}
    spelled = {key.lower(): key for key in base}
    return base | {
        spelled.get(key, key): _merge(base.get(spelled.get(key)), value)
        for key, value in override.items()
    }
