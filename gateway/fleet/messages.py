"""What the rules take in from the air."""

from typing import NamedTuple


class Status(NamedTuple):
    """A 16-bit status message. Radio and destination together are the path it came by."""

    issi: int
    code: int
    radio: str = "main"
    destination: int | None = None


class TextStatus(NamedTuple):
    """A text that the settings map to a status. It counts only from a listed site."""

    status: Status


class Callout(NamedTuple):
    """An alarm over TETRA: an alert, never a reply or a clearing. Its text never gets this far."""

    sender: int | None
    number: int
    sub_addresses: tuple[int, ...]
    group: int | None = None  # whom it was sent to, if that is known
    token: str | None = None  # the programme in Hessen's scheme, such as "$2002"


class UndecodableCallout(NamedTuple):
    sender: int | None
    reason: str  # one of a few fixed phrases, which quote nothing of the message
    group: int | None = None
    is_alert: bool = True  # False if not even its function could be read


class PocsagCall(NamedTuple):
    """An alarm over POCSAG. Its text never gets this far."""

    ric: int
    function: int  # 0 to 3


Heard = Status | TextStatus | Callout | UndecodableCallout | PocsagCall
