"""What `run` and `watch` would refuse at their start, and no other check looks at."""

import errno
import json
import os
import pwd
import socket
import subprocess
from collections.abc import Iterator
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from gateway.causes import cause
from gateway.doctor.account import SERVICE_USER, Account
from gateway.doctor.findings import Finding, failed
from gateway.doctor.locks import is_locked
from gateway.doctor.running import TIMEOUT, Running
from gateway.errors import GatewayError, InputError, sentence_of
from gateway.fleet.reasons import Reason
from gateway.radio import ports
from gateway.section import Address
from gateway.settings.load import INSTALLED_SETTINGS, file_of
from gateway.settings.model import Settings
from gateway.watcher.service import senders_of
from gateway.web.access.accounts import Accounts

_WATCHERS_USER = "siren-pager"
_HIDDEN_BY = {"ProtectHome=yes": ("/home", "/root"), "PrivateTmp=yes": ("/tmp", "/var/tmp")}


def check_start(settings: Settings, user: Account, daemon: Running | None) -> Iterator[Finding]:
    yield from _board(settings, daemon)
    yield from _files(settings, user)
    yield from _watcher(settings)
    if file_of(settings) == INSTALLED_SETTINGS and user.name == SERVICE_USER:
        yield from _within_the_unit(settings)
        yield from _watchers_files(settings)
    for radio in settings.radio if daemon is None else ():
        # The probe finds this out of any other.
        if radio.passive and ports.is_device(radio.url) and is_locked(Path(radio.url)):
            yield failed(
                Reason("start.port_held", "another process has locked {port}", port=radio.url),
                Reason("start.stop_it", "stop that program"),
            )


def _board(settings: Settings, daemon: Running | None) -> Iterator[Finding]:
    if (web := settings.web) is None:
        return
    try:
        has_accounts = bool(Accounts(settings.data_dir).read())
    except GatewayError as error:
        has_accounts = False
        yield failed(sentence_of(error), Reason("start.no_log_in", "until then nobody can log in"))
    if web.is_exposed and not (web.read_token or has_accounts):
        yield failed(
            Reason(
                "start.no_credentials",
                "other machines can reach the board, and there is no account or web.read_token; "
                "the gateway refuses to start so",
            ),
            "sudo siren-gateway init",
        )
    barred = list(_can_listen(web.listen, "web.listen"))
    if barred and not (daemon and _answers(web.listen, "status")):
        yield from barred
    if web.listen == settings.watcher_address:
        yield failed(
            Reason("start.same_port", "the board and the watcher have the same address"),
            Reason("start.change_key", "change {key}", key="web.listen"),
        )


def _watcher(settings: Settings) -> Iterator[Finding]:
    if not (settings.pager or settings.alerts.smtp):
        return
    try:
        senders_of(settings)
    except InputError as error:
        remedy = Reason("start.watcher_refuses", "until then the watcher refuses to start")
        yield failed(sentence_of(error), remedy)
    address = settings.watcher_address
    if settings.pager or settings.watcher.listen:
        barred = list(_can_listen(address, "pager.listen" if settings.pager else "watcher.listen"))
        if barred and not _answers(address, "problems"):
            yield from barred


def _answers(address: Address, key: str) -> bool:
    """Whether the service itself has the port. It gives its health with any HTTP status."""
    try:
        with closing(HTTPConnection(*address.reachable, timeout=TIMEOUT)) as connection:
            connection.request("GET", "/healthz")
            return key in json.load(connection.getresponse())
    except (OSError, HTTPException, ValueError, TypeError):
        return False


def _can_listen(address: Address, key: str) -> Iterator[Finding]:
    try:
        with socket.socket(socket.AF_INET6 if ":" in address.host else socket.AF_INET) as probe:
            # Bound so, and not listening, it is not in the way of a service that starts just now.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(address)
    except OSError as error:
        if error.errno == errno.EADDRNOTAVAIL and key != "web.listen":
            return  # the watcher may be on another machine
        yield failed(
            Reason(
                "start.cannot_listen",
                "cannot listen on {address}: {why}",
                address=str(address),
                why=cause(error.strerror or ""),
            ),
            Reason("start.free_port", "stop what is using that port, or change {key}", key=key),
        )


def _named_files(settings: Settings) -> list[Path]:
    mqtt, influx, web = settings.mqtt, settings.influx, settings.web
    files = [settings.alerts.smtp_ca_file, influx.ca_file if influx else None]
    files += [mqtt.ca_file, mqtt.cert_file, mqtt.key_file] if mqtt else []
    return [it for it in (*files, web.outline if web else None) if it]


def _files(settings: Settings, user: Account) -> Iterator[Finding]:
    for file in _named_files(settings):
        yield from _readable(file, user)


def _watchers_files(settings: Settings) -> Iterator[Finding]:
    with suppress(KeyError):
        entry = pwd.getpwnam(_WATCHERS_USER)
        for file in filter(None, (file_of(settings), settings.alerts.smtp_ca_file)):
            yield from _readable(file, Account(entry.pw_name, entry.pw_uid, entry.pw_gid))


def _readable(file: Path, user: Account) -> Iterator[Finding]:
    if user.can_be_tried and not user.may(file, "r"):
        yield failed(
            Reason(
                "start.unreadable", "{user} may not read {file}", user=user.name, file=str(file)
            ),
            Reason("start.open_it", "check its owner and mode, and the folders above"),
        )


def _within_the_unit(settings: Settings) -> Iterator[Finding]:
    """The service sees and writes less than its user could."""
    unit = _properties_of_the_unit()
    hidden = [it for line, folders in _HIDDEN_BY.items() if line in unit for it in folders]
    for path in filter(None, (settings.sites, *_named_files(settings))):
        if any(map(path.resolve().is_relative_to, hidden)):
            yield failed(
                Reason("start.hidden", "the service cannot see {file}", file=str(path)),
                Reason(
                    "start.move_it", "move it to {folder}", folder=str(INSTALLED_SETTINGS.parent)
                ),
            )
    lists = {key: it.split() for key, _, it in (line.partition("=") for line in unit)}
    writable = [f"/var/lib/{it}" for it in lists.get("StateDirectory", ())]
    writable += [it.lstrip("-+") for it in lists.get("ReadWritePaths", ())]
    folder = Path(os.path.normpath(settings.data_dir))
    if "ProtectSystem=strict" in unit and not any(map(folder.is_relative_to, writable)):
        yield failed(
            Reason("start.read_only", "the service may not write to {folder}", folder=str(folder)),
            Reason("start.own_units", "install the units that `siren-gateway setup` writes"),
        )


def _properties_of_the_unit() -> list[str]:
    wanted = "--property=ProtectHome,PrivateTmp,ProtectSystem,StateDirectory,ReadWritePaths"
    try:
        command = ["systemctl", "show", wanted, "siren-gateway.service"]
        return subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    except OSError:
        return []
