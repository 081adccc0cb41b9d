"""The [web] table."""

from gateway.section import Address, HostAndPort, Section


class WebSettings(Section):
    listen: HostAndPort = Address("127.0.0.1", 9750)
