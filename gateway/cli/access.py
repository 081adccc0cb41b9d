"""siren-gateway access"""

import argparse
import getpass
import sys
from contextlib import suppress
from pathlib import Path

from gateway.cli.lines import table
from gateway.cli.options import add_config, settings_from
from gateway.errors import GatewayError, InputError
from gateway.fleet.site import area_key
from gateway.web.access.accounts import Accounts, Rights, has_admin
from gateway.web.control_client import call


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, action, summary in (
        ("operator", _operator, "add an operator, or set a new password"),
        ("token", _token, "make an API token, or replace one, and print it"),
        ("rights", _set_rights, "replace an account's rights; with no flag, by the plain ones"),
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
        if action in (_operator, _token, _set_rights):
            subparser.add_argument(
                "--admin", action="store_true", help="may manage accounts and the site list"
            )
            subparser.add_argument(
                "--municipality",
                action="append",
                default=[],
                metavar="NAME",
                help="sees and acts on this municipality alone; repeat it for several",
            )


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    accounts = Accounts(settings.data_dir)
    had_admin = has_admin(accounts.read())
    args.action(args, accounts)
    if had_admin and not has_admin(accounts.read()):
        _note("No administrator is left. Make one with `siren-gateway access rights NAME --admin`.")
    if names := getattr(args, "municipality", None):
        _note_unknown(names, settings.data_dir)
    if names and settings.web and not settings.web.is_exposed:
        _note("While the board is on loopback, it shows every site to whoever does not log in.")
    return 0


def _note_unknown(names: list[str], data_dir: Path) -> None:
    with suppress(GatewayError):  # accounts can be made before the gateway runs
        known = {area_key(it["municipality"]) for it in call(data_dir, "GET", "/api/v1/sites")}
        for name in (it for it in names if area_key(it) not in known):
            _note(f"No site is listed in {name!r}; check its spelling.")


def _note(text: str) -> None:
    print(text, file=sys.stderr)


def _rights(args: argparse.Namespace) -> Rights | None:
    """None without a flag, so that a new password does not lift a limit."""
    given = args.admin or args.municipality
    return Rights.checked(args.admin, args.municipality) if given else None


def _in_words(rights: Rights) -> str:
    return "administrator" if rights.admin else ", ".join(rights.municipalities)


def _operator(args: argparse.Namespace, accounts: Accounts) -> None:
    rights = _rights(args)
    if sys.stdin.isatty():
        password = getpass.getpass(f"Password for {args.name}: ")
        if getpass.getpass("Once more: ") != password:
            raise InputError("the two passwords differ; nothing was changed")
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    accounts.set_operator(args.name, password, rights)
    print(f"{args.name} can log in now.")


def _token(args: argparse.Namespace, accounts: Accounts) -> None:
    print(accounts.make_token(args.name, args.read_only, _rights(args)))
    print("Keep it now: only its hash is stored.", file=sys.stderr)


def _set_rights(args: argparse.Namespace, accounts: Accounts) -> None:
    rights = _rights(args) or Rights()
    accounts.set_rights(args.name, rights)
    print(f"{args.name}: {_in_words(rights) or 'every municipality'}")


def _remove(args: argparse.Namespace, accounts: Accounts) -> None:
    accounts.remove(args.name)
    print(f"{args.name} is removed.")


def _list(_: argparse.Namespace, accounts: Accounts) -> None:
    kinds = {"operator": "operator", "token": "token", "read_token": "read-only token"}
    rows = [(it.name, kinds[it.role], _in_words(it.rights)) for it in accounts.read().values()]
    print(table(("Name", "Kind", "Rights"), rows) if rows else "There are no operators or tokens.")
