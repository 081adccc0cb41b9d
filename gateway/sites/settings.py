"""The [site_format] table: what a site list cannot say about itself."""

from typing import Literal

from pydantic import Field, field_validator

from gateway.fleet.reasons import Reason
from gateway.fleet.vocabulary import Kind
from gateway.section import Section

Column = Literal[
    "issi",
    "id",
    "name",
    "kind",
    "district",
    "municipality",
    "locality",
    "address",
    "lat",
    "lon",
    "easting",
    "northing",
    "utm_zone",
    "email",
    "addresses",
    "rics",
    "heartbeat_hours",
    "battery_hours",
    "last_service",
    "last_inspection",
    "house_number",
    "house_number_suffix",
    "postcode",
    "contact",
    "phone",
    "note",
    "ignore",
]


class SiteFormat(Section):
    columns: dict[str, Column] = Field(default_factory=dict)
    kinds: dict[str, Kind] = Field(default_factory=dict)
    sheet: str | None = None
    utm_zone: int | None = Field(None, ge=32, le=33)
    encoding: str | None = None

    @field_validator("encoding")
    @classmethod
    def _is_a_code_page(cls, encoding: str) -> str:
        try:
            "issi".encode(encoding)
        except (LookupError, ValueError):
            raise ValueError(
                Reason(
                    "settings.name_code_page",
                    'name a code page, such as "cp1252", "cp850" or "mac-roman"',
                )
            ) from None
        return encoding
