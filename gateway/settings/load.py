"""Reading the settings: the file, the secrets beside it, SIREN_ variables, systemd credentials.

Only root may read the folders of secrets; systemd hands them to the services as credentials. So
that a user who runs `status` can still read the settings, a table that is not valid without secrets
withheld from this process is left out.
"""

import os
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gateway.errors import InputError, reason_of, sentence_of
from gateway.fleet.reasons import Reason
from gateway.settings import hand_over
from gateway.settings.explain import explain
from gateway.settings.model import Settings
from gateway.text_files import decode, detect_encoding, in_file, read_bytes, read_text

INSTALLED_SETTINGS = Path("/etc/siren-gateway/gateway.toml")
# Their secrets may have been given to the gateway alone. The watcher's unit says that it is one.
NOT_THE_WATCHERS = ("mqtt", "influx")
_PREFIX = "siren_"
_TABLES_BY_SECRETS_FOLDER = {
    "secrets": ("mqtt", "influx", "web", "alerts"),
    "pager-secrets": ("pager",),
}
_Override = tuple[str, str, str]  # origin, variable name in lower case, and value


class _Loaded(Settings):
    _file: Path | None = None
    _withheld: tuple[Path, ...] = ()
    _left_out: frozenset[str] = frozenset()
    _arguments: tuple[tuple[str, Any], ...] = ()


def load_settings(path: Path | None, **arguments: Any) -> Settings:
    """`arguments` come from the command line, and replace whole keys of the file."""
    return _load_here(path, arguments)


def load_with(path: Path, given: Mapping[str, str], needless: Collection[str] = ()) -> Settings:
    """As another process would, which is `given` these variables in place of this one's."""
    readable, withheld = _secrets_folders(path.absolute().parent)
    return _load(path, {}, [*_from_folders(readable), *_variables(given)], withheld, needless)


def load_draft(path: Path, text: str, given: Mapping[str, str]) -> Settings:
    """As if the file held `text`, and its secrets were changed by the variables `given`."""
    readable, withheld = _secrets_folders(path.absolute().parent)
    overrides = [*_from_folders(readable), *_variables(given)]
    return _load(path, {}, overrides, withheld, (), tomllib.loads(text))


def load_again(settings: Settings) -> Settings:
    """What the files say now. Settings that came from no regular file stay as they are."""
    path = file_of(settings)
    if not (isinstance(settings, _Loaded) and path) or path.is_fifo():
        return settings
    fresh = _load_here(path, dict(settings._arguments))
    if left_out_tables(fresh) - left_out_tables(settings):
        require_secrets(fresh)
    return fresh


def sources_of(settings: Settings) -> list[Path]:
    """The files whose change may change what `load_again` gives."""
    if (path := file_of(settings)) is None:
        return []
    found = [path, *_copies(os.environ)]
    for name in hand_over.FOLDERS:
        with suppress(OSError):
            found += sorted((path.parent / name).iterdir())
    return found


def with_tables_of(settings: Settings, other: Settings, tables: Collection[str]) -> Settings:
    mixed = settings.model_copy(update={it: getattr(other, it) for it in tables})
    for cached in vars(mixed).keys() - Settings.model_fields.keys():
        del vars(mixed)[cached]
    if isinstance(mixed, _Loaded):
        mixed._left_out = left_out_tables(other)
    return mixed


def _load_here(path: Path | None, arguments: dict[str, Any]) -> Settings:
    readable, withheld = _secrets_folders(path.absolute().parent) if path else ([], [])
    handed = credentials_of(os.environ)
    overrides = [*_from_folders(readable), *_variables(os.environ), *_secrets(handed, "credential")]
    needless = NOT_THE_WATCHERS if "is-watcher" in handed else ()
    return _load(path, arguments, overrides, withheld, needless)


