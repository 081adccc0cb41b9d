"""siren-gateway ack"""

import argparse

from gateway.cli.client import act, site_path
from gateway.cli.options import add_config, settings_from
from gateway.labels import label
from gateway.words import N_, words_in


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", help=N_("the site's id"))
    parser.add_argument("--comment", metavar="TEXT", help=N_("what was found or done"))
    parser.add_argument(
        "--alarm", type=int, metavar="ID", help=N_("only this alarm, as `status` shows it")
    )
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    language = settings.language
    events = act(settings, site_path(args.site, "ack"), comment=args.comment, alarm=args.alarm)
    faults = ", ".join(label(language, "fault", event.detail["fault"]) for event in events)
    _ = words_in(language).gettext
    done = _("acknowledged: {faults}", faults=faults) if faults else _("nothing to acknowledge")
    print(f"{args.site}: {done}")
    return 0
