"""siren-gateway backup"""

import argparse
from datetime import datetime
from pathlib import Path

from gateway.cli.options import add_config, settings_from
from gateway.errors import InputError
from gateway.journal.backup import back_up


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target",
        type=Path,
        metavar="FILE",
        help="a new file, or a folder for one named by the time",
    )
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings, target = settings_from(args), args.target
    if target.is_dir():
        target /= f"{settings.name}-{datetime.now(settings.timezone):%Y%m%d-%H%M%S}.sqlite3"
    if target.exists():
        raise InputError(f"{target} exists and is not overwritten; name a new file, or a folder")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}; create it first")
    print(f"{target}: {back_up(settings.data_dir, target)} events, checked")
    return 0
