"""Finding the subcommand, and turning a failure into a message and an exit status."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from gateway import __version__
from gateway.cli.parser import Parser
from gateway.cli.speech import warn
from gateway.errors import GatewayError, sentence_of
from gateway.fleet.reasons import joined
from gateway.words import N_

# Each is a module of this package, imported only when asked for.
COMMANDS = {
    "init": N_("set the gateway up by answering a few questions, or change an answer"),
    "run": N_("run the daemon"),
    "demo": N_("run a fictional district through the real daemon"),
    "sites": N_("show a site list as it was understood"),
    "replay": N_("run captures through the rules, storing nothing"),
    "simulate": N_("be a radio that hears a fictional district"),
    "setup": N_("write the files of Prometheus, Alertmanager and Grafana from the settings"),
    "status": N_("show what the board shows"),
    "ack": N_("acknowledge a site's alarms"),
    "close": N_("close a fault by hand whose ending message was lost"),
    "confirm": N_("vouch for sites whose state is in doubt"),
    "forget": N_("drop an unlisted sender"),
    "maintenance": N_("start, end or list maintenance"),
    "activation": N_("expect an alarm, or see which sirens sounded"),
    "visit": N_("record a service or an inspection"),
    "report": N_("availability and faults of a period, as HTML or CSV"),
    "doctor": N_("check an installation, and say how to mend what is wrong"),
    "backup": N_("copy the journal, also while the daemon runs"),
    "restore": N_("put a backup in place"),
    "access": N_("manage operators and API tokens"),
    "watch": N_("tell people when the gateway is dead, and page for Alertmanager"),
    "pager": N_("another name for watch"),
}


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = Parser(
        prog="siren-gateway", description=N_("Watches warning sirens through a TETRA radio.")
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title=N_("commands"), metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if argv and argv[0] == name:
            command = _import_command(name)
            command.configure(subparser)
    args = parser.parse_args(argv or ["--help"])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status: int = command.run(args)
        sys.stdout.flush()
    except GatewayError as error:
        warn(joined(": ", "siren-gateway", sentence_of(error)))
        return error.exit_status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _import_command(name: str) -> ModuleType:
    """What an import makes stays, so the collector is spared searching it again and again."""
    gc.disable()
    try:
        return importlib.import_module(f"gateway.cli.{name}")
    finally:
        gc.freeze()
        gc.unfreeze()  # into the oldest generation, which is seldom searched
        gc.enable()
