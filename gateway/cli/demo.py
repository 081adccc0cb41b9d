"""Run a fictional district through the real daemon and the servers that are installed."""

import argparse
import os
from collections.abc import Iterable, Sequence

from gateway.cli.lines import event_line
from gateway.cli.parser import bad_argument
from gateway.cli.simulate import add_scenario_options
from gateway.demo.daemon import ZONE
from gateway.demo.stage import Stage, set_up
from gateway.demo.ticker import Ticker
from gateway.fleet.reasons import Reason
from gateway.fleet.site import Site
from gateway.labels import Language
from gateway.simulator import district
from gateway.simulator.player import Player
from gateway.simulator.running import ticks, until_interrupted
from gateway.simulator.scenario import Caption, scenario
from gateway.words import N_, words_in


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--language", choices=("de", "en"), help=N_("default: by the locale"))
    parser.add_argument(
        "--broker",
        choices=("mosquitto", "amqtt"),
        help=N_("default: Mosquitto where it is installed"),
    )
    parser.add_argument(
        "--port",
        type=_port,
        default=9750,
        help=N_("the daemon's web port, if it is free; 0 is any"),
    )
    add_scenario_options(parser)


def run(args: argparse.Namespace) -> int:
    language: Language = args.language or _locale_language()
    sites = district.fictional_district(args.seed)
    words = words_in(language)
    title = words.ngettext(
        "A demo with {count} fictional site: {district}",
        "A demo with {count} fictional sites: {district}",
        len(sites),
        district=district.NAME,
    )
    _show([title, ""])
    with (
        until_interrupted(),
        set_up(
            sites,
            make=args.make,
            broker_choice=args.broker,
            language=language,
            speed=args.speed,
            web_port=args.port,
        ) as stage,
    ):
        _play(stage, sites, language, args)
    _show(["", words.gettext("All stopped and tidied up.")])
    return 0


def _play(
    stage: Stage, sites: Sequence[Site], language: Language, args: argparse.Namespace
) -> None:
    _ = words_in(language).gettext
    _show(["", _("Events as they arrive from the broker (» tells the story). Ctrl-C stops."), ""])
    titles = {site.id: site.title for site in sites}
    ticker = Ticker(
        lambda event: event_line(event, titles.get(event.site or "", ""), language, ZONE), language
    )
    player = Player(stage.radio, scenario(sites, args.seed, args.scene), args.speed)
    mails_shown = 0
    for now in ticks(args.duration):
        stage.processes.check()
        _show(ticker.lines(stage.subscriber.events(), now))
        for mail in stage.inbox.unread() if stage.inbox else ():
            _show([f"✉ {', '.join(mail.recipients)}: {mail.subject}"])
            if not mails_shown:  # one in full shows what they look like
                _show(f"  │ {line}" for line in mail.text.strip().splitlines())
            mails_shown += 1
        for action, _ in player.advance(now):
            if isinstance(action, Caption):
                _show([f"» {action.german if language == 'de' else action.english}"])
    _show(ticker.counts())


def _show(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, flush=True)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise bad_argument(Reason("cli.write_number_from", "write a number from 0 to 65535"))
    return int(text)


def _locale_language() -> Language:
    locale = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG", "")
    return "de" if locale.startswith("de") else "en"
