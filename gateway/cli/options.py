"""Options that several subcommands share."""

import argparse
import os
from pathlib import Path

from gateway.fleet.site import AREA_LEVELS
from gateway.settings.load import INSTALLED_SETTINGS, load_settings
from gateway.settings.model import Settings
from gateway.words import N_

_AREAS = {
    "district": N_("the sites of this district"),
    "municipality": N_("the sites of this municipality"),
    "locality": N_("the sites of this locality"),
}


def add_config(parser: argparse.ArgumentParser, nested: bool = False) -> None:
    """`nested` is for an action's parser, which must keep a --config given before the action."""
    default = argparse.SUPPRESS if nested else None
    parser.add_argument(
        "--config", type=Path, metavar="FILE", default=default, help=N_("the settings file")
    )


def add_area(parser: argparse.ArgumentParser) -> None:
    for level in AREA_LEVELS:
        parser.add_argument(f"--{level}", metavar="NAME", help=_AREAS[level])


def area_from(args: argparse.Namespace) -> dict[str, str | None]:
    return {level: getattr(args, level) for level in AREA_LEVELS}


def config_path(args: argparse.Namespace) -> Path | None:
    """The file that was named, or else the installed service's."""
    named: Path | None = args.config
    # Unlike Path.exists, this does not raise for a folder that the user may not enter.
    installed = os.access(INSTALLED_SETTINGS.parent, os.F_OK)
    return named or (INSTALLED_SETTINGS if installed else None)


def settings_from(args: argparse.Namespace) -> Settings:
    return load_settings(config_path(args))
