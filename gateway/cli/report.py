"""siren-gateway report"""

import argparse
import io
import sys
import time
from datetime import date
from pathlib import Path
from typing import get_args

from gateway.cli.options import add_config, settings_from
from gateway.errors import InputError
from gateway.reports.making import read_report, write_report
from gateway.reports.order import Format, Order, Table, choose_days


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="first", type=_day, metavar="DAY", help="the first day (default: 30 days)")
    add("--until", type=_day, metavar="DAY", help="the last day (default: today)")
    add("--district", metavar="NAME", help="only the sites of this district")
    add("--municipality", metavar="NAME", help="only the sites of this municipality")
    add("--format", choices=get_args(Format), help="default: csv for --table or a .csv, else html")
    add("--table", choices=get_args(Table), help="what the CSV lists (default: sites)")
    add("--out", type=Path, metavar="FILE", help="default: standard output")
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    suffix = args.out.suffix.lower() if args.out else ""
    implies_csv = suffix == ".csv" or (args.table and suffix != ".html")
    order = Order(
        settings.name,
        settings.language,
        settings.timezone,
        *choose_days(args.first, args.until, settings.timezone),
        district=args.district,
        municipality=args.municipality,
        format=args.format or ("csv" if implies_csv else "html"),
        table=args.table or "sites",
    )
    report = read_report(settings.data_dir, order, time.time())
    if args.out is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        write_report(sys.stdout, report)
        return 0
    try:
        with args.out.open("w", encoding="utf-8", newline="") as out:
            write_report(out, report)
    except OSError as error:
        raise InputError(f"cannot write {args.out}: {error.strerror}") from None
    return 0


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no date; write it as 2026-03-31") from None
