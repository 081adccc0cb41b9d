"""siren-gateway backup"""

import argparse
from datetime import datetime
from pathlib import Path

from gateway.causes import cause_of
from gateway.cli.options import add_config, settings_from
from gateway.cli.speech import tell
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason
from gateway.journal.backup import back_up
from gateway.text_files import in_file
from gateway.words import N_, users_words


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target",
        type=Path,
        metavar="FILE",
        help=N_("a new file, or a folder for one named by the time"),
    )
    parser.add_argument(
        "--keep",
        type=int,
        metavar="N",
        help=N_("then delete all but the newest N that it made in that folder"),
    )
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings, target = settings_from(args), args.target
    if args.keep is not None and not (args.keep > 0 and target.is_dir()):
        raise InputError(users_words().gettext("--keep needs a folder, and a number from 1."))
    if target.is_dir():
        target /= f"{settings.name}-{datetime.now(settings.timezone):%Y%m%d-%H%M%S}.sqlite3"
    if target.exists():
        raise InputError(
            Reason(
                "cli.exists_not_overwritten",
                "{target} exists and is not overwritten; name a new file, or a folder",
                target=target,
            )
        )
    if not target.parent.is_dir():
        raise InputError(
            Reason(
                "cli.there_no_folder",
                "there is no folder {parent}; create it first",
                parent=target.parent,
            )
        )
    events = back_up(settings.data_dir, target)
    tell(
        Reason(
            "cli.events_checked", "{target}: {events} events, checked", target=target, events=events
        )
    )
    if args.keep:
        _rotate(target, settings.name, args.keep)
    return 0


def _rotate(newest: Path, name: str, keep: int) -> None:
    """The new one stays, even if the clock has gone back."""
    made = newest.parent.glob(f"{name}-{'[0-9]' * 8}-{'[0-9]' * 6}.sqlite3")
    for old in sorted(set(made) - {newest}, reverse=True)[keep - 1 :]:
        try:
            old.unlink()
        except OSError as error:
            raise GatewayError(in_file(old, cause_of(error))) from None
