"""Failures that a person can mend. The command line prints their text and no traceback."""


class GatewayError(Exception):
    """Something that was checked or tried did not work."""

    exit_status = 1


class InputError(GatewayError):
    """A file, setting or argument is wrong. The text names the place, the cause and the remedy."""

    exit_status = 2
