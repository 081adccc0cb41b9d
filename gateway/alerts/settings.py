"""The [alerts] table."""

import datetime
import re
import socket
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from gateway.fleet.reasons import Reason
from gateway.section import Address, ExistingFile, HostAndPort, HttpUrl, Section, check_http_url


def _mail_address(text: str) -> str:
    if not re.fullmatch(r"[\w.+%'-]+@[\w-]+(\.[\w-]+)*", text):
        raise ValueError(
            Reason(
                "settings.write_one_plain",
                'write one plain mail address, such as "leitstelle@example.org"',
            )
        )
    return text


MailAddress = Annotated[str, AfterValidator(_mail_address)]
Share = Annotated[float, Field(gt=0, le=1)]
WholeSeconds = Annotated[int, Field(ge=1)]


class AlertSettings(Section):
    via: Literal["gateway", "alertmanager"] = "gateway"
    alertmanager: HostAndPort = Address("127.0.0.1", 9093)
    prometheus: HostAndPort = Address("127.0.0.1", 9090)
    heartbeat_url: SecretStr | None = None
    runbook_url: HttpUrl | None = None

    smtp: HostAndPort | None = None
    smtp_tls: bool = True
    smtp_hello: str | None = None
    smtp_ca_file: ExistingFile | None = None
    smtp_username: str | None = None
    smtp_password: SecretStr | None = None
    sender: MailAddress | None = None
    control_room: tuple[MailAddress, ...] = ()
    escalation: tuple[MailAddress, ...] = ()

    escalate_after: float | None = Field(None, gt=0)  # minutes
    daily_report: datetime.time | None = datetime.time(7)

    group_wait: WholeSeconds = 10
    group_interval: WholeSeconds = 75
    repeat_critical_hours: int = Field(4, ge=1, le=96)
    repeat_hours: int = Field(24, ge=1, le=96)

    power_cut_sites: int = Field(3, ge=1)
    power_cut_share: Share = 0.5
    min_available_share: Share = 0.8
    min_unavailable: int = Field(3, ge=1)
    weak_signal_dbm: int = Field(-100, ge=-113, le=-51)

    @property
    def hello(self) -> str:
        """How the mail server is greeted. Many refuse a name that has no domain."""
        if self.smtp_hello:
            return self.smtp_hello
        full_name = socket.getfqdn()
        if "." in full_name and full_name.isascii() and not full_name.startswith("localhost"):
            return full_name
        return (self.sender or "localhost").rpartition("@")[2].encode("idna").decode()

    @field_validator("smtp_hello")
    @classmethod
    def _is_a_host_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(
            r"[A-Za-z0-9.-]{1,253}|\[[\w:.]+\]", name, re.ASCII
        ):
            raise ValueError(
                Reason(
                    "settings.write_host_name", 'write a host name, such as "sirenen.example.org"'
                )
            )
        return name

    @field_validator("escalate_after", mode="before")
    @classmethod
    def _is_minutes_or_off(cls, minutes: object) -> object:
        if minutes is True:
            raise ValueError(
                Reason("settings.write_number_minutes", "write the number of minutes, such as 15")
            )
        return None if str(minutes).lower() == "false" else minutes

    @field_validator("daily_report", mode="before")
    @classmethod
    def _is_a_time_or_off(cls, time: object) -> object:
        if time is None or str(time).lower() == "false":
            return None
        if found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", str(time)):
            return datetime.time(int(found[1]), int(found[2]))
        raise ValueError(
            Reason(
                "settings.write_local_time", 'write the local time like "07:00", or false for none'
            )
        )

    @field_validator("heartbeat_url")
    @classmethod
    def _is_a_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url:
            check_http_url(url.get_secret_value())
        return url

    @model_validator(mode="after")
    def _mail_is_complete(self) -> Self:
        if self.smtp and not (self.sender and self.control_room):
            raise ValueError(
                Reason(
                    "settings.mail_needs_sender",
                    "mail needs sender and control_room as well as smtp; add them",
                )
            )
        if (self.control_room or self.escalation) and not self.smtp:
            raise ValueError(
                Reason("settings.mail_needs_server", 'mail needs a server; add smtp = "HOST:PORT"')
            )
        if self.smtp_password and not self.smtp_username:
            raise ValueError(
                Reason("settings.smtp_password_needs", "smtp_password needs smtp_username; add it")
            )
        return self
