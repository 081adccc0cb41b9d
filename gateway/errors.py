"""Failures that a person can mend. The command line prints their text and no traceback."""

from gateway.causes import cause
from gateway.fleet.reasons import joined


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


def sentence_of(error: Exception) -> str:
    """The whole of str(error), in a form that can be translated."""
    if isinstance(error, InputError):
        return joined("\n  ", *(it if isinstance(it, str) else str(it) for it in error.args))
    text = str(error)
    return cause(reason_of(error) if reason_of(error) == text else text)
