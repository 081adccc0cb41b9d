"""The settings file, the site list and the data folder. Nothing here writes."""

import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from gateway.doctor.account import Account
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.errors import InputError
from gateway.settings.model import Settings

_MIB = 2**20
_TOO_LITTLE_SPACE, _LITTLE_SPACE = 100 * _MIB, 1024 * _MIB
_WRITTEN_BY_THE_DAEMON = ("lock", "journal.sqlite3*", "influx-rejected.lp", "mqtt-rejected.jsonl")


def check_settings(settings: Settings, path: Path | None, user: Account) -> Iterator[Finding]:
    yield ok(f"{path or 'no file'}: gateway {settings.name}, checked for the user {user.name}")
    if not user.can_be_tried:
        yield warning(f"the permissions of {user.name} were not checked", "run this with sudo")
    elif path:
        yield from _readable(path, user)
    if not settings.radio:
        yield failed("there is no radio to listen to", "add a [[radio]] table with its url")


def check_site_list(settings: Settings, user: Account) -> Iterator[Finding]:
    try:
        upload = settings.uploaded_list()
    except InputError as error:
        yield failed(str(error), "until then the last good list stays in force")
        return
    if upload:
        yield ok(f"{upload.file}, put in force by {upload.by}: {len(upload.sites)} sites")
        return
    if not settings.sites:
        yield warning(
            "there is none, so a siren that never reports goes unnoticed",
            'name it in the settings: sites = "sites.csv"',
        )
        return
    try:
        site_list = settings.site_list()
    except InputError as error:
        yield failed(str(error), "correct the list; `siren-gateway sites FILE` tries it")
        return
    if site_list.sites:
        yield ok(f"{settings.sites}: {len(site_list.sites)} sites")
    else:
        yield warning(f"{settings.sites} holds no site", "add a row for each siren")
    for note in site_list.notes:
        yield warning(note, "`siren-gateway sites FILE` shows how the list was understood")
    if user.can_be_tried:
        yield from _readable(settings.sites, user)


def check_data_folder(folder: Path, user: Account) -> Iterator[Finding]:
    nearest = next(it for it in (folder, *folder.absolute().parents) if os.access(it, os.F_OK))
    if not nearest.is_dir():
        yield failed(f"{nearest} is not a folder", "set data_dir to a folder")
        return
    if user.can_be_tried:
        yield _writable(folder, nearest, user)
    if nearest == folder and folder.stat().st_mode & stat.S_IRWXO:
        yield warning(
            "it is open to every user of this machine; who may read it may acknowledge alarms",
            f"sudo chmod o= {folder}",
        )
    free = shutil.disk_usage(nearest).free
    text = f"{free // _MIB:,} MiB free"
    if free < _LITTLE_SPACE:
        verdict = failed if free < _TOO_LITTLE_SPACE else warning
        yield verdict(f"only {text}", "make room, or move data_dir to a larger disk")
    else:
        yield ok(text)


def _writable(folder: Path, nearest: Path, user: Account) -> Finding:
    if nearest != folder:
        if user.may(nearest, "rwx"):
            return ok(f"{folder} will be made at the first start")
        return failed(
            f"{folder} is missing, and {user.name} may not make it",
            f"sudo install -d -m 750 -o {user.name} {folder}",
        )
    files = [file for pattern in _WRITTEN_BY_THE_DAEMON for file in sorted(folder.glob(pattern))]
    barred = [file for file in files if not user.may(file, "rw") and file.exists()]
    if not user.may(folder, "rwx"):
        barred = [folder]
    if barred:
        return failed(
            f"{user.name} may not write to {', '.join(map(str, barred))}",
            f"sudo chown -R {user.name}: {folder}; also check its mode and the folders above it",
        )
    return ok(f"{user.name} may write to {folder}")


def _readable(path: Path, user: Account) -> Iterator[Finding]:
    if not user.may(path, "r"):
        yield failed(
            f"{user.name} may not read {path}",
            f"sudo chgrp {user.gid} {path} && sudo chmod g+r {path}; also check the folders above",
        )
