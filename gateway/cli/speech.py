"""Saying a Reason to whoever runs the command, in the language of their locale."""

import sys

from gateway.words import users_words


def in_users_words(text: str) -> str:
    return users_words().reason(text)


def tell(text: str) -> None:
    print(in_users_words(text), flush=True)


def warn(text: str) -> None:
    print(in_users_words(text), file=sys.stderr)
