"""The `[[radio]]` and `[[text_status]]` tables."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, ValidationInfo, field_validator, model_validator

from gateway.fleet.reasons import Reason
from gateway.radio import pocsag
from gateway.radio.commands import may_be_an_init_command, side_effect
from gateway.section import Section

TETRACONTROL = "tetracontrol://"

_URL_FORMS = Reason(
    "settings.device_such_dev",
    'a device such as "/dev/ttyUSB0", "socket://HOST:PORT", "rfc2217://HOST:PORT" '
    'or "tetracontrol://HOST:8085"',
)
_URL_OPTIONS = {
    "socket": re.compile(""),
    "tetracontrol": re.compile(""),
    "rfc2217": re.compile(r"((ign_set_control|timeout=[1-9](\.[0-9]+)?)(&|$))*"),
}


class RadioSettings(Section):
    name: str = "main"
    url: str
    username: str | None = None
    password: SecretStr | None = None
    baud_rate: int = Field(38400, ge=300, le=4_000_000)
    flow_control: Literal["none", "rtscts", "xonxoff"] = "none"
    passive: bool = False
    init_commands: tuple[str, ...] = ("ATE0",)
    sds_protocols: tuple[Annotated[int, Field(ge=0, le=255)], ...] = ()
    renew_every: float = Field(5.0, gt=0, le=10)
    poll_every: float = Field(24.0, gt=0, le=300)
    reply_timeout: float = Field(2.0, gt=0, le=30)
    reconnect_every: float = Field(1.0, gt=0, le=30)
    reopen_after: float = Field(30.0, gt=0)

    @property
    def is_tetracontrol(self) -> bool:
        return self.url.startswith(TETRACONTROL)

    @property
    def init_warnings(self) -> list[str]:
        effects = {} if self.passive else {it: side_effect(it) for it in self.init_commands}
        return [
            Reason(
                "settings.init_command",
                "the init command {value} {effect}",
                value=it,
                effect=effect,
            )
            for it, effect in effects.items()
            if effect
        ]

    def routing_also(self, protocols: tuple[int, ...]) -> Self:
        every = tuple(dict.fromkeys([*protocols, *self.sds_protocols]))
        return self.model_copy(update={"sds_protocols": every})

    @field_validator("name")
    @classmethod
    def _fits_topics_and_file_names(cls, name: str) -> str:
        if not re.fullmatch(r"\w[\w.-]{0,63}", name):
            raise ValueError(
                Reason(
                    "settings.use_up_64_letters",
                    'use up to 64 letters, digits, "_", "-" and ".", such as "main"',
                )
            )
        if name.lower() == pocsag.NAME:
            raise ValueError(
                Reason(
                    "settings.stands_pocsag_input",
                    '"{NAME}" stands for the POCSAG input; choose another name',
                    NAME=pocsag.NAME,
                )
            )
        return name

    @field_validator("url")
    @classmethod
    def _is_a_port(cls, url: str, info: ValidationInfo) -> str:
        url = url.strip()
        if not url or not url.isprintable() or re.fullmatch(r"[^/]+:[0-9]+", url):
            raise ValueError(Reason("settings.write", "write {url_forms}", url_forms=_URL_FORMS))
        if "://" in url:
            return _network_url(url)
        folder: Path = (info.context or {}).get("folder", Path())
        return str(folder / url)

    @field_validator("init_commands")
    @classmethod
    def _only_listen(cls, commands: tuple[str, ...]) -> tuple[str, ...]:
        for number, command in enumerate(commands, 1):
            if not may_be_an_init_command(command):  # not quoted: it may hold a PIN
                raise ValueError(
                    Reason(
                        "settings.command_refused_might",
                        "command {number} is refused, as it might transmit, reset the radio or "
                        "lose messages; give one command per entry, from the list in "
                        "docs/radio.md",
                        number=number,
                    )
                )
        return commands

    @model_validator(mode="after")
    def _login_is_usable(self) -> Self:
        username = self.username or ""
        password = self.password.get_secret_value() if self.password else ""
        if (username or password) and not self.is_tetracontrol:
            raise ValueError(
                Reason(
                    "settings.username_password_only",
                    'username and password are only for a "{tetracontrol}" url',
                    tetracontrol=TETRACONTROL,
                )
            )
        if password and not username:
            raise ValueError(
                Reason("settings.password_needs_user", "a password needs a user: set username too")
            )
        if ":" in username or not (username + password).isprintable():
            raise ValueError(
                Reason(
                    "settings.login_holds_no",
                    'a login holds no control characters, and its username no ":"',
                )
            )
        return self

    @model_validator(mode="after")
    def _passive_writes_nothing(self) -> Self:
        if self.passive and self.flow_control == "xonxoff":
            raise ValueError(
                Reason(
                    "settings.flow_control_xonxoff",
                    'flow_control "xonxoff" writes to the radio; with passive, '
                    'use "none" or "rtscts"',
                )
            )
        return self


class TextStatusSettings(Section):
    pattern: str = Field(max_length=200)
    code: int

    @field_validator("pattern")
    @classmethod
    def _is_wildcards(cls, pattern: str) -> str:
        if not pattern.strip():
            raise ValueError(
                Reason(
                    "settings.write_text_siren",
                    'write the text that the siren sends, such as "STATUS=1"',
                )
            )
        if re.search(r"^\^|\$$|\\[bdsw]", pattern):
            raise ValueError(
                Reason(
                    "settings.no_regular_expression",
                    "this is no regular expression; write the whole text, with * and ?",
                )
            )
        return pattern

    @field_validator("code", mode="before")
    @classmethod
    def _is_hex(cls, code: object) -> int:
        if not isinstance(code, str) or not re.fullmatch(r"(0x)?[0-9a-f]{4}", code, re.IGNORECASE):
            raise ValueError(
                Reason(
                    "settings.write_four_hex",
                    'write four hex digits in double quotes, such as "E007"',
                )
            )
        return int(code, 16)


def _network_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        has_address = bool(parts.hostname and parts.port)
    except ValueError:
        raise ValueError(
            Reason("settings.write", "write {url_forms}", url_forms=_URL_FORMS)
        ) from None
    if parts.scheme not in _URL_OPTIONS or not has_address:
        raise ValueError(Reason("settings.write", "write {url_forms}", url_forms=_URL_FORMS))
    if "@" in parts.netloc and parts.scheme == "tetracontrol":
        raise ValueError(
            Reason(
                "settings.login_belongs_keys",
                "the login belongs in the keys username and password, not in the url",
            )
        )
    has_extras = "@" in parts.netloc or parts.path.strip("/") or parts.fragment
    if has_extras or not _URL_OPTIONS[parts.scheme].fullmatch(parts.query):
        raise ValueError(
            Reason(
                "settings.write_only_host",
                'write only host and port, as in "{scheme}://HOST:PORT"',
                scheme=parts.scheme,
            )
        )
    return parts.geturl()
