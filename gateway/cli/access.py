"""siren-gateway access"""

import argparse
import getpass
import sys
from contextlib import suppress
from pathlib import Path

from gateway.cli.lines import table
from gateway.cli.options import add_config, settings_from
from gateway.cli.speech import in_users_words, tell, warn
from gateway.errors import GatewayError, InputError
from gateway.fleet.reasons import Reason, joined
from gateway.fleet.site import area_key
from gateway.web.access.accounts import Accounts, Rights, has_admin
from gateway.web.control_client import call
from gateway.words import N_, users_words


def configure(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, action, summary in (
        (
            "operator",
            _operator,
            Reason("cli.add_operator_set", "add an operator, or set a new password"),
        ),
        (
            "token",
            _token,
            Reason("cli.make_api_token", "make an API token, or replace one, and print it"),
        ),
        (
            "rights",
            _set_rights,
            Reason(
                "cli.replace_account_rights",
                "replace an account's rights; with no flag, by the plain ones",
            ),
        ),
        (
            "remove",
            _remove,
            Reason(
                "cli.remove_operator_token", "remove an operator or a token, and end its sessions"
            ),
        ),
        ("list", _list, Reason("cli.show_operators_tokens", "show operators and tokens")),
    ):
        subparser = actions.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(action=action)
        add_config(subparser, nested=True)
        if action is not _list:
            subparser.add_argument("name", metavar="NAME")
        if action is _token:
            subparser.add_argument(
                "--read-only", action="store_true", help=N_("for a wall display")
            )
        if action in (_operator, _token, _set_rights):
            subparser.add_argument(
                "--admin", action="store_true", help=N_("may manage accounts and the site list")
            )
            subparser.add_argument(
                "--municipality",
                action="append",
                default=[],
                metavar="NAME",
                help=N_("sees and acts on this municipality alone; repeat it for several"),
            )


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    accounts = Accounts(settings.data_dir)
    had_admin = has_admin(accounts.read())
    args.action(args, accounts)
    if had_admin and not has_admin(accounts.read()):
        warn(
            Reason(
                "cli.no_administrator_left",
                "No administrator is left. Make one with `siren-gateway access rights NAME "
                "--admin`.",
            )
        )
    if names := getattr(args, "municipality", None):
        _note_unknown(names, settings.data_dir)
    if names and settings.web and not settings.web.is_exposed:
        warn(
            Reason(
                "cli.while_board_loopback",
                "While the board is on loopback, it shows every site to whoever does not log in.",
            )
        )
    return 0


def _note_unknown(names: list[str], data_dir: Path) -> None:
    with suppress(GatewayError):  # accounts can be made before the gateway runs
        known = {area_key(it["municipality"]) for it in call(data_dir, "GET", "/api/v1/sites")}
        for name in (it for it in names if area_key(it) not in known):
            warn(
                Reason(
                    "cli.no_site_listed",
                    "No site is listed in {name!r}; check its spelling.",
                    name=name,
                )
            )


def _rights(args: argparse.Namespace) -> Rights | None:
    """None without a flag, so that a new password does not lift a limit."""
    given = args.admin or args.municipality
    return Rights.checked(args.admin, args.municipality) if given else None


def _in_words(rights: Rights) -> str:
    return (
        users_words().gettext("administrator") if rights.admin else ", ".join(rights.municipalities)
    )


def _operator(args: argparse.Namespace, accounts: Accounts) -> None:
    rights = _rights(args)
    if sys.stdin.isatty():
        password = getpass.getpass(
            in_users_words(Reason("cli.password", "Password for {name}: ", name=args.name))
        )
        if getpass.getpass(in_users_words(Reason("cli.once_more", "Once more: "))) != password:
            raise InputError(
                Reason("cli.two_passwords_differ", "the two passwords differ; nothing was changed")
            )
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    accounts.set_operator(args.name, password, rights)
    tell(Reason("cli.can_log_now", "{name} can log in now.", name=args.name))


def _token(args: argparse.Namespace, accounts: Accounts) -> None:
    print(accounts.make_token(args.name, args.read_only, _rights(args)))
    warn(Reason("cli.keep_now_only", "Keep it now: only its hash is stored."))


def _set_rights(args: argparse.Namespace, accounts: Accounts) -> None:
    rights = _rights(args) or Rights()
    accounts.set_rights(args.name, rights)
    tell(
        joined(
            ": ",
            args.name,
            _in_words(rights) or Reason("cli.every_municipality", "every municipality"),
        )
    )


def _remove(args: argparse.Namespace, accounts: Accounts) -> None:
    accounts.remove(args.name)
    tell(Reason("cli.removed", "{name} is removed.", name=args.name))


def _list(args: argparse.Namespace, accounts: Accounts) -> None:
    _ = users_words().gettext
    kinds = {"operator": _("operator"), "token": _("token"), "read_token": _("read-only token")}
    rows = [(it.name, kinds[it.role], _in_words(it.rights)) for it in accounts.read().values()]
    tell(
        table((_("Name"), _("Kind"), _("Rights")), rows)
        if rows
        else Reason("cli.there_no_operators", "There are no operators or tokens.")
    )
