"""The [web] table."""

from gateway.section import Address, HostAndPort, HttpUrl, Section


class WebSettings(Section):
    listen: HostAndPort = Address("127.0.0.1", 9750)
    public_url: HttpUrl | None = None

    @property
    def url(self) -> str:
        """The address in links that people follow."""
        return self.public_url or f"http://{self.listen.reachable}"
