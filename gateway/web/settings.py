"""The [web] table."""

import re
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator

from gateway.fleet.reasons import Reason
from gateway.section import Address, ExistingFile, HostAndPort, HttpUrl, Section
from gateway.section import is_loopback as is_loopback


class WebSettings(Section):
    listen: HostAndPort = Address("127.0.0.1", 9750)
    public_url: HttpUrl | None = None
    hosts: tuple[str, ...] = ()
    read_token: SecretStr | None = None
    session_hours: float = Field(12, gt=0, le=24 * 365)
    tile_url: str | None = None
    tile_attribution: str = ""
    outline: ExistingFile | None = None

    @property
    def url(self) -> str:
        """The address in links that people follow."""
        return self.public_url or f"http://{self.listen.reachable}"

    @property
    def is_exposed(self) -> bool:
        """Whether other machines can reach it, directly or through a proxy."""
        names = (self.listen.host, urlsplit(self.url).hostname or "", *self.hosts)
        return not all(map(is_loopback, names))

    @field_validator("read_token")
    @classmethod
    def _is_hard_to_guess(cls, token: SecretStr | None) -> SecretStr | None:
        if token and not re.fullmatch(r"[A-Za-z0-9._~+/-]{16,}=*", token.get_secret_value()):
            raise ValueError(
                Reason(
                    "settings.use_16_more",
                    "use 16 or more letters and digits, such as `openssl rand -hex 24` prints",
                )
            )
        return token

    @field_validator("tile_url")
    @classmethod
    def _has_places_for_a_tile(cls, url: str | None) -> str | None:
        has_origin = re.match(r"https?://[\w.:\[\]-]+/", url or "")
        if url is not None and not (has_origin and all(it in url for it in ("{z}", "{x}", "{y}"))):
            raise ValueError(
                Reason(
                    "settings.write_like_https",
                    'write it like "https://tiles.example.org/{z}/{x}/{y}.png"',
                )
            )
        return url
