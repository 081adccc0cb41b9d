"""siren-gateway restore"""

import argparse
from pathlib import Path

from gateway.cli.options import add_config, settings_from
from gateway.journal.backup import restore


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path, metavar="FILE", help="a file made by `backup`")
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    if former := restore(args.backup, settings_from(args).data_dir):
        print(f"The journal that was there is kept as {former}")
    print(f"{args.backup} is in place. Start the gateway.")
    return 0
