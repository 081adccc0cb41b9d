"""siren-gateway replay"""

import argparse
import sys
from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from gateway.cli.json_output import in_any_locale
from gateway.cli.lines import event_lines, states_table
from gateway.cli.options import add_config
from gateway.cli.parser import bad_argument
from gateway.cli.progress import Progress
from gateway.cli.speech import warn
from gateway.dates import in_iso_order
from gateway.engine.replay import Replay
from gateway.fleet.events import to_json
from gateway.fleet.fleet import Verdict
from gateway.fleet.reasons import Reason, joined
from gateway.radio.capture_reader import Captured, read_captures
from gateway.settings.load import load_settings
from gateway.sites.site_list import read_site_list
from gateway.words import N_


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "captures",
        nargs="+",
        type=Path,
        metavar="CAPTURE",
        help=N_("one per radio or POCSAG input"),
    )
    parser.add_argument("--sites", type=Path, metavar="FILE", help=N_("the site list"))
    add_config(parser)
    parser.add_argument(
        "--until",
        type=_moment,
        metavar="TIME",
        help=N_("stop at, or let delays run on to, a time such as 2026-03-12T11:00:00Z"),
    )
    parser.add_argument("--json", action="store_true", help=N_("one JSON object a line"))
    parser.add_argument("--states", action="store_true", help=N_("final site states, not events"))


def run(args: argparse.Namespace) -> int:
    settings = load_settings(args.config, **{"sites": args.sites.absolute()} if args.sites else {})
    language, zone = settings.language, settings.timezone
    named = args.sites and read_site_list(args.sites.absolute(), settings.site_format)
    sites = named.sites if named else settings.read_sites()
    titles = {site.id: site.title for site in sites}
    replay = Replay(settings.fleet_rules, sites, settings.wanted)
    progress, rejected = Progress("replay"), dict[str, int]()

    now: float | None = args.until

    def captured() -> Iterator[Captured]:
        nonlocal now
        for item in read_captures(args.captures, progress, rejected, zone):
            now = item.time if args.until is None else now
            yield item

    events = replay.run(captured(), args.until)
    if args.states:
        deque(events, maxlen=0)
    elif args.json:
        for event in events:
            print(in_any_locale(event.payload))
    else:
        for line in event_lines(events, titles, language, zone):
            print(line)
    progress.finish()

    if args.states and args.json:
        for state in replay.fleet.states():
            print(in_any_locale(to_json(state.as_json())))
    elif args.states:
        print(states_table(replay.fleet.states(), language, zone, now))
    sys.stdout.flush()
    warn(_summary(replay, rejected))
    return 0


def _moment(text: str) -> float:
    try:
        moment = datetime.fromisoformat(in_iso_order(text).upper())
    except ValueError:
        raise bad_argument(
            Reason("cli.write_time_such", "write a time such as 2026-03-12T11:00:00Z")
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _tally(rejected: dict[str, int]) -> str:
    return ", ".join(f"{n} × {why.replace('_', ' ')}" for why, n in rejected.items() if n)


def _summary(replay: Replay, rejected: dict[str, int]) -> str:
    heard = replay.verdicts
    parts: list[str] = [
        Reason("cli.statuses", "{heard} statuses", heard=heard[Verdict.ACCEPTED]),
        Reason("cli.copies", "{heard} copies", heard=heard[Verdict.COPY]),
        Reason("cli.other_messages", "{heard} other messages", heard=heard[Verdict.OTHER]),
    ]
    if heard[Verdict.CALL]:
        parts.append(
            Reason(
                "cli.callouts_pocsag_calls",
                "{heard} Callouts and POCSAG calls",
                heard=heard[Verdict.CALL],
            )
        )
    if heard[Verdict.UNDECODABLE]:
        parts.append(
            Reason(
                "cli.undecodable_callouts",
                "{heard} undecodable Callouts",
                heard=heard[Verdict.UNDECODABLE],
            )
        )
    if heard[Verdict.OVERFLOW]:
        parts.append(
            Reason(
                "cli.statuses_from_too",
                "{heard} statuses from too many unlisted senders",
                heard=heard[Verdict.OVERFLOW],
            )
        )
    if any(rejected.values()):
        parts.append(
            Reason("cli.malformed_input", "malformed input: {rejected}", rejected=_tally(rejected))
        )
    if not heard:
        parts.append(
            Reason(
                "cli.capture_ctsdsr_lines",
                "a capture has +CTSDSR lines, each followed by its payload in hex",
            )
        )
    return joined("; ", *parts)
