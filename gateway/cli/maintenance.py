"""siren-gateway maintenance"""

import argparse
import re
from datetime import datetime, tzinfo

from gateway.cli.client import act, call
from gateway.cli.json_output import json_text
from gateway.cli.lines import fault_words, some, table
from gateway.cli.options import add_area, add_config, area_from, settings_from
from gateway.cli.parser import bad_argument
from gateway.dates import in_iso_order
from gateway.errors import InputError
from gateway.fleet.instant import parse_time
from gateway.fleet.reasons import Reason
from gateway.fleet.vocabulary import MUTABLE_FAULTS, POWER_FAULTS, Fault
from gateway.labels import local_time
from gateway.settings.model import Settings
from gateway.words import N_, words_in

_HOURS_IN = {"m": 1 / 60, "min": 1 / 60, "h": 1, "d": 24}


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.set_defaults(action=_list, json=False)
    actions = parser.add_subparsers(metavar="ACTION")

    start = actions.add_parser("start", help=N_("for sites or an area"))
    start.add_argument("sites", nargs="*", metavar="SITE", help=N_("site ids"))
    add_area(start)
    start.add_argument("--reason", required=True, metavar="TEXT")
    start.add_argument(
        "--faults",
        type=_faults,
        action="extend",
        metavar="FAULT,…",
        help=N_(
            "mute only these, such as `power` for mains and battery; default: all but overheat"
        ),
    )
    end_time = start.add_mutually_exclusive_group(required=True)
    end_time.add_argument(
        "--for", dest="hours", type=_hours, metavar="SPAN", help=N_("90m, 4h or 2d")
    )
    end_time.add_argument(
        "--until", metavar="TIME", help=N_('local time, such as "2026-03-12 16:00"')
    )

    end = actions.add_parser("end", help=N_("before its time"))
    end.add_argument("site", nargs="?", metavar="SITE", help=N_("a site's id"))
    end.add_argument("--id", type=int, help=N_("a maintenance, as `list` shows it"))

    listing = actions.add_parser("list", help=N_("what is under way (the default)"))
    listing.add_argument("--json", action="store_true")
    for subparser, action in ((start, _start), (end, _end), (listing, _list)):
        add_config(subparser, nested=True)
        subparser.set_defaults(action=action)


def run(args: argparse.Namespace) -> int:
    args.action(args, settings_from(args))
    return 0


def _start(args: argparse.Namespace, settings: Settings) -> None:
    until = args.until and _moment(args.until, settings.timezone)
    terms = {"hours": args.hours, "until": until, "faults": args.faults}
    path = "/api/v1/maintenance"
    events = act(settings, path, sites=args.sites, reason=args.reason, **terms, **area_from(args))
    number, sites = events[0].detail["spell"], some([str(event.site) for event in events])
    when = local_time(parse_time(events[0].detail["until"]), settings.language, settings.timezone)
    _ = words_in(settings.language).gettext
    print(_("Maintenance {id} until {time}: {sites}", id=number, time=when, sites=sites))
    if faults := events[0].detail.get("faults"):
        print(_("Mutes only: {faults}", faults=fault_words(faults, settings.language)))


def _end(args: argparse.Namespace, settings: Settings) -> None:
    events = act(settings, "/api/v1/maintenance/end", id=args.id, site=args.site)
    sites = some([str(event.site) for event in events])
    print(words_in(settings.language).gettext("Maintenance ended: {sites}", sites=sites))


def _list(args: argparse.Namespace, settings: Settings) -> None:
    spells, language = call(settings.data_dir, "GET", "/api/v1/maintenance"), settings.language
    if args.json:
        print(json_text(spells))
        return
    words = words_in(language)
    _ = words.gettext
    header = [
        words.pgettext("column", "Id"),
        _("Until"),
        _("By"),
        _("Reason"),
        _("Mutes only"),
        _("Sites"),
    ]
    rows = [
        (
            it["id"],
            local_time(parse_time(it["until"]), language, settings.timezone),
            it["by"],
            it["reason"],
            fault_words(it.get("faults", ()), language),
            some(it["sites"]),
        )
        for it in spells
    ]
    print(table(header, rows) if rows else _("No maintenance."))


def _faults(text: str) -> list[Fault]:
    """Overheat passes here, so that the daemon can say why it refuses that."""
    names = [it.strip() for it in text.split(",")]
    try:
        return [it for name in names for it in (POWER_FAULTS if name == "power" else [Fault(name)])]
    except ValueError:
        choices = ", ".join(["power", *MUTABLE_FAULTS])
        raise bad_argument(
            Reason(
                "cli.choose_from_commas",
                "choose from {choices}, with commas between",
                choices=choices,
            )
        ) from None


def _hours(text: str) -> float:
    if not (span := re.fullmatch(r"([0-9]+(?:[.,][0-9]+)?) ?(min|m|h|d)", text.strip())):
        raise bad_argument(
            Reason("cli.write_number_unit", "write a number and a unit, such as 90m, 4h or 2d")
        )
    return float(span[1].replace(",", ".")) * _HOURS_IN[span[2]]


def _moment(text: str, zone: tzinfo) -> str:
    try:
        moment = datetime.fromisoformat(in_iso_order(text))
    except ValueError:
        raise InputError(
            Reason(
                "cli.until_no_time",
                '--until: {text!r} is no time; write it like "2026-03-12 16:00"',
                text=text,
            )
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or zone).isoformat()
