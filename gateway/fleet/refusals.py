"""Why the rules refuse what an operator asked for. The text is shown to the operator."""


class RefusedError(Exception):
    """The request makes no sense as it stands."""


class NotFoundError(RefusedError):
    """There is no such site or thing."""


class OutdatedError(RefusedError):
    """Things have moved on since the operator looked."""
