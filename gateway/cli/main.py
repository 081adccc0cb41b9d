"""Finding the subcommand, and turning a failure into a message and an exit status."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from gateway import __version__
from gateway.errors import GatewayError

# Each is a module of this package, imported only when asked for.
COMMANDS = {
    "run": "run the daemon",
    "demo": "run a fictional district through the real daemon",
    "sites": "show a site list as it was understood",
    "replay": "run captures through the rules, storing nothing",
    "simulate": "be a radio that hears a fictional district",
    "setup": "write the files of Prometheus, Alertmanager and Grafana from the settings",
    "status": "show what the board shows",
    "ack": "acknowledge a site's alarms",
    "close": "close a fault by hand whose ending message was lost",
    "confirm": "vouch for sites whose state is in doubt",
    "forget": "drop an unlisted sender",
    "maintenance": "start, end or list maintenance",
    "activation": "expect an alarm, or see which sirens sounded",
    "visit": "record a service or an inspection",
    "report": "availability and faults of a period, as HTML or CSV",
    "doctor": "check an installation, and say how to mend what is wrong",
    "backup": "copy the journal, also while the daemon runs",
    "restore": "put a backup in place",
    "access": "manage operators and API tokens",
    "watch": "tell people when the gateway is dead, and page for Alertmanager",
    "pager": "another name for watch",
}


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="siren-gateway", description="Watches warning sirens through a TETRA radio."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if argv and argv[0] == name:
            command = importlib.import_module(f"gateway.cli.{name}")
            command.configure(subparser)
    args = parser.parse_args(argv or ["--help"])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status: int = command.run(args)
        sys.stdout.flush()
    except GatewayError as error:
        print(f"siren-gateway: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
