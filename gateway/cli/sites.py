"""siren-gateway sites"""

import argparse
import os
from pathlib import Path

from gateway.cli.json_output import json_text
from gateway.cli.lines import table
from gateway.cli.options import add_config, config_path, settings_from
from gateway.cli.speech import tell, warn
from gateway.errors import InputError
from gateway.fleet.reasons import Reason, joined
from gateway.sites.settings import SiteFormat
from gateway.sites.site_list import SiteList, read_site_list
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        nargs="?",
        metavar="FILE",
        help=N_("the site list: CSV, xlsx, ods, xls, GeoJSON or JSON (default: the one in force)"),
    )
    add_config(parser)
    parser.add_argument(
        "--json", action="store_true", help=N_("one JSON array in place of the table")
    )


def run(args: argparse.Namespace) -> int:
    site_list = read_site_list(args.file, _site_format(args)) if args.file else _in_force(args)
    for note in site_list.notes:
        warn(
            joined(
                ": ", str(args.file) if args.file else Reason("cli.site_list", "site list"), note
            )
        )
    sites = [site.as_json() for site in site_list.sites]
    if args.json:
        print(json_text(sites))
        return 0
    print(table(list(sites[0]), ([_cell(it) for it in site.values()] for site in sites)))
    summary = Reason.counted("cli.sites", "{count} site", "{count} sites", len(sites))
    unmonitored = sum(site.issi is None for site in site_list.sites)
    tell(
        Reason(
            "cli.not_monitored",
            "{summary}, {unmonitored} not monitored",
            summary=summary,
            unmonitored=unmonitored,
        )
        if unmonitored
        else summary
    )
    return 0


def _in_force(args: argparse.Namespace) -> SiteList:
    site_list = settings_from(args).site_list()
    if not site_list.sites:
        raise InputError(
            Reason(
                "cli.there_no_site",
                "there is no site list; name a FILE, or the settings with --config",
            )
        )
    return site_list


def _site_format(args: argparse.Namespace) -> SiteFormat:
    """Checking a list must not take the right to read the service's settings."""
    path = config_path(args)
    if path and not args.config and not os.access(path, os.R_OK):
        warn(
            Reason(
                "cli.cannot_read_site",
                "{path} cannot be read, so its [site_format] is not applied",
                path=path,
            )
        )
        return SiteFormat()
    return settings_from(args).site_format if path else SiteFormat()


def _cell(value: object) -> object:
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else value
