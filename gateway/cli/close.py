"""siren-gateway close"""

import argparse

from gateway.cli.client import act, show, site_path
from gateway.cli.options import add_config, settings_from
from gateway.fleet.rules import REPORTED_FAULTS
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", help=N_("the site's id"))
    parser.add_argument("fault", choices=[fault.value for fault in REPORTED_FAULTS])
    parser.add_argument(
        "--reason", required=True, metavar="TEXT", help=N_("how you know it is over")
    )
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    path = site_path(args.site, "close")
    show(act(settings, path, fault=args.fault, reason=args.reason), settings)
    return 0
