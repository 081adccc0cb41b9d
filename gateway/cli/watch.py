"""siren-gateway watch"""

import argparse
from datetime import datetime
from functools import partial

from gateway.cli.client import call
from gateway.cli.logs import start_logging
from gateway.cli.options import add_config, config_path, settings_from
from gateway.cli.speech import tell
from gateway.errors import InputError, sentence_of
from gateway.fleet.reasons import Reason, joined
from gateway.pager.page import Page, trial_page
from gateway.pager.sender import PageError, Sender, make_senders
from gateway.settings.load import require_secrets
from gateway.settings.model import Settings
from gateway.watcher.service import WatcherService
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    test = actions.add_parser("test", help=N_("send a marked trial to each pager target, and end"))
    forget = actions.add_parser(
        "forget",
        help=N_("tell the gateway that a watcher, Prometheus or Alertmanager is gone for good"),
    )
    forget.add_argument("name", help=N_("as the board and `status` give it"))
    for action in (test, forget):
        add_config(action, nested=True)


def run(args: argparse.Namespace) -> int:
    if args.action == "forget":
        call(settings_from(args).data_dir, "POST", "/api/v1/onlookers/forget", {"name": args.name})
        tell(
            Reason(
                "cli.no_longer_missed",
                "{name} is no longer missed, unless it comes back",
                name=args.name,
            )
        )
        return 0
    settings = _settings_with_secrets(args)
    if args.action is None:
        start_logging()
        WatcherService(settings, partial(_settings_with_secrets, args)).run()
        return 0
    if settings.pager is None:
        raise InputError(
            Reason(
                "cli.pager_there_no",
                "{args}: pager: there is no such table; add [pager] with a token, and a "
                "[[pager.target]]",
                args=config_path(args) or "settings",
            )
        )
    page = trial_page(settings.name, settings.language, datetime.now(settings.timezone))
    sent = [_try(sender, page) for sender in make_senders(settings.pager)]
    return 0 if all(sent) else 1


def _settings_with_secrets(args: argparse.Namespace) -> Settings:
    settings = settings_from(args)
    require_secrets(settings, "pager-secrets")
    return settings


def _try(sender: Sender, page: Page) -> bool:
    try:
        sender.send(page)
    except PageError as error:
        tell(joined(": ", sender.name, "FAILED", sentence_of(error)))
        return False
    tell(Reason("cli.trial_accepted", "{name}: trial accepted", name=sender.name))
    return True
