"""siren-gateway confirm"""

import argparse

from gateway.cli.client import act
from gateway.cli.lines import printable, some
from gateway.cli.options import add_area, add_config, area_from, settings_from
from gateway.fleet.vocabulary import Doubt
from gateway.labels import label
from gateway.words import N_, words_in


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sites", nargs="*", metavar="SITE", help=N_("site ids"))
    add_area(parser)
    parser.add_argument("--all", action="store_true", help=N_("every site"))
    parser.add_argument(
        "--reason", required=True, metavar="TEXT", help=N_("how you know their state")
    )
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    whom = {"sites": args.sites, "all": args.all, **area_from(args)}
    events = act(settings, "/api/v1/confirm", reason=args.reason, **whom)
    words = words_in(settings.language)
    for doubt in (None, *Doubt):
        if not (sites := [str(it.site) for it in events if it.detail["doubt"] == doubt]):
            continue
        if doubt is None:
            head = words.ngettext("{count} site confirmed", "{count} sites confirmed", len(sites))
        else:
            head = words.ngettext(
                "{count} site stays in doubt ({reason})",
                "{count} sites stay in doubt ({reason})",
                len(sites),
                reason=label(settings.language, "doubt", doubt),
            )
        print(printable(f"{head}: {some(sites)}"))
    return 0
