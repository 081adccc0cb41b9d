"""siren-gateway init"""

import argparse
import os
import sys
from pathlib import Path

from gateway.causes import cause_of
from gateway.cli.options import add_config
from gateway.errors import GatewayError, InputError
from gateway.guide import starting
from gateway.guide.asking import Asker
from gateway.guide.draft import Draft
from gateway.guide.questions import ask_all
from gateway.settings.load import INSTALLED_SETTINGS, load_settings
from gateway.setup.machine import PROXY_SITE, has_systemd
from gateway.words import N_, users_words

_ANSWERS = {
    "language": ("de|en", N_("of these questions, the board and the mails")),
    "radio": ("PORT", N_("a serial port, or socket://HOST:PORT")),
    "baud-rate": ("N", N_("the radio's, if it is not to be found by trying")),
    "sites": ("FILE", N_("the site list, which is copied; - for none yet")),
    "smtp": ("HOST[:PORT]", N_("the mail server")),
    "smtp-user": ("NAME", N_("the mail server's user name; - for none")),
    "smtp-password-file": ("FILE", N_("holds the mail server's password")),
    "smtp-tls": ("yes|no", N_("whether the mail server offers encryption")),
    "smtp-ca-file": ("FILE", N_("your own CA, if it signed the mail server's certificate")),
    "sender": ("ADDRESS", N_("where the mails come from")),
    "mail-to": ("ADDRESSES", N_("who gets the alarms, with commas between")),
    "admin": ("NAME", N_("an administrator to make, or to give a new password")),
    "admin-password-file": ("FILE", N_("holds the administrator's password")),
    "open-board": ("yes|no", N_("whether other machines may see the board")),
    "board-url": ("URL", N_("the address at which they do")),
}
_SWITCHES = {
    "no-check": N_("take a radio and a mail server that do not answer"),
    "no-start": N_("only write the files"),
    "no-trial": N_("send no trial mail or page"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.allow_abbrev = False  # or the password after --smtp-password would pass for a file
    add_config(parser)
    for flag, (metavar, text) in _ANSWERS.items():
        kind = int if flag == "baud-rate" else str
        parser.add_argument(f"--{flag}", type=kind, metavar=metavar, help=text)
    for flag, text in _SWITCHES.items():
        parser.add_argument(f"--{flag}", action="store_true", help=text)


def run(args: argparse.Namespace) -> int:
    path = (args.config or INSTALLED_SETTINGS).absolute()
    given = {flag: getattr(args, flag.replace("-", "_")) for flag in _ANSWERS}
    flags = {flag: str(it) for flag, it in given.items() if it is not None}
    asker = Asker(flags, users_words(), bool(sys.stdin and sys.stdin.isatty()))
    if not os.access(path.parent, os.W_OK):
        raise InputError(
            asker.words.gettext(
                "{folder} cannot be written to. Run this with sudo, after `sudo make install`.",
                folder=path.parent,
            )
        )
    try:
        return _guide(args, path, asker)
    except GatewayError as error:
        # In the language that was chosen, whatever the locale.
        raise type(error)(asker.in_words(error)) from None


def _guide(args: argparse.Namespace, path: Path, asker: Asker) -> int:
    draft = Draft(path)
    try:
        ask_all(asker, draft, tries=not args.no_check)
    except (KeyboardInterrupt, GatewayError):
        print(f"\n{asker.words.gettext('Nothing was changed.')}", file=sys.stderr)
        raise
    words = asker.words
    try:
        draft.write()
    except OSError as error:
        why = words.reason(cause_of(error))
        text = words.gettext("{file} cannot be written: {why}", file=path, why=why)
        raise GatewayError(text) from None
    print(words.gettext("The settings are in {file}.", file=path), flush=True)
    if args.no_start or path != INSTALLED_SETTINGS or not has_systemd():
        command = f"siren-gateway run --config {path}"
        print(words.gettext("Nothing was started. This would: {command}", command=command))
        return 0
    settings = load_settings(path)
    starting.start(settings, path, words)
    works = starting.hears(settings, words)
    works &= args.no_trial or starting.trial_arrives(settings, words)
    assert settings.web
    print(words.gettext("The board is at {url}/", url=settings.web.url))
    if settings.web.url.startswith("https:") and not PROXY_SITE.exists():
        print(words.gettext("Its proxy is one more step: sudo siren-gateway setup --start proxy"))
    return 0 if works else 1