def _load(
    path: Path | None,
    arguments: dict[str, Any],
    overrides: list[_Override],
    withheld: list[Path],
    needless: Collection[str],
    values: dict[str, Any] | None = None,
) -> Settings:
    """Later overrides win."""
    if values is None:
        values = _read_file(path) if path else {}
    folder = path.absolute().parent if path else Path.cwd()
    origins: dict[tuple[str, ...], str] = {}
    for origin, name, text in overrides:
        values = _merge(values, _parse_override(origin, name, text))
        origins[tuple(name.removeprefix(_PREFIX).split("__"))] = origin
    origins |= {(key,): f"--{key}" for key in arguments}
    dispensable = {table for it in withheld for table in _TABLES_BY_SECRETS_FOLDER[it.name]}
    try:
        settings = _validate(values | arguments, folder, {*dispensable, *needless})
    except ValidationError as error:
        raise InputError(explain(error, str(path or "settings"), origins)) from None
    settings._file, settings._withheld = path and path.absolute(), tuple(withheld)
    settings._left_out = frozenset(values.keys() - settings.model_fields_set)
    settings._arguments = tuple(arguments.items())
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
            raise InputError(
                Reason(
                    "settings.you_may_not",
                    "you may not read the secrets in {folder}; use sudo",
                    folder=folder,
                )
            )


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
        return tomllib.loads(read_text(path, Reason("settings.settings_file", "settings file")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            Reason(
                "settings.not_valid_toml",
                "{path}: not valid TOML: {error}. Text goes in straight double quotes, with / "
                "in paths, and each key may stand once",
                path=path,
                error=sentence_of(error),
            )
        ) from None


def credentials_of(environment: Mapping[str, str], root: Path = Path("/")) -> dict[str, bytes]:
    """Those of a service, with the secrets that it was handed since its start."""
    found = {it.name: read_bytes(it, "credential") for it in _credentials(environment, root)}
    for copy in filter(Path.exists, _copies(environment, root)):
        found = {name: it for name, it in found.items() if not is_from_a_folder(name)}
        found |= hand_over.read_copy(copy)
    return dict(sorted(found.items()))


def is_from_a_folder(credential: str) -> bool:
    return credential.partition("_")[0] in hand_over.FOLDERS


def as_variables(environment: Mapping[str, str], secrets: Mapping[str, bytes]) -> dict[str, str]:
    """The settings among them, by their names in lower case."""
    found = [*_variables(environment), *_secrets(secrets, "secret")]
    return {name: text for _, name, text in found}


def _credentials(environment: Mapping[str, str], root: Path = Path("/")) -> list[Path]:
    folder = environment.get("CREDENTIALS_DIRECTORY")
    return sorted(_below(root, folder).glob("*")) if folder else []


def _copies(environment: Mapping[str, str], root: Path = Path("/")) -> list[Path]:
    folders = environment.get("RUNTIME_DIRECTORY", "").split(":")
    return [_below(root, it) / hand_over.FILE for it in folders if "/siren-secrets/" in it]


def _below(root: Path, folder: str) -> Path:
    return root / Path(folder).absolute().relative_to("/")


def _secrets_folders(beside: Path) -> tuple[list[Path], list[Path]]:
    """Those that this process may read, and those withheld from it."""
    # systemd names the files of a folder FOLDER_FILE, and the unit's empty default FOLDER.
    handed_over = {file.name.partition("_")[0] for file in _credentials(os.environ)}
    folders = [beside / name for name in _TABLES_BY_SECRETS_FOLDER if name not in handed_over]
    present = [it for it in folders if it.is_dir()]
    readable = [it for it in present if os.access(it, os.R_OK | os.X_OK)]
    withheld = [it for it in present if it not in readable]
    if withheld and "CREDENTIALS_DIRECTORY" in os.environ and not handed_over:
        # Else a service would go on without one of its own tables.
        raise InputError(
            Reason(
                "settings.systemd_handed_over",
                "systemd handed over none of the secrets in {beside}; check LoadCredential in "
                "the unit. In a container, run `mount --make-rshared /` first",
                beside=beside,
            )
        )
    return readable, withheld


def _from_folders(folders: list[Path]) -> Iterator[_Override]:
    for folder in folders:
        files = [it for it in sorted(folder.iterdir()) if _key_of(it.name)]
        yield from _secrets({it.name: read_bytes(it, "secret") for it in files}, "secret")


def _variables(environment: Mapping[str, str]) -> Iterator[_Override]:
    for name, text in sorted(environment.items()):
        if name.lower().startswith(_PREFIX):
            yield Reason("settings.variable", "variable {name}", name=name), name.lower(), text


def _key_of(file: str) -> str | None:
    key = file.lower().removeprefix("pager-").removeprefix("secrets_")
    left_by_an_editor = key.startswith(".") or key.endswith("~")
    return None if left_by_an_editor else key


def _secrets(files: Mapping[str, bytes], kind: str) -> Iterator[_Override]:
    for name, data in files.items():
        if not (key := _key_of(name)):
            continue
        try:
            text = decode(data, detect_encoding(data)).rstrip("\n")
        except ValueError as error:
            raise InputError(in_file(Path(name), reason_of(error))) from None
        if text:
            yield f"{kind} {name}", _PREFIX + key.replace(".", "__").removeprefix(_PREFIX), text


def _parse_override(origin: str, name: str, text: str) -> dict[str, Any]:
    key = name.removeprefix(_PREFIX).split("__")[0]
    if key not in Settings.model_fields:
        # Other software may use the prefix too; a near miss or a nested name is a typing error.
        similar = get_close_matches(key, Settings.model_fields, 1, cutoff=0.8)
        similar += [it for it in Settings.model_fields if key.startswith(f"{it}_")]
        if similar or "__" in name:
            hint = (
                Reason(
                    "settings.did_you_mean", "did you mean {similar}? ", similar=similar[0].upper()
                )
                if similar
                else ""
            )
            raise InputError(
                Reason(
                    "settings.there_no_such",
                    "{origin}: there is no such setting; {hint}Join a table and its key with two "
                    "underscores, as in SIREN_MQTT__URL",
                    origin=origin,
                    hint=hint,
                )
            )
        return {}
    # Imported only when used, as pydantic-settings slows every start.
    from gateway.settings.variables import parse_variable

    return parse_variable(origin, name.removeprefix(_PREFIX), text)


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
