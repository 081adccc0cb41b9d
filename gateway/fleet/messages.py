"""What the rules take in from the air."""

from typing import NamedTuple


class Status(NamedTuple):
    """A 16-bit status message. Radio and destination together are the path it came by."""

    issi: int
    code: int
    radio: str = "main"
    destination: int | None = None
