"""Why the rules refuse what an operator asked for. The text is shown to the operator."""

from gateway.fleet.reasons import Reason


class RefusedError(Exception):
    """The request makes no sense as it stands."""


class NotFoundError(RefusedError):
    """There is no such site or thing."""


class OutdatedError(RefusedError):
    """Things have moved on since the operator looked."""


def no_such_site(site_id: str) -> NotFoundError:
    return NotFoundError(Reason("refusal.no_site", "there is no site {site}", site=repr(site_id)))


def no_such_activation(number: int) -> NotFoundError:
    return NotFoundError(
        Reason("refusal.no_activation", "there is no activation {number}", number=number)
    )
