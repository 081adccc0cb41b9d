"""Options that several subcommands share."""

import argparse
import os
from pathlib import Path

from gateway.settings.load import INSTALLED_SETTINGS, load_settings
from gateway.settings.model import Settings


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="the settings file")


def config_path(args: argparse.Namespace) -> Path | None:
    """The file that was named, or else the installed service's."""
    named: Path | None = args.config
    # Unlike Path.exists, this does not raise for a folder that the user may not enter.
    installed = os.access(INSTALLED_SETTINGS.parent, os.F_OK)
    return named or (INSTALLED_SETTINGS if installed else None)


def settings_from(args: argparse.Namespace) -> Settings:
    return load_settings(config_path(args))
