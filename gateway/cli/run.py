"""siren-gateway run"""

import argparse
import logging
from pathlib import Path

from gateway.cli.logs import start_logging
from gateway.cli.options import add_config, config_path
from gateway.daemon import Daemon
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason
from gateway.radio.settings import TETRACONTROL
from gateway.settings.load import load_settings, require_secrets
from gateway.settings.model import Settings
from gateway.web.server import listen_on
from gateway.web.settings import WebSettings
from gateway.words import N_

log = logging.getLogger(__name__)


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument(
        "--radio",
        metavar="URL",
        help=N_(
            "a serial port, socket://HOST:PORT, rfc2217://HOST:PORT or "
            "tetracontrol://HOST:PORT, in place of the file's"
        ),
    )
    parser.add_argument("--sites", type=Path, metavar="FILE", help=N_("the site list"))
    parser.add_argument(
        "--capture", type=Path, metavar="FILE", help=N_("append what the radio says, for replay")
    )
    parser.add_argument("--verbose", action="store_true", help=N_("log more"))


def run(args: argparse.Namespace) -> int:
    start_logging(args.verbose)
    path = args.config if args.radio else config_path(args)
    arguments = {"sites": args.sites.absolute()} if args.sites else {}
    settings = load_settings(path, **arguments)
    if args.radio:
        url = args.radio if "://" in args.radio else str(Path(args.radio).absolute())
        login = set() if url.startswith(TETRACONTROL) else {"username", "password"}
        first = (
            settings.radio[0].model_dump(exclude_unset=True, exclude=login)
            if settings.radio
            else {}
        )
        settings = load_settings(path, radio=[first | {"url": url}], **arguments)
    require_secrets(settings, "secrets")
    if not settings.radio:
        raise InputError(
            Reason(
                "cli.radio_there_none",
                "{path}: radio: there is none to listen to; add a [[radio]] table with its "
                "url, or pass --radio URL",
                path=path or "settings",
            )
        )
    if path is None and settings.web is None:
        settings = _with_default_web(settings)
    Daemon(settings, args.capture).run()
    return 0


def _with_default_web(settings: Settings) -> Settings:
    """A first try with no settings file should have something to look at, if the port is free."""
    web = WebSettings()
    try:
        listen_on(web.listen, "web.listen").close()
    except GatewayError:
        log.warning("%s is taken; set SIREN_WEB__LISTEN to serve HTTP elsewhere", web.listen)
        return settings
    return settings.model_copy(update={"web": web})
