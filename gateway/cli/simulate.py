"""Play a fictional district on a simulated radio."""

import argparse
import math
import time
from contextlib import AbstractContextManager
from pathlib import Path

from gateway.errors import InputError
from gateway.section import Address, parse_address
from gateway.simulator import district
from gateway.simulator.advice import gateway_command
from gateway.simulator.player import Player, Receiver
from gateway.simulator.radio import SimulatedRadio
from gateway.simulator.responder import MAKES
from gateway.simulator.running import ticks, until_interrupted
from gateway.simulator.scenario import SCENES, Callout, Caption, Status, scenario

_FASTEST = 1000


def configure(parser: argparse.ArgumentParser) -> None:
    port = parser.add_mutually_exclusive_group()
    port.add_argument("--link", type=Path, metavar="PATH", help="a fixed name for the pty")
    port.add_argument("--tcp", type=_address, metavar="HOST:PORT", help="listen here, not on a pty")
    port.add_argument(
        "--tetracontrol", type=_address, metavar="HOST:PORT", help="stand in for TETRAcontrol here"
    )
    parser.add_argument("--sites-out", type=Path, metavar="FILE", help="write the site list as CSV")
    add_scenario_options(parser)


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--make", choices=MAKES, default="motorola", help="whose quirks to show")
    parser.add_argument(
        "--scene",
        choices=SCENES,
        action="append",
        default=[],
        help="play only this scene; may be repeated",
    )
    parser.add_argument(
        "--speed", type=_speed, default=1.0, metavar="FACTOR", help="play this many times as fast"
    )
    parser.add_argument(
        "--seed", type=int, default=district.DEFAULT_SEED, help="picks the district and the timing"
    )
    parser.add_argument(
        "--duration", type=_positive, metavar="SECONDS", help="stop after this long, not at Ctrl-C"
    )


def run(args: argparse.Namespace) -> int:
    sites = district.fictional_district(args.seed)
    if args.sites_out:
        _write_site_list(args.sites_out, district.as_csv(sites))
    what = "TETRAcontrol" if args.tetracontrol else f"{args.make.title()} radio"
    with until_interrupted(), _receiver(args) as radio:
        print(
            f"A simulated {what} plays {len(sites)} sites of {district.NAME}.\n"
            "It begins when a gateway connects. In another terminal, run:\n\n"
            f"    {_gateway_command(radio.url, args.sites_out)}\n",
            flush=True,
        )
        player = Player(radio, scenario(sites, args.seed, args.scene), args.speed)
        for now in ticks(args.duration):
            for action, forwarded in player.advance(now):
                remark = "" if forwarded else "  (not forwarded)"
                print(f"{time.strftime('%H:%M:%S')}  {_describe(action)}{remark}", flush=True)
    return 0


def _receiver(args: argparse.Namespace) -> AbstractContextManager[Receiver]:
    if args.tetracontrol:
        from gateway.simulator.tetracontrol import SimulatedTetraControl

        return SimulatedTetraControl(args.tetracontrol)
    return SimulatedRadio(args.make, args.link, args.tcp)


def _describe(action: Status | Callout | Caption) -> str:
    match action:
        case Status(site, code):
            return f"{code:04X} from {site.issi}  {site.title}"
        case Callout(sub_address):
            return f"Callout to {sub_address:04X}"
        case Caption(english=text):
            return f"» {text}"


def _gateway_command(url: str, site_list: Path | None) -> str:
    sites = ["--sites", str(site_list.absolute())] if site_list else []
    return gateway_command("run", "--radio", url, *sites)


def _write_site_list(path: Path, text: str) -> None:
    content = text.encode("utf-8-sig")  # the mark makes Excel read the umlauts
    try:
        if path.is_file() and path.read_bytes() not in (content, b""):
            raise InputError(f"{path} holds something else; remove it or choose another name")
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _address(text: str) -> Address:
    try:
        return parse_address(f"127.0.0.1:{text}" if text.isdecimal() else text)
    except ValueError:
        raise argparse.ArgumentTypeError("write a port such as 7000, or 127.0.0.1:7000") from None


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")
    return number


def _speed(text: str) -> float:
    if (speed := _positive(text)) > _FASTEST:
        raise argparse.ArgumentTypeError(f"the highest speed is {_FASTEST}")
    return speed
