"""What a SIREN_ variable or a secret says, in the shape of the settings file."""

from typing import Any

from pydantic.fields import FieldInfo
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from gateway.errors import InputError
from gateway.fleet.reasons import Reason
from gateway.section import Address
from gateway.settings.model import Settings


class _Variables(BaseSettings, Settings):
    """Tells pydantic-settings which variables exist and which of them hold lists."""

    model_config = SettingsConfigDict(env_nested_delimiter="__")


class _Source(EnvSettingsSource):
    def decode_complex_value(self, field_name: str, field: FieldInfo, value: Any) -> Any:
        # An address is a tuple, but not written as JSON. Within a dict, `field` is a bare type.
        if isinstance(field, FieldInfo) and field.annotation is Address:
            return value
        return super().decode_complex_value(field_name, field, value)


def parse_variable(origin: str, name: str, text: str) -> dict[str, Any]:
    """`name` is in lower case and has no prefix, as in `mqtt__url`."""
    source = _Source(_Variables)
    source.env_vars = {name: text}
    try:
        return source()
    except SettingsError:
        raise InputError(
            Reason(
                "settings.write_list_table",
                '{origin}: write a list or table as JSON, such as ["a", "b"]',
                origin=origin,
            )
        ) from None
