"""Where two versions of the settings differ, by key and never by value."""

from pydantic import BaseModel

from gateway.settings.model import Settings


def differing_keys(one: Settings, other: Settings) -> list[str]:
    """Such as `alerts.control_room`, or `mqtt` for a table that only one of them has."""
    found = []
    for table in Settings.model_fields:
        own, others = (_plain(getattr(it, table)) for it in (one, other))
        if isinstance(own, dict) and isinstance(others, dict):
            found += [f"{table}.{key}" for key in own | others if own.get(key) != others.get(key)]
        elif own != others:
            found.append(table)
    return found


def _plain(value: object) -> object:
    """To pydantic, a default that is written out differs from one that is not."""
    if isinstance(value, BaseModel):
        return {key: _plain(getattr(value, key)) for key in type(value).model_fields}
    if isinstance(value, dict):
        return {key: _plain(it) for key, it in value.items()}
    return [_plain(it) for it in value] if isinstance(value, list | tuple) else value
