"""siren-gateway report"""

import argparse
import io
import sys
import time
from datetime import date
from pathlib import Path
from typing import cast, get_args

from gateway.causes import cause_of
from gateway.cli.options import add_config, settings_from
from gateway.cli.parser import bad_argument
from gateway.dates import in_iso_order
from gateway.errors import InputError
from gateway.fleet.reasons import OR, Reason, joined
from gateway.reports.making import read_report, write_report
from gateway.reports.order import ActivationOrder, AnyOrder, Format, Order, Table, choose_days
from gateway.settings.model import Settings
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--from",
        dest="first",
        type=_day,
        metavar="DAY",
        help=N_("the first day (default: 30 days)"),
    )
    add("--until", type=_day, metavar="DAY", help=N_("the last day (default: today)"))
    add("--district", metavar="NAME", help=N_("only the sites of this district"))
    add("--municipality", metavar="NAME", help=N_("only the sites of this municipality"))
    add(
        "--activation", type=_activation, metavar="ID|last", help=N_("one activation, not a period")
    )
    add(
        "--format",
        choices=get_args(Format),
        help=N_("default: csv for --table or a .csv, else html"),
    )
    add("--table", choices=get_args(Table), help=N_("what the CSV lists (default: sites)"))
    add("--out", type=Path, metavar="FILE", help=N_("default: standard output"))
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    suffix = args.out.suffix.lower() if args.out else ""
    implies_csv = suffix == ".csv" or (args.table and suffix != ".html")
    chosen: Format = args.format or ("csv" if implies_csv else "html")
    if args.activation is not None:
        if any((args.first, args.until, args.district, args.municipality, args.table)):
            raise InputError(
                Reason("cli.activation_goes_only", "--activation goes only with --format and --out")
            )
        number = None if args.activation == "last" else args.activation
        write_activation(settings, number, chosen, args.out)
        return 0
    order = Order(
        settings.name,
        settings.language,
        settings.timezone,
        *choose_days(args.first, args.until, settings.timezone),
        district=args.district,
        municipality=args.municipality,
        format=chosen,
        table=args.table or "sites",
    )
    _write(settings, order, args.out)
    return 0


def write_activation(
    settings: Settings, activation: int | None, format: str, out: Path | None
) -> None:
    """With no `activation` the last, and with no `out` to standard output."""
    if format not in get_args(Format):
        raise InputError(
            Reason(
                "cli.there_no_format",
                "there is no format {format!r}; use {names}",
                format=format,
                names=joined(OR, *get_args(Format)),
            )
        )
    order = ActivationOrder(
        settings.name, settings.language, settings.timezone, activation, cast(Format, format)
    )
    _write(settings, order, out)


def _write(settings: Settings, order: AnyOrder, file: Path | None) -> None:
    report = read_report(settings.data_dir, order, time.time())
    if file is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        write_report(sys.stdout, report)
        return
    try:
        with file.open("w", encoding="utf-8", newline="") as out:
            write_report(out, report)
    except OSError as error:
        raise InputError(
            Reason(
                "cli.cannot_write", "cannot write {file}: {cause}", file=file, cause=cause_of(error)
            )
        ) from None


def _activation(text: str) -> int | str:
    if text != "last" and not text.isdecimal():
        raise bad_argument(
            Reason(
                "cli.no_activation_give",
                "{text!r} is no activation; give its number, or last",
                text=text,
            )
        )
    return text if text == "last" else int(text)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(in_iso_order(text))
    except ValueError:
        raise bad_argument(
            Reason(
                "cli.no_date_write",
                "{text!r} is no date; write it as 2026-03-31 or 31.03.2026",
                text=text,
            )
        ) from None
