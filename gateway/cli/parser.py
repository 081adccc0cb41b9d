"""argparse in the user's language. Help texts are marked with `N_`, or are Reasons."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gateway.words import N_, users_words

_OWN_WORDS = {
    N_("usage: "),
    N_("positional arguments"),
    N_("options"),
    N_("show this help message and exit"),
    N_("show program's version number and exit"),
    N_("%(prog)s: error: %(message)s\n"),
    N_("argument %(argument_name)s: %(message)s"),
    N_("the following arguments are required: %s"),
    N_("one of the arguments %s is required"),
    N_("unrecognized arguments: %s"),
    N_("not allowed with argument %s"),
    N_("ignored explicit argument %r"),
    N_("expected one argument"),
    N_("expected at most one argument"),
    N_("expected at least one argument"),
    N_("ambiguous option: %(option)s could match %(matches)s"),
    N_("invalid %(type)s value: %(value)r"),
    N_("invalid choice: %(value)r (choose from %(choices)s)"),
}
_PLACEHOLDERS = {
    N_("FACTOR"),
    N_("PROGRAMME"),
    N_("FAULT,…"),
    N_("COMMAND"),
    N_("ACTION"),
    N_("FILE"),
    N_("DIR"),
    N_("SITE"),
    N_("DAY"),
    N_("TIME"),
    N_("SPAN"),
    N_("SECONDS"),
    N_("PATH"),
    N_("ADDRESS"),
    N_("ADDRESSES"),
    N_("CAPTURE"),
}


def _translated(text: str) -> str:
    words = users_words()
    return words.gettext(words.reason(text))


class _Formatter(argparse.HelpFormatter):
    def add_text(self, text: str | None) -> None:
        super().add_text(text and _translated(text))

    def start_section(self, heading: str | None) -> None:
        super().start_section(heading and _translated(heading))

    def _get_help_string(self, action: argparse.Action) -> str | None:
        return action.help and _translated(action.help)


class Parser(argparse.ArgumentParser):
    """Its subcommands' parsers are of this class too."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("formatter_class", _Formatter)
        super().__init__(**options)

    def parse_known_args(self, *args: Any, **options: Any) -> Any:
        for action in self._actions:
            if action.metavar in _PLACEHOLDERS:
                action.metavar = _translated(str(action.metavar))
        return super().parse_known_args(*args, **options)

    def parse_args(self, *args: Any, **options: Any) -> Any:
        with _own_words_translated():
            return super().parse_args(*args, **options)


@contextmanager
def _own_words_translated() -> Iterator[None]:
    # argparse asks gettext, which would need compiled catalogues and has other rules for a locale.
    names = vars(argparse)
    before = names["_"]
    names["_"] = lambda text: _translated(text) if text in _OWN_WORDS else text
    try:
        yield
    finally:
        names["_"] = before


def bad_argument(reason: str) -> argparse.ArgumentTypeError:
    """argparse keeps only an error's text, so that is translated first."""
    return argparse.ArgumentTypeError(users_words().reason(reason))
