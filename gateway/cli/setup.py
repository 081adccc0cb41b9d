"""siren-gateway setup"""

import argparse
import sys
from pathlib import Path

from gateway.errors import InputError
from gateway.settings.load import load_settings
from gateway.settings.model import Settings
from gateway.setup.folder import write_folder
from gateway.web.settings import WebSettings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="the settings file; repeat it for gateways that share the servers",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")


def run(args: argparse.Namespace) -> int:
    gateways: dict[str, Settings] = {}
    for path in args.config:
        settings = _checked(path, load_settings(path))
        if gateways.setdefault(settings.name, settings) is not settings:
            raise InputError(
                f"{path}: name: another gateway is called {settings.name} too; change one"
            )
    for file in write_folder(list(gateways.values()), args.out):
        note = "  (holds secrets: let only its server read it)" if file.secret else ""
        print(f"{args.out / file.path}{note}")
    return 0


def _checked(path: Path, settings: Settings) -> Settings:
    def warn(text: str) -> None:
        print(f"warning: {path}: {text}", file=sys.stderr)

    if settings.web and settings.web.is_exposed and not settings.web.read_token:
        raise InputError(
            f"{path}: web.read_token: Prometheus needs it to read a gateway that other machines "
            "can reach; set it to what `openssl rand -hex 24` prints"
        )
    if not settings.alerts.smtp and not settings.pager:
        warn("alerts will reach nobody; set alerts.smtp, or add a [pager] table")
    if settings.web is None:
        warn("the gateway serves no metrics until you add a [web] table")
        return settings.model_copy(update={"web": WebSettings()})
    return settings
