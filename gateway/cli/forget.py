"""siren-gateway forget"""

import argparse

from gateway.cli.client import act, show, site_path
from gateway.cli.options import add_config, settings_from
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="ISSI", help=N_("the unlisted sender"))
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    show(act(settings, site_path(args.site, "forget")), settings)
    return 0
