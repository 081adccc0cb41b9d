"""siren-gateway pager"""

import argparse
from datetime import datetime

from gateway.cli.logs import start_logging
from gateway.cli.options import add_config, config_path, settings_from
from gateway.errors import InputError
from gateway.pager.page import Page, trial_page
from gateway.pager.sender import PageError, Sender, make_senders
from gateway.pager.service import PagerService
from gateway.settings.load import require_secrets


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action", nargs="?", choices=["test"], help="send a marked trial to each target, and end"
    )
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    require_secrets(settings, "pager-secrets")
    if settings.pager is None:
        raise InputError(
            f"{config_path(args) or 'settings'}: pager: there is no such table; "
            "add [pager] with a token, and a [[pager.target]]"
        )
    if args.action == "test":
        page = trial_page(settings.name, settings.language, datetime.now(settings.timezone))
        sent = [_try(sender, page) for sender in make_senders(settings.pager)]
        return 0 if all(sent) else 1
    start_logging()
    PagerService(settings.pager, settings.data_dir, settings.language, settings.timezone).run()
    return 0


def _try(sender: Sender, page: Page) -> bool:
    try:
        sender.send(page)
    except PageError as error:
        print(f"{sender.name}: FAILED: {error}", flush=True)
        return False
    print(f"{sender.name}: trial accepted", flush=True)
    return True
