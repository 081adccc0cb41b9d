"""Reading the settings: the file, the secrets beside it, SIREN_ variables, systemd credentials.

Only root may read the folders of secrets; systemd hands each service its own as credentials. So
that the other service, and a user who runs `status`, can still read the settings, a table that is
not valid without secrets withheld from this process is left out.
"""

import os
import tomllib
from collections.abc import Iterator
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
_TABLES_BY_SECRETS_FOLDER = {
    "secrets": ("mqtt", "influx", "web", "alerts"),
    "pager-secrets": ("pager",),
}


class _Loaded(Settings):
    _file: Path | None = None
    _withheld: tuple[Path, ...] = ()
    _left_out: frozenset[str] = frozenset()


class _Variables(BaseSettings, Settings):
    """Tells pydantic-settings which variables exist and which of them hold lists."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_nested_delimiter="__")


def load_settings(path: Path | None, **arguments: Any) -> Settings:
    """`arguments` come from the command line, and replace whole keys of the file."""
    values = _read_file(path) if path else {}
    folder = path.absolute().parent if path else Path.cwd()
    readable, withheld = _secrets_folders(folder) if path else ([], [])
    origins: dict[tuple[str, ...], str] = {}
    for origin, name, text in _overrides(readable):
        values = _merge(values, _parse_override(origin, name, text))
        origins[tuple(name.removeprefix(_PREFIX).split("__"))] = origin
    origins |= {(key,): f"--{key}" for key in arguments}
    dispensable = {table for it in withheld for table in _TABLES_BY_SECRETS_FOLDER[it.name]}
    try:
        settings = _validate(values | arguments, folder, dispensable)
    except ValidationError as error:
        raise InputError(explain(error, str(path or "settings"), origins)) from None
    settings._file, settings._withheld = path and path.absolute(), tuple(withheld)
    settings._left_out = frozenset(values.keys() - settings.model_fields_set)
    return settings


def file_of(settings: Settings) -> Path | None:
    return settings._file if isinstance(settings, _Loaded) else None


def left_out_tables(settings: Settings) -> frozenset[str]:
    """Those that the file has, but that are not valid without secrets withheld from us."""
    return settings._left_out if isinstance(settings, _Loaded) else frozenset()


def require_secrets(settings: Settings, *folders: str) -> None:
    """For a command that would go wrong without these folders of secrets; by default, any."""
    for folder in settings._withheld if isinstance(settings, _Loaded) else ():
        if not folders or folder.name in folders:
            raise InputError(f"you may not read the secrets in {folder}; use sudo")


def _validate(values: dict[str, Any], folder: Path, dispensable: set[str]) -> _Loaded:
    try:
        return _Loaded.model_validate(values, context={"folder": folder})
    except ValidationError as error:
        faulty = dispensable.intersection(it["loc"][0] for it in error.errors() if it["loc"])
        if not faulty:
            raise
    return _validate({key: it for key, it in values.items() if key not in faulty}, folder, set())


def _read_file(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, "settings file"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Text goes in straight double quotes, "
            "with / in paths, and each key may stand once"
        ) from None


def _credentials() -> list[Path]:
    folder = os.environ.get("CREDENTIALS_DIRECTORY")
    return sorted(Path(folder).glob("*")) if folder else []


def _secrets_folders(beside: Path) -> tuple[list[Path], list[Path]]:
    """Those that this process may read, and those withheld from it."""
    # systemd names the files of a folder FOLDER_FILE, and the unit's empty default FOLDER.
    handed_over = {file.name.partition("_")[0] for file in _credentials()}
    folders = [beside / name for name in _TABLES_BY_SECRETS_FOLDER if name not in handed_over]
    present = [it for it in folders if it.is_dir()]
    readable = [it for it in present if os.access(it, os.R_OK | os.X_OK)]
    withheld = [it for it in present if it not in readable]
    if withheld and "CREDENTIALS_DIRECTORY" in os.environ and not handed_over:
        # Else a service would go on without one of its own tables.
        raise InputError(
            f"systemd handed over none of the secrets in {beside}; check LoadCredential in the "
            "unit. In a container, run `mount --make-rshared /` first"
        )
    return readable, withheld


def _overrides(secrets_folders: list[Path]) -> list[tuple[str, str, str]]:
    """Origin, variable name in lower case, and value. Later ones win."""
    files = [file for folder in secrets_folders for file in sorted(folder.iterdir())]
    variables = [
        (f"variable {name}", name.lower(), text)
        for name, text in sorted(os.environ.items())
        if name.lower().startswith(_PREFIX)
    ]
    return [*_secrets(files, "secret"), *variables, *_secrets(_credentials(), "credential")]


def _secrets(files: list[Path], kind: str) -> Iterator[tuple[str, str, str]]:
    for file in files:
        key = file.name.lower().removeprefix("pager-").removeprefix("secrets_")
        left_by_an_editor = key.startswith(".") or key.endswith("~")
        if not left_by_an_editor and (text := read_text(file, kind).rstrip("\n")):
            yield (
                f"{kind} {file.name}",
                _PREFIX + key.replace(".", "__").removeprefix(_PREFIX),
                text,
            )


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
