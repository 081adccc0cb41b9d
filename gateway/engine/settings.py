"""The settings that shape the rules: [rules], [debounce.<fault>] and [codes.<hex>]."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from gateway.fleet.codes import RESERVED_CODES, STANDARD_CODES, Code
from gateway.fleet.reasons import Reason
from gateway.fleet.rules import DEFAULT_DELAYS, Delays, Rules
from gateway.fleet.vocabulary import Fault
from gateway.section import Section

Seconds = Annotated[float, Field(ge=0)]


def _further_code(text: object) -> int:
    if not re.fullmatch(r"(0x)?[0-9a-f]{4}", str(text), re.IGNORECASE):
        raise ValueError(
            Reason(
                "settings.name_code_four", "name the code by four hex digits, such as [codes.E00F]"
            )
        )
    if int(str(text), 16) in STANDARD_CODES:
        raise ValueError(
            Reason(
                "settings.e000_e00e_have",
                "E000 to E00E have a fixed meaning; only further codes can be named",
            )
        )
    return int(str(text), 16)


FurtherCode = Annotated[int, BeforeValidator(_further_code)]


class DebounceSettings(Section):
    raise_after: Seconds | None = None
    clear_after: Seconds | None = None


class CodeSettings(Section):
    name: str
    starts: Fault | None = None
    ends: Fault | None = None

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: object) -> object:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if not re.fullmatch(r"[a-z][a-z0-9_]*", self.name):
            raise ValueError(
                Reason(
                    "settings.write_name_like",
                    'write the name like "manual_call_point": a-z, digits and _',
                )
            )
        if self.starts and self.starts is self.ends:
            raise ValueError(
                Reason(
                    "settings.code_cannot_start",
                    "a code cannot start and end the same fault; remove one",
                )
            )
        if self.starts is Fault.SILENT:
            raise ValueError(
                Reason(
                    "settings.message_cannot_start",
                    "a message cannot start silence; choose another fault",
                )
            )
        return self


class RuleSettings(Section):
    copy_window: Seconds = Rules.copy_window
    flap_starts: int = Field(Rules.flap_starts, ge=2)
    flap_window: Seconds = Rules.flap_window
    flap_clear_after: Seconds = Rules.flap_clear_after
    ok_ends: tuple[Fault, ...] = Rules.ok_ends
    overtaking_window: Seconds = Rules.overtaking_window
    max_unlisted: int = Field(Rules.max_unlisted, ge=0)
    deaf_tolerance: Seconds = Rules.deaf_tolerance
    trust_days: float = Field(Rules.trust_days, gt=0)


def build_rules(
    rules: RuleSettings, debounce: dict[Fault, DebounceSettings], codes: dict[int, CodeSettings]
) -> Rules:
    delays: dict[Fault, Delays] = dict(DEFAULT_DELAYS)
    for fault, given in debounce.items():
        delays[fault] = delays[fault]._replace(**given.model_dump(exclude_none=True))
    further = {number: Code(it.name, it.starts, it.ends) for number, it in codes.items()}
    return Rules(STANDARD_CODES | RESERVED_CODES | further, delays, **dict(rules))
