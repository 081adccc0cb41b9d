"""Saying a Reason to whoever runs the command, in the language of their locale."""

import os
import sys

from gateway.words import users_words


def in_users_words(text: str) -> str:
    return users_words().reason(text)


def tell(text: str) -> None:
    print(in_users_words(text), flush=True)


def warn(text: str) -> None:
    print(text if _is_a_log() else in_users_words(text), file=sys.stderr)


def _is_a_log() -> bool:
    """systemd hands a service the machine's locale, but logs stay English."""
    try:
        status = os.fstat(2)
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"
