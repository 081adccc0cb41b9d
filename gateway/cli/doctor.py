"""siren-gateway doctor"""

import argparse

from gateway.cli.options import add_config, config_path, settings_from
from gateway.doctor.account import service_account
from gateway.doctor.checkup import checks_for
from gateway.doctor.findings import Verdict, run_checks
from gateway.doctor.printout import Printout
from gateway.doctor.trial import follow_trial
from gateway.settings.load import INSTALLED_SETTINGS, require_secrets
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument("--user", metavar="NAME", help=N_("the user that the service runs as"))
    parser.add_argument(
        "--test-alert",
        action="store_true",
        help=N_("then send an alert marked TEST to the control room and the pagers, and follow it"),
    )


def run(args: argparse.Namespace) -> int:
    path, settings = config_path(args), settings_from(args)
    require_secrets(settings)  # without them, a table that is on could pass for off
    installed = path is not None and path.absolute() == INSTALLED_SETTINGS
    user = service_account(args.user, settings.data_dir, installed)
    printout = Printout(settings)
    printout.show(run_checks(checks_for(settings, path, user)))
    if args.test_alert:
        print()
        printout.show(follow_trial(settings))
    print(f"\n{printout.summary()}")
    return 1 if printout.counts[Verdict.FAILED] else 0
