"""Putting the written settings in force, and proving that a mail gets out."""

import time
from collections.abc import Iterable
from pathlib import Path

from gateway.doctor.account import service_account
from gateway.doctor.findings import Finding, Verdict
from gateway.doctor.printout import Printout
from gateway.doctor.refusals import check_start
from gateway.doctor.running import find_daemon
from gateway.doctor.trial import PATIENCE, follow_trial
from gateway.errors import GatewayError
from gateway.settings.model import Settings
from gateway.setup import machine
from gateway.setup.folder import write_folder
from gateway.words import Words

_BACKUPS = Path("/var/backups/siren-gateway")
_SERVICES = ("siren-gateway", "siren-pager")


def start(settings: Settings, path: Path, words: Words) -> None:
    user = service_account(None, settings.data_dir, installed=True)
    findings = check_start(settings, user, find_daemon(settings.data_dir))
    if not _shown(
        settings, words, (("start", it) for it in findings if it.verdict is not Verdict.OK)
    ):
        raise GatewayError(words.gettext("Mend this, and run `sudo siren-gateway init` again."))
    print(words.gettext("Starting the gateway, the watcher and the nightly backup …"), flush=True)
    machine.guard_ports(settings)
    machine.systemctl("enable", *_SERVICES, "siren-backup.timer")
    machine.systemctl("restart", *_SERVICES, "siren-backup.timer")
    out = path.parent / machine.GENERATED
    if machine.serves_one_gateway(out, settings.name):
        write_folder([settings], out)
        machine.reload_servers(out)
    elif out.is_dir():
        print(words.gettext("Run `setup` again as you did before, and reload its servers."))
    if not _BACKUPS.exists():  # at every run, it would push the nightly ones out
        machine.systemctl("start", "--no-block", "siren-backup.service")


def hears(settings: Settings, words: Words) -> bool:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        daemon = find_daemon(settings.data_dir)
        if daemon and daemon.health and daemon.health["listening"]:
            print(words.gettext("The gateway is listening to the radio."), flush=True)
            return True
        time.sleep(0.25)
    print(words.gettext("THE GATEWAY HEARS NO RADIO. `sudo siren-gateway doctor` says why."))
    return False


def trial_arrives(settings: Settings, words: Words) -> bool:
    print(words.gettext("Sending a trial …"), flush=True)
    if not _shown(settings, words, (it for it in follow_trial(settings) if it[1].remedy)):
        return False
    if addresses := ", ".join(settings.alerts.control_room):
        print(
            words.gettext(
                "The mail server took it. Look for a mail “TEST …” at {addresses}.",
                addresses=addresses,
            )
        )
    return True


def _shown(settings: Settings, words: Words, findings: Iterable[tuple[str, Finding]]) -> bool:
    """Whether none of them is a failure."""
    printout = Printout(settings, words)
    printout.show(findings)
    return not printout.counts[Verdict.FAILED]
