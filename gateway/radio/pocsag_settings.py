"""The `[pocsag]` table."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from gateway.fleet.reasons import Reason
from gateway.fleet.site import MAX_RIC
from gateway.section import Address, HostAndPort, Section, parse_address

STANDARD_INPUT = "-"
_FORMS = Reason(
    "settings.write_path_named",
    'write the path of a named pipe, "-" for standard input, or "socket://HOST:PORT"',
)


class PocsagSettings(Section):
    input: str | None = None
    listen: HostAndPort | None = None
    reconnect_every: float = Field(1.0, gt=0, le=30)
    watch_minutes: float | None = Field(None, gt=0, le=7 * 24 * 60)
    watch_rics: tuple[Annotated[int, Field(ge=0, le=MAX_RIC)], ...] = ()

    @property
    def server(self) -> Address | None:
        """Where to connect to, if the input is TCP."""
        scheme, _, address = (self.input or "").partition("://")
        return parse_address(address) if scheme == "socket" else None

    @property
    def pipe(self) -> Path | None:
        return None if self.input in (None, STANDARD_INPUT) or self.server else Path(self.source)

    @property
    def source(self) -> str:
        return "standard input" if self.input == STANDARD_INPUT else self.input or str(self.listen)

    @field_validator("input")
    @classmethod
    def _is_a_source(cls, text: str, info: ValidationInfo) -> str:
        text = text.strip()
        if text == STANDARD_INPUT:
            return text
        if url := re.fullmatch(r"(?:socket|tcp)://(.*?)/?", text):
            try:
                return f"socket://{parse_address(url[1])}"
            except ValueError:
                raise ValueError(_FORMS) from None
        if not text or not text.isprintable() or re.fullmatch(r".*://.*|[^/]+:[0-9]+", text):
            raise ValueError(_FORMS)
        folder: Path = (info.context or {}).get("folder", Path())
        return str(folder / Path(text).expanduser())

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if (self.input is None) == (self.listen is None):
            raise ValueError(
                Reason(
                    "settings.give_either_input",
                    "give either input or listen, to say where multimon-ng's lines come",
                )
            )
        if self.watch_rics and not self.watch_minutes:
            raise ValueError(
                Reason(
                    "settings.watch_rics_does", "watch_rics does nothing alone; add watch_minutes"
                )
            )
        return self
