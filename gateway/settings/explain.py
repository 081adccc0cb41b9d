"""Turning pydantic's findings into lines with file, key and remedy, and never a value."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gateway.errors import sentence_of
from gateway.fleet.reasons import OR, Reason, joined
from gateway.settings.model import Settings

_REMEDIES = {
    "missing": Reason("settings.key_required_add", "this key is required; add it"),
    "string_type": Reason("settings.write_text_double", "write text in double quotes"),
    "path_type": Reason("settings.write_path_double", "write a path in double quotes"),
    "bool_parsing": Reason("settings.write_true_false", "write true or false"),
    "bool_type": Reason("settings.write_true_false", "write true or false"),
    "int_parsing": Reason("settings.write_whole_number", "write a whole number"),
    "int_from_float": Reason("settings.write_whole_number", "write a whole number"),
    "float_parsing": Reason(
        "settings.write_plain_number", "write a plain number, with a point for decimals and no unit"
    ),
    "list_type": Reason(
        "settings.write_list_such",
        'write a list, such as ["a", "b"]; a repeated table takes [[double brackets]]',
    ),
    "tuple_type": Reason(
        "settings.write_list_such",
        'write a list, such as ["a", "b"]; a repeated table takes [[double brackets]]',
    ),
    "model_type": Reason(
        "settings.write_table_name",
        "write a table: its name in [single brackets], and its keys below",
    ),
    "dict_type": Reason(
        "settings.write_table_name",
        "write a table: its name in [single brackets], and its keys below",
    ),
    "zoneinfo_str": Reason("settings.name_time_zone", 'name a time zone, such as "Europe/Berlin"'),
}
_LEADS = (
    Reason("settings.at_least", "it should be greater than or equal to "),
    Reason("settings.at_most", "it should be less than or equal to "),
    Reason("settings.above", "it should be greater than "),
    Reason("settings.below", "it should be less than "),
    Reason("settings.one_of", "it should be '"),
)
_SENTENCES = (
    Reason("settings.no_number", "it should be a valid number"),
    Reason("settings.no_integer", "it should be a valid integer"),
    Reason("settings.not_finite", "it should be a finite number"),
    Reason("settings.empty", "String should have at least 1 character"),
)


def explain(error: ValidationError, file: str, origins: dict[tuple[str, ...], str]) -> str:
    """`origins` names the variable or argument behind each key that did not come from the file."""
    lines = []
    for finding in error.errors(include_input=False, include_url=False):
        place = [part for part in finding["loc"] if part != "[key]"]
        parts = tuple(str(part).lower() for part in place)
        origin = next((it for key, it in origins.items() if parts[: len(key)] == key), file)
        key = "".join(f"[{it + 1}]" if isinstance(it, int) else f".{it}" for it in place)
        lines.append(joined(": ", *filter(None, (origin, key.lstrip("."), _remedy(finding)))))
    return joined("\n", *lines)


def _remedy(finding: ErrorDetails) -> str:
    if finding["type"] == "extra_forbidden":
        *table, key = finding["loc"]
        known = _keys_of(table)
        if table and key in Settings.model_fields:
            return Reason(
                "settings.unknown_key_here", "unknown key here; move it above the first [table]"
            )
        if homes := [it for it, model in _tables(Settings) if key in model.model_fields]:
            return Reason(
                "settings.belongs_elsewhere",
                "unknown key here; move it under {tables}",
                tables=joined("", *[part for it in homes for part in (OR, it)][1:]),
            )
        if similar := get_close_matches(str(key).lower(), known, 1):
            return Reason(
                "settings.unknown_key_did",
                "unknown key; did you mean {similar}?",
                similar=similar[0],
            )
        return Reason(
            "settings.unknown_key_remove",
            "unknown key; remove it, or use one of {names}",
            names=", ".join(known),
        )
    message = finding["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(own := finding.get("ctx", {}).get("error"), ValueError):
        message = sentence_of(own) if str(own) == message else message
    return _REMEDIES.get(finding["type"]) or _translatable(message)


def _translatable(message: str) -> str:
    """Pydantic's words for a limit or a choice."""
    for lead in _LEADS:
        if message.startswith(lead) and not isinstance(message, Reason):
            parts = re.split("( or )", message.removeprefix(lead))
            return joined("", lead, *(OR if it == OR else it for it in parts))
    return next((it for it in _SENTENCES if it == message), message)


def _tables(model: type[BaseModel], above: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    """Every table below this one, with its header as it is written."""
    for key, field in model.model_fields.items():
        if inner := _model_in(field.annotation):
            kind = get_origin(field.annotation)
            name = f"{above}{key}.NAME" if kind is dict else f"{above}{key}"
            yield f"[[{name}]]" if kind in (list, tuple) else f"[{name}]", inner
            yield from _tables(inner, f"{name}.")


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
