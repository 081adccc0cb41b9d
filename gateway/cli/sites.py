"""siren-gateway sites"""

import argparse
import json
import sys
from pathlib import Path

from gateway.cli.lines import table
from gateway.sites.site_list import read_site_list


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the site list")
    parser.add_argument("--json", action="store_true", help="one JSON array in place of the table")


def run(args: argparse.Namespace) -> int:
    site_list = read_site_list(args.file)
    for note in site_list.notes:
        print(f"{args.file}: {note}", file=sys.stderr)
    sites = [site.as_json() for site in site_list.sites]
    if args.json:
        print(json.dumps(sites, ensure_ascii=False, indent=2))
        return 0
    if sites:
        print(table(list(sites[0]), ([_cell(it) for it in site.values()] for site in sites)))
    print(f"{len(sites)} sites")
    return 0


def _cell(value: object) -> object:
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else value
