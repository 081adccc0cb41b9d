"""The [activations] and [deadlines] tables."""

import datetime
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field, StringConstraints, field_validator, model_validator

from gateway.fleet.activations.schedule import RegularTest
from gateway.fleet.activations.scheme import PRESETS, ActivationRules
from gateway.fleet.deadline_rules import DEFAULT_LIMITS, DeadlineRules
from gateway.fleet.reasons import Reason
from gateway.fleet.site import AREA_LEVELS, MAX_ISSI
from gateway.fleet.vocabulary import Kind
from gateway.section import Section

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
Programme = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
Identity = Annotated[int, Field(ge=1, le=MAX_ISSI)]
Window = Annotated[float, Field(gt=0, le=6 * 3600)]


def _hex(text: object) -> int:
    try:
        return int(text, 16)  # type: ignore[call-overload, no-any-return]
    except (TypeError, ValueError):
        raise ValueError(
            Reason("settings.write_hex_digits", 'write hex digits in double quotes, such as "19A"')
        ) from None


Hex = Annotated[int, BeforeValidator(_hex)]


class SubAddressSettings(Section):
    programme: Programme
    address: Hex = Field(ge=0, le=0xFFE)


class RegularTestSettings(Section):
    time: datetime.time
    weekday: Weekday
    week: Literal[1, 2, 3, 4, 5, "last"] | None = None
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = ()
    programme: Programme = "test"
    window: Window | None = None
    district: str | None = None
    municipality: str | None = None
    locality: str | None = None

    @field_validator("time", mode="before")
    @classmethod
    def _is_no_number(cls, time: object) -> object:
        if isinstance(time, int | float):
            raise ValueError(
                Reason("settings.write_local_time_like", 'write the local time like "12:00"')
            )
        return time

    def rule(self, zone: ZoneInfo) -> RegularTest:
        return RegularTest(
            zone,
            self.time,
            get_args(Weekday).index(self.weekday),
            -1 if self.week == "last" else self.week,
            self.months,
            self.programme,
            self.window,
            {level: name for level in AREA_LEVELS if (name := getattr(self, level))},
        )


class ActivationSettings(Section):
    preset: Literal["nrw", "rlp", "hessen"] = "nrw"
    callouts: bool = True
    groups: tuple[Identity, ...] = ()
    authorised_senders: tuple[Identity, ...] = ()
    programmes: dict[Annotated[Hex, Field(ge=0, le=15)], Programme] = Field(default_factory=dict)
    sub_addresses: dict[Annotated[Hex, Field(ge=0, le=0xFFFF)], SubAddressSettings] = Field(
        default_factory=dict
    )
    lock_out: Window | None = None
    reply_window: Window = ActivationRules.reply_window
    late_window: Window = ActivationRules.late_window
    repeat_window: Window = ActivationRules.repeat_window
    schedule: tuple[RegularTestSettings, ...] = ()

    @model_validator(mode="after")
    def _tests_name_a_programme(self) -> Self:
        names = self.rules(ZoneInfo("UTC")).programme_names
        if any(test.programme not in names for test in self.schedule):
            raise ValueError(
                Reason(
                    "settings.schedule_programme_must",
                    "a schedule's programme must be one of {names}",
                    names=", ".join(names),
                )
            )
        return self

    @model_validator(mode="after")
    def _digits_name_programmes(self) -> Self:
        if self.programmes and PRESETS[self.preset].by_token:
            raise ValueError(
                Reason(
                    "settings.no_digit_names",
                    'with "{preset}" no digit names a programme; remove programmes',
                    preset=self.preset,
                )
            )
        return self

    def rules(self, zone: ZoneInfo) -> ActivationRules:
        preset = PRESETS[self.preset]
        return ActivationRules(
            programmes={**preset.programmes, **self.programmes},
            exceptions={key: (it.programme, it.address) for key, it in self.sub_addresses.items()},
            lock_out=self.lock_out or preset.lock_out,
            reply_window=self.reply_window,
            late_window=self.late_window,
            repeat_window=self.repeat_window,
            authorised_senders=frozenset(self.authorised_senders),
            schedule=tuple(test.rule(zone) for test in self.schedule),
            groups=frozenset(self.groups),
            by_token=preset.by_token,
        )


class LimitSettings(Section):
    """0 turns a deadline off."""

    battery_hours: float | None = Field(None, ge=0, le=100_000)
    repair_hours: float | None = Field(None, ge=0, le=100_000)
    service_months: int | None = Field(None, ge=0, le=1200)
    inspection_months: int | None = Field(None, ge=0, le=1200)


class DeadlineSettings(Section):
    warning_share: float = Field(DeadlineRules.warning_share, ge=0, le=1)
    warning_days: float = Field(DeadlineRules.warning_days, ge=0, le=3650)
    electronic: LimitSettings = LimitSettings()
    motor: LimitSettings = LimitSettings()
    building_radio: LimitSettings = LimitSettings()
    repeater: LimitSettings = LimitSettings()

    def rules(self, zone: ZoneInfo) -> DeadlineRules:
        limits = {
            kind: DEFAULT_LIMITS[kind]._replace(**getattr(self, kind).model_dump(exclude_none=True))
            for kind in Kind
        }
        return DeadlineRules(limits, self.warning_share, self.warning_days, zone)
