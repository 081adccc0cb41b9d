"""siren-gateway restore"""

import argparse
from pathlib import Path

from gateway.cli.options import add_config, settings_from
from gateway.cli.speech import tell
from gateway.fleet.reasons import Reason
from gateway.journal.backup import restore
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path, metavar="FILE", help=N_("a file made by `backup`"))
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    if former := restore(args.backup, settings_from(args).data_dir):
        tell(
            Reason(
                "cli.journal_there_kept",
                "The journal that was there is kept as {former}",
                former=former,
            )
        )
    tell(
        Reason(
            "cli.place_start_gateway",
            "{backup} is in place. Start the gateway.",
            backup=args.backup,
        )
    )
    return 0
