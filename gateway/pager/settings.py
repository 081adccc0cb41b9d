"""The [pager] table and its [[pager.target]] tables."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, SecretStr, field_validator, model_validator

from gateway.fleet.reasons import OR, Reason, joined
from gateway.section import Address, HostAndPort, Section, SettingsPath, check_http_url

Kind = Literal["divera", "alamos", "groupalarm", "webhook"]

DEFAULT_LISTEN = Address("127.0.0.1", 9751)

_COMMON_KEYS = ("kind", "name", "url", "token")
_OWN_KEYS: dict[Kind, tuple[str, ...]] = {
    "divera": ("groups", "users", "priority"),
    "alamos": ("units",),
    "groupalarm": ("organization", "scenario", "users"),
    "webhook": (),
}
# Exactly one of these must be given: with none, a vendor may alarm the whole brigade.
_RECIPIENTS: dict[Kind, dict[str, str]] = {
    "divera": {"groups": "[12]", "users": "[345]"},
    "alamos": {"units": '["sirens"]'},
    "groupalarm": {"scenario": "12", "users": "[345]"},
}


class TargetSettings(Section):
    """`url` and `token` may be missing here, since only whoever pages need be given them."""

    kind: Kind
    name: str | None = None
    # A webhook's address often is its password.
    url: SecretStr | None = None
    token: SecretStr | None = None
    groups: tuple[PositiveInt, ...] = ()
    users: tuple[PositiveInt, ...] = ()
    units: tuple[Annotated[str, Field(min_length=1)], ...] = ()
    scenario: PositiveInt | None = None
    organization: PositiveInt | None = None
    priority: bool = False

    @property
    def label(self) -> str:
        return self.name or self.kind

    @field_validator("name")
    @classmethod
    def _fits_a_log_line(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[\w.-][\w .-]{0,63}", name):
            raise ValueError(
                Reason(
                    "settings.use_up_64",
                    'use up to 64 letters, digits, "-" and "_", such as "on-call"',
                )
            )
        return name

    @field_validator("url")
    @classmethod
    def _is_http(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            check_http_url(url.get_secret_value())
        return url

    @field_validator("units")
    @classmethod
    def _none_is_blank(cls, units: tuple[str, ...]) -> tuple[str, ...]:
        if not all(unit.strip() for unit in units):
            raise ValueError(
                Reason(
                    "settings.unit_blank_write", "a unit is blank; write its code as FE2 shows it"
                )
            )
        return units

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        known = _COMMON_KEYS + _OWN_KEYS[self.kind]
        if foreign := sorted(self.model_fields_set.difference(known)):
            raise ValueError(
                Reason(
                    "settings.no_keys",
                    "{kind} has no {foreign}; its keys are {names}",
                    kind=self.kind,
                    foreign=foreign[0],
                    names=", ".join(known),
                )
            )
        ways = _RECIPIENTS.get(self.kind, {})
        given = [key for key in ways if getattr(self, key)]
        if ways and not given:
            examples = joined(OR, *(f"{key} = {value}" for key, value in ways.items()))
            raise ValueError(
                Reason(
                    "settings.name_recipients_without",
                    "name the recipients, as in {examples}; without them everybody might be "
                    "alarmed",
                    examples=examples,
                )
            )
        if len(given) > 1:
            raise ValueError(
                Reason(
                    "settings.give_not_both",
                    "give {names}, not both; add a target for the other",
                    names=joined(OR, *given),
                )
            )
        if self.kind == "groupalarm" and not self.organization:
            raise ValueError(
                Reason(
                    "settings.add_organization_number",
                    "add organization, the number of your organisation at GroupAlarm",
                )
            )
        return self


class PagerSettings(Section):
    listen: HostAndPort = DEFAULT_LISTEN
    token: SecretStr
    severities: tuple[str, ...] = ("critical",)
    storm_quiet: float = Field(900, ge=0, le=86400)
    state_dir: SettingsPath | None = None
    target: list[TargetSettings] = Field(default_factory=list)

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr) -> SecretStr:
        if not re.fullmatch(r"[!-~]+", token.get_secret_value()):
            raise ValueError(
                Reason(
                    "settings.use_ascii_no",
                    "use ASCII with no spaces, such as `openssl rand -hex 24` prints",
                )
            )
        return token

    @field_validator("severities")
    @classmethod
    def _can_page(cls, severities: tuple[str, ...]) -> tuple[str, ...]:
        # A mistyped severity would silently page nobody.
        if not severities or not set(severities) <= {"critical", "warning", "info"}:
            raise ValueError(
                Reason(
                    "settings.list_one_more", 'list one or more of "critical", "warning" and "info"'
                )
            )
        return severities

    @field_validator("target")
    @classmethod
    def _targets_differ(cls, targets: list[TargetSettings]) -> list[TargetSettings]:
        if len({target.label for target in targets}) < len(targets):
            raise ValueError(
                Reason(
                    "settings.two_targets_have",
                    "two targets have the same name; give each its own with name = ...",
                )
            )
        return targets
