"""siren-gateway activation"""

import argparse
from pathlib import Path
from typing import Any

from gateway.cli.client import act, call, show
from gateway.cli.json_output import json_text
from gateway.cli.lines import outcome_words, standing_words, table
from gateway.cli.options import add_area, add_config, area_from, settings_from
from gateway.errors import InputError
from gateway.fleet.activations.outcomes import WORST_FIRST, outcomes
from gateway.fleet.instant import parse_time
from gateway.fleet.reasons import Reason
from gateway.labels import label, local_time
from gateway.settings.model import Settings
from gateway.words import N_, words_in

_PATH = "/api/v1/activations"


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.set_defaults(action=_list, json=False)
    actions = parser.add_subparsers(metavar="ACTION")

    expect = actions.add_parser(
        "expect", help=N_("await replies to an alarm; this triggers nothing")
    )
    expect.add_argument(
        "programme", metavar="PROGRAMME", help=N_("test, fire, warning, all_clear, ...")
    )
    expect.add_argument("sites", nargs="*", metavar="SITE", help=N_("default: every siren"))
    add_area(expect)
    expect.add_argument("--window", type=float, metavar="SECONDS", help=N_("how long to wait"))

    listing = actions.add_parser("list", help=N_("the latest ones (the default)"))
    one = actions.add_parser("show", help=N_("one, with each site's result"))
    report = actions.add_parser("report", help=N_("one, as HTML or CSV"))
    for subparser in (one, report):
        subparser.add_argument(
            "id", nargs="?", type=int, metavar="ID", help=N_("default: the last")
        )
    for subparser in (listing, one):
        subparser.add_argument("--json", action="store_true")
    report.add_argument(
        "--format", choices=("html", "csv"), help=N_("default: by --out, else html")
    )
    report.add_argument("--out", type=Path, metavar="FILE", help=N_("default: standard output"))
    for subparser, action in ((expect, _expect), (listing, _list), (one, _show), (report, _report)):
        add_config(subparser, nested=True)
        subparser.set_defaults(action=action)


def run(args: argparse.Namespace) -> int:
    args.action(args, settings_from(args))
    return 0


def _expect(args: argparse.Namespace, settings: Settings) -> None:
    whom = {"sites": args.sites, **area_from(args)}
    events = act(settings, _PATH, programme=args.programme, window=args.window, **whom)
    show(events, settings)
    if not events:
        print(words_in(settings.language).gettext("That is expected already."))


def _list(args: argparse.Namespace, settings: Settings) -> None:
    activations = call(settings.data_dir, "GET", f"{_PATH}?limit=20")
    none = words_in(settings.language).gettext("No activations.")
    print(
        json_text(activations)
        if args.json
        else _table(activations, settings)
        if activations
        else none
    )


def _show(args: argparse.Namespace, settings: Settings) -> None:
    language, number = settings.language, args.id
    if number is None:
        if not (latest := call(settings.data_dir, "GET", f"{_PATH}?limit=1")):
            raise InputError(Reason("cli.there_been_no", "there has been no activation yet"))
        number = latest[0]["activation"]
    activation = call(settings.data_dir, "GET", f"{_PATH}/{number}")
    if args.json:
        print(json_text(activation))
        return
    results = activation.pop("results")
    print(_table([activation], settings))
    if activation.get("not_held"):
        return
    names = {it["site"]: it["name"] for it in call(settings.data_dir, "GET", "/api/v1/sites")}
    found = outcomes(results, activation.get("in_maintenance", ()))
    worst_first = sorted(found.items(), key=lambda it: (WORST_FIRST.index(it[1]), it[0]))
    _ = words_in(language).gettext
    header = [_("Result"), _("Site"), _("Name")]
    rows = ((outcome_words(it, language), site, names.get(site)) for site, it in worst_first)
    print(f"\n{table(header, rows)}")


def _report(args: argparse.Namespace, settings: Settings) -> None:
    from gateway.cli.report import write_activation

    is_csv = args.out and args.out.suffix.lower() == ".csv"
    write_activation(settings, args.id, args.format or ("csv" if is_csv else "html"), args.out)


def _table(activations: list[dict[str, Any]], settings: Settings) -> str:
    language = settings.language
    words = words_in(language)
    _ = words.gettext
    header = [
        words.pgettext("column", "Id"),
        words.pgettext("column", "Opened"),
        _("Programme"),
        _("Source"),
        words.pgettext("column", "Tally"),
        "",
    ]
    rows = (
        (
            it["activation"],
            local_time(parse_time(it["opened"]), language, settings.timezone),
            label(language, "programme", it["programme"]),
            ", ".join(label(language, "source", source) for source in it["sources"]),
            standing_words(it, language),
            "" if it["closed"] else words.pgettext("activation", "open"),
        )
        for it in activations
    )
    return table(header, rows)
