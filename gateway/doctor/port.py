"""A serial device as the service will find it. Nothing here opens it."""

import grp
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gateway.causes import cause_of
from gateway.doctor.account import Account
from gateway.doctor.findings import Finding, Verdict, failed, ok, warning
from gateway.fleet.reasons import Reason, joined

_IGNORED_BY_MODEM_MANAGER = {"E:ID_MM_DEVICE_IGNORE=1", "E:ID_MM_PORT_IGNORE=1"}


def check_device(device: Path, user: Account, root: Path = Path("/")) -> Iterator[Finding]:
    try:
        status = device.stat()
    except OSError as error:
        yield failed(
            joined(": ", str(device), cause_of(error)),
            Reason(
                "doctor.plug_radio_switch",
                "plug the radio in, switch it on, and take its url from: ls /dev/serial/by-id",
            ),
        )
        return
    if not stat.S_ISCHR(status.st_mode):
        yield failed(
            Reason("doctor.no_serial_port", "{device} is no serial port", device=device),
            Reason("doctor.take_url_from", "take the url from: ls /dev/serial/by-id"),
        )
        return
    if user.can_be_tried:
        yield _permission(device, status.st_gid, user)
    if device.parent == Path("/dev") and device.name.startswith(("ttyUSB", "ttyACM")):
        yield warning(
            Reason("doctor.name_can_change", "this name can change at a replug"),
            Reason("doctor.use_name_dev", "use its name in /dev/serial/by-id"),
        )
    if _modem_manager_runs(root):
        yield _modem_manager(status.st_rdev, root)


def is_usable(findings: list[Finding]) -> bool:
    return all(finding.verdict is not Verdict.FAILED for finding in findings)


def _permission(device: Path, gid: int, user: Account) -> Finding:
    if user.may(device, "rw"):
        return ok(
            Reason("doctor.may_use", "{user} may use {device}", user=user.name, device=device)
        )
    remedy = Reason(
        "doctor.give_device_group",
        "give the device the group dialout and the mode 660, by a udev rule",
    )
    if gid != 0:
        with suppress(KeyError):
            group = grp.getgrgid(gid).gr_name
            remedy = Reason(
                "doctor.sudo_usermod_ag",
                "sudo usermod -aG {group} {user}, and restart the service",
                group=group,
                user=user.name,
            )
    return failed(
        Reason("doctor.may_not_use", "{user} may not use {device}", user=user.name, device=device),
        remedy,
    )


def _modem_manager_runs(root: Path) -> bool:
    for process in (root / "proc").iterdir():
        with suppress(OSError):
            if process.name.isdecimal() and (process / "comm").read_bytes() == b"ModemManager\n":
                return True
    return False


def _modem_manager(number: int, root: Path) -> Finding:
    with suppress(OSError):
        properties = root / f"run/udev/data/c{os.major(number)}:{os.minor(number)}"
        if _IGNORED_BY_MODEM_MANAGER & set(properties.read_text(errors="replace").splitlines()):
            return ok(
                Reason(
                    "doctor.modemmanager_runs_told",
                    "ModemManager runs, but is told to leave this port alone",
                )
            )
    return warning(
        Reason(
            "doctor.modemmanager_runs_may",
            "ModemManager runs, and may send its own commands to this port",
        ),
        Reason(
            "doctor.install_udev_rule",
            "install the udev rule that `siren-gateway setup` writes and replug the "
            "radio, or: sudo systemctl mask --now ModemManager",
        ),
    )
