"""The [watcher] table."""

from urllib.parse import urlsplit

from pydantic import SecretStr, field_validator

from gateway.fleet.reasons import Reason
from gateway.section import HostAndPort, Section, check_http_url


class WatcherSettings(Section):
    # It may hold a proxy's password.
    gateway_url: SecretStr | None = None
    listen: HostAndPort | None = None

    @field_validator("gateway_url")
    @classmethod
    def _is_http(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            parts = urlsplit(check_http_url(url.get_secret_value()))
            try:
                is_plain = parts.hostname and parts.port != 0 and not parts.query + parts.fragment
            except ValueError:
                is_plain = False
            if not is_plain:
                raise ValueError(
                    Reason(
                        "settings.write_board_address",
                        'write the board\'s address, such as "http://192.0.2.7:9750"',
                    )
                )
        return url
