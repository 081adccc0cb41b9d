"""Turning pydantic's findings into lines with file, key and remedy, and never a value."""

from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gateway.settings.model import Settings

_REMEDIES = {
    "missing": "this key is required; add it",
    "string_type": "write text in double quotes",
    "path_type": "write a path in double quotes",
    "bool_parsing": "write true or false",
    "bool_type": "write true or false",
    "int_parsing": "write a whole number",
    "int_from_float": "write a whole number",
    "float_parsing": "write a plain number, with a point for decimals and no unit",
    "list_type": 'write a list, such as ["a", "b"]; a repeated table takes [[double brackets]]',
    "tuple_type": 'write a list, such as ["a", "b"]; a repeated table takes [[double brackets]]',
    "model_type": "write a table: its name in [single brackets], and its keys below",
    "dict_type": "write a table: its name in [single brackets], and its keys below",
    "zoneinfo_str": 'name a time zone, such as "Europe/Berlin"',
}


def explain(error: ValidationError, file: str, origins: dict[tuple[str, ...], str]) -> str:
    """`origins` names the variable or argument behind each key that did not come from the file."""
    lines = []
    for finding in error.errors(include_input=False, include_url=False):
        place = [part for part in finding["loc"] if part != "[key]"]
        parts = tuple(str(part).lower() for part in place)
        origin = next((it for key, it in origins.items() if parts[: len(key)] == key), file)
        key = "".join(f"[{it + 1}]" if isinstance(it, int) else f".{it}" for it in place)
        lines.append(": ".join(filter(None, (origin, key.lstrip("."), _remedy(finding)))))
    return "\n".join(lines)


def _remedy(finding: ErrorDetails) -> str:
    if finding["type"] == "extra_forbidden":
        *table, key = finding["loc"]
        known = _keys_of(table)
        if table and key in Settings.model_fields:
            return "unknown key here; move it above the first [table]"
        if similar := get_close_matches(str(key).lower(), known, 1):
            return f"unknown key; did you mean {similar[0]}?"
        return f"unknown key; remove it, or use one of {', '.join(known)}"
    message = finding["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return _REMEDIES.get(finding["type"], message)


def _keys_of(table: list[int | str]) -> list[str]:
    model: type[BaseModel] = Settings
    for part in table:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if get_args(annotation):
        return next(filter(None, map(_model_in, get_args(annotation))), None)
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_model else None
