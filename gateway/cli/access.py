"""siren-gateway access"""

import argparse
import getpass
import sys

from gateway.cli.lines import table
from gateway.cli.options import add_config, settings_from
from gateway.errors import InputError
from gateway.web.access.accounts import Accounts


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, action, summary in (
        ("operator", _operator, "add an operator, or set a new password"),
        ("token", _token, "make an API token, or replace one, and print it"),
        ("remove", _remove, "remove an operator or a token, and end its sessions"),
        ("list", _list, "show operators and tokens"),
    ):
        subparser = actions.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(action=action)
        add_config(subparser, nested=True)
        if action is not _list:
            subparser.add_argument("name", metavar="NAME")
        if action is _token:
            subparser.add_argument("--read-only", action="store_true", help="for a wall display")


def run(args: argparse.Namespace) -> int:
    args.action(args, Accounts(settings_from(args).data_dir))
    return 0


def _operator(args: argparse.Namespace, accounts: Accounts) -> None:
    if sys.stdin.isatty():
        password = getpass.getpass(f"Password for {args.name}: ")
        if getpass.getpass("Once more: ") != password:
            raise InputError("the two passwords differ; nothing was changed")
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    accounts.set_operator(args.name, password)
    print(f"{args.name} can log in now.")


def _token(args: argparse.Namespace, accounts: Accounts) -> None:
    print(accounts.make_token(args.name, args.read_only))
    print("Keep it now: only its hash is stored.", file=sys.stderr)


def _remove(args: argparse.Namespace, accounts: Accounts) -> None:
    accounts.remove(args.name)
    print(f"{args.name} is removed.")


def _list(_: argparse.Namespace, accounts: Accounts) -> None:
    kinds = {"operator": "operator", "token": "token", "read_token": "read-only token"}
    rows = [(it.name, kinds[it.role]) for it in accounts.read().values()]
    print(table(("Name", "Kind"), rows) if rows else "There are no operators or tokens.")
