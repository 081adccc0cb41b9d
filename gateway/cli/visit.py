"""siren-gateway visit"""

import argparse

from gateway.cli.client import act, show, site_path
from gateway.cli.options import add_config, settings_from
from gateway.dates import in_iso_order
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", help=N_("the site's id"))
    parser.add_argument("visit", choices=("service", "inspection"))
    parser.add_argument(
        "--date", type=in_iso_order, help=N_("2026-03-12 or 12.03.2026; default: today")
    )
    parser.add_argument("--comment", metavar="TEXT")
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings, path = settings_from(args), site_path(args.site, "visit")
    show(act(settings, path, visit=args.visit, date=args.date, comment=args.comment), settings)
    return 0
