"""siren-gateway ack"""

import argparse

from gateway.cli.client import call, local_user, site_path
from gateway.cli.options import add_config, settings_from
from gateway.labels import label, pick


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", help="the site's id")
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    language = settings.language
    answer = call(settings.data_dir, "POST", site_path(args.site, "ack"), {"by": local_user()})
    faults = ", ".join(label(language, "fault", event["fault"]) for event in answer["events"])
    done = pick(language, f"quittiert: {faults}", f"acknowledged: {faults}")
    nothing = pick(language, "nichts zu quittieren", "nothing to acknowledge")
    print(f"{args.site}: {done if faults else nothing}")
    return 0
