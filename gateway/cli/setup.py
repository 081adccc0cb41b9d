"""siren-gateway setup"""

import argparse
import os
import sys
from pathlib import Path

from gateway.errors import InputError
from gateway.settings.load import INSTALLED_SETTINGS, load_settings
from gateway.settings.model import Settings
from gateway.setup import machine
from gateway.setup.folder import write_folder
from gateway.web.settings import WebSettings
from gateway.words import N_, users_words


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config",
        type=Path,
        action="append",
        metavar="FILE",
        help=N_(
            "the settings file, by default the installed one; repeat it for gateways that share "
            "the servers"
        ),
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help=N_("where to write; by default generated/ beside the settings"),
    )
    parser.add_argument(
        "--start",
        choices=("monitoring", "proxy"),
        help=N_("also install and start Prometheus and Alertmanager and connect Grafana, or nginx"),
    )


def run(args: argparse.Namespace) -> int:
    words, paths = users_words(), args.config or [INSTALLED_SETTINGS]
    if args.start and not (os.geteuid() == 0 and machine.has_systemd()):
        raise InputError(words.gettext("--start needs sudo and systemd."))
    gateways: dict[str, Settings] = {}
    for path in paths:
        settings = _checked(path, load_settings(path))
        if gateways.setdefault(settings.name, settings) is not settings:
            raise InputError(
                words.gettext(
                    "{file}: name: another gateway is called {name} too; change one",
                    file=path,
                    name=settings.name,
                )
            )
    out = args.out or paths[0].parent / machine.GENERATED
    files = write_folder(list(gateways.values()), out)
    first = next(iter(gateways.values()))
    if args.start == "proxy":
        machine.start_proxy(first, out.absolute())
        print(words.gettext("nginx serves the board."))
    elif args.start:
        has_grafana = machine.start_monitoring(first, out.absolute())
        print(words.gettext("Prometheus and Alertmanager run on the files in {out}.", out=out))
        print(
            words.gettext("Grafana has the dashboards.")
            if has_grafana
            else words.gettext("For dashboards, install Grafana's package and run this again.")
        )
    else:
        note = words.gettext("holds secrets: let only its server read it")
        for file in files:
            print(f"{out / file.path}  ({note})" if file.secret else out / file.path)
    return 0


def _checked(path: Path, settings: Settings) -> Settings:
    def warn(text: str) -> None:
        print(words.gettext("warning: {file}: {text}", file=path, text=text), file=sys.stderr)

    words = users_words()
    if settings.web and settings.web.is_exposed and not settings.web.read_token:
        raise InputError(
            words.gettext(
                "{file}: web.read_token: Prometheus needs it to read a gateway that other machines "
                "can reach; `siren-gateway init` makes one, as does `openssl rand -hex 24`",
                file=path,
            )
        )
    if not settings.alerts.smtp and not settings.pager:
        warn(words.gettext("alerts will reach nobody; set alerts.smtp, or add a [pager] table"))
    if settings.web is None:
        warn(words.gettext("the gateway serves no metrics until you add a [web] table"))
        return settings.model_copy(update={"web": WebSettings()})
    return settings
