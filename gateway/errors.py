"""Failures that a person can mend. The command line prints their text and no traceback."""


class GatewayError(Exception):
    """Something that was checked or tried did not work."""

    exit_status = 1


class InputError(GatewayError):
    """A file, setting or argument is wrong. The text names the place, the cause and the remedy."""

    exit_status = 2

    def __str__(self) -> str:
        """Further arguments are the faults that the first one sums up."""
        return "\n  ".join(map(str, self.args))


def reason_of(error: Exception) -> str:
    """Unlike str(error), this keeps the code and the values of a Reason."""
    return error.args[0] if error.args and isinstance(error.args[0], str) else str(error)
