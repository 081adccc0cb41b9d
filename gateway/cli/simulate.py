"""Play a fictional district on a simulated radio."""

import argparse
import math
import time
from contextlib import AbstractContextManager
from pathlib import Path

from gateway.causes import cause_of
from gateway.cli.parser import bad_argument
from gateway.cli.speech import tell
from gateway.errors import InputError
from gateway.fleet.reasons import Reason, joined
from gateway.section import Address, parse_address
from gateway.simulator import district
from gateway.simulator.advice import gateway_command
from gateway.simulator.player import Player, Receiver
from gateway.simulator.radio import SimulatedRadio
from gateway.simulator.responder import MAKES
from gateway.simulator.running import ticks, until_interrupted
from gateway.simulator.scenario import SCENES, Callout, Caption, Status, scenario
from gateway.words import N_

_FASTEST = 1000


def configure(parser: argparse.ArgumentParser) -> None:
    port = parser.add_mutually_exclusive_group()
    port.add_argument("--link", type=Path, metavar="PATH", help=N_("a fixed name for the pty"))
    port.add_argument(
        "--tcp", type=_address, metavar="HOST:PORT", help=N_("listen here, not on a pty")
    )
    port.add_argument(
        "--tetracontrol",
        type=_address,
        metavar="HOST:PORT",
        help=N_("stand in for TETRAcontrol here"),
    )
    parser.add_argument(
        "--sites-out", type=Path, metavar="FILE", help=N_("write the site list as CSV")
    )
    add_scenario_options(parser)


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--make", choices=MAKES, default="motorola", help=N_("whose quirks to show")
    )
    parser.add_argument(
        "--scene",
        choices=SCENES,
        action="append",
        default=[],
        help=N_("play only this scene; may be repeated"),
    )
    parser.add_argument(
        "--speed",
        type=_speed,
        default=1.0,
        metavar="FACTOR",
        help=N_("play this many times as fast"),
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=district.DEFAULT_SEED,
        help=N_("picks the district and the timing"),
    )
    parser.add_argument(
        "--duration",
        type=_positive,
        metavar="SECONDS",
        help=N_("stop after this long, not at Ctrl-C"),
    )


def run(args: argparse.Namespace) -> int:
    sites = district.fictional_district(args.seed)
    if args.sites_out:
        _write_site_list(args.sites_out, district.as_csv(sites))
    what = (
        "TETRAcontrol"
        if args.tetracontrol
        else Reason("cli.radio", "{make} radio", make=args.make.title())
    )
    with until_interrupted(), _receiver(args) as radio:
        tell(
            Reason(
                "cli.simulated_plays_sites",
                "A simulated {what} plays {number} sites of {NAME}.\nIt begins when a gateway "
                "connects. In another terminal, run:\n\n    {url}\n",
                what=what,
                number=len(sites),
                NAME=district.NAME,
                url=_gateway_command(radio.url, args.sites_out),
            )
        )
        player = Player(radio, scenario(sites, args.seed, args.scene), args.speed)
        for now in ticks(args.duration):
            for action, forwarded in player.advance(now):
                remark = "" if forwarded else Reason("cli.not_forwarded", "  (not forwarded)")
                tell(joined("", time.strftime("%H:%M:%S  "), _describe(action), remark))
    return 0


def _receiver(args: argparse.Namespace) -> AbstractContextManager[Receiver]:
    if args.tetracontrol:
        from gateway.simulator.tetracontrol import SimulatedTetraControl

        return SimulatedTetraControl(args.tetracontrol)
    return SimulatedRadio(args.make, args.link, args.tcp)


def _describe(action: Status | Callout | Caption) -> str:
    match action:
        case Status(site, code):
            return Reason(
                "cli.from",
                "{code:04X} from {issi}  {title}",
                code=code,
                issi=site.issi,
                title=site.title,
            )
        case Callout(sub_address):
            return Reason("cli.callout", "Callout to {sub_address:04X}", sub_address=sub_address)
        case Caption(english=text):
            return f"» {text}"


def _gateway_command(url: str, site_list: Path | None) -> str:
    sites = ["--sites", str(site_list.absolute())] if site_list else []
    return gateway_command("run", "--radio", url, *sites)


def _write_site_list(path: Path, text: str) -> None:
    content = text.encode("utf-8-sig")  # the mark makes Excel read the umlauts
    try:
        if path.is_file() and path.read_bytes() not in (content, b""):
            raise InputError(
                Reason(
                    "cli.holds_something_else",
                    "{path} holds something else; remove it or choose another name",
                    path=path,
                )
            )
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            Reason(
                "cli.cannot_write_path",
                "cannot write {path}: {cause}",
                path=path,
                cause=cause_of(error),
            )
        ) from error


def _address(text: str) -> Address:
    try:
        return parse_address(f"127.0.0.1:{text}" if text.isdecimal() else text)
    except ValueError:
        raise bad_argument(
            Reason("cli.write_port_such", "write a port such as 7000, or 127.0.0.1:7000")
        ) from None


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise bad_argument(
            Reason("cli.not_number_above", "{text!r} is not a number above 0", text=text)
        )
    return number


def _speed(text: str) -> float:
    if (speed := _positive(text)) > _FASTEST:
        raise bad_argument(
            Reason("cli.highest_speed", "the highest speed is {fastest}", fastest=_FASTEST)
        )
    return speed
