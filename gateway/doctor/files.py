"""The settings file, the site list and the data folder. Nothing here writes."""

import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from gateway.doctor.account import Account
from gateway.doctor.findings import Finding, failed, ok, warning
from gateway.errors import InputError, sentence_of
from gateway.fleet.reasons import Reason
from gateway.settings.model import Settings

_MIB = 2**20
_TOO_LITTLE_SPACE, _LITTLE_SPACE = 100 * _MIB, 1024 * _MIB
_WRITTEN_BY_THE_DAEMON = ("lock", "journal.sqlite3*", "influx-rejected.lp", "mqtt-rejected.jsonl")


def check_settings(settings: Settings, path: Path | None, user: Account) -> Iterator[Finding]:
    yield ok(
        Reason(
            "doctor.gateway_checked_user",
            "{path}: gateway {name}, checked for the user {user}",
            path=path or Reason("doctor.no_file", "no file"),
            name=settings.name,
            user=user.name,
        )
    )
    if not user.can_be_tried:
        yield warning(
            Reason(
                "doctor.permissions_were_not",
                "the permissions of {user} were not checked",
                user=user.name,
            ),
            Reason("doctor.run_sudo", "run this with sudo"),
        )
    elif path:
        yield from _readable(path, user)
    if not settings.radio:
        yield failed(
            Reason("doctor.there_no_radio", "there is no radio to listen to"),
            Reason("doctor.add_radio_table", "add a [[radio]] table with its url"),
        )


def check_site_list(settings: Settings, user: Account) -> Iterator[Finding]:
    try:
        upload = settings.uploaded_list()
    except InputError as error:
        yield failed(
            sentence_of(error),
            Reason("doctor.until_then_last", "until then the last good list stays in force"),
        )
        return
    if upload:
        yield ok(
            Reason(
                "doctor.put_force_sites",
                "{file}, put in force by {by}: {number} sites",
                file=upload.file,
                by=upload.by,
                number=len(upload.sites),
            )
        )
        return
    if not settings.sites:
        yield warning(
            Reason(
                "doctor.there_none_siren",
                "there is none, so a siren that never reports goes unnoticed",
            ),
            Reason("doctor.name_settings_sites", 'name it in the settings: sites = "sites.csv"'),
        )
        return
    try:
        site_list = settings.site_list()
    except InputError as error:
        yield failed(
            sentence_of(error),
            Reason(
                "doctor.correct_list_sites", "correct the list; `siren-gateway sites FILE` tries it"
            ),
        )
        return
    if site_list.sites:
        yield ok(
            Reason(
                "doctor.sites",
                "{sites}: {number} sites",
                sites=settings.sites,
                number=len(site_list.sites),
            )
        )
    else:
        yield warning(
            Reason("doctor.holds_no_site", "{sites} holds no site", sites=settings.sites),
            Reason("doctor.add_row_each", "add a row for each siren"),
        )
    for note in site_list.notes:
        yield warning(
            note,
            Reason(
                "doctor.sites_file_shows",
                "`siren-gateway sites FILE` shows how the list was understood",
            ),
        )
    if user.can_be_tried:
        yield from _readable(settings.sites, user)


def check_data_folder(folder: Path, user: Account) -> Iterator[Finding]:
    nearest = next(it for it in (folder, *folder.absolute().parents) if os.access(it, os.F_OK))
    if not nearest.is_dir():
        yield failed(
            Reason("doctor.not_folder", "{nearest} is not a folder", nearest=nearest),
            Reason("doctor.set_data_dir", "set data_dir to a folder"),
        )
        return
    if user.can_be_tried:
        yield _writable(folder, nearest, user)
    if nearest == folder and folder.stat().st_mode & stat.S_IRWXO:
        yield warning(
            Reason(
                "doctor.open_every_user",
                "it is open to every user of this machine; who may read it may acknowledge alarms",
            ),
            f"sudo chmod o= {folder}",
        )
    free = shutil.disk_usage(nearest).free
    text = Reason("doctor.mib_free", "{free:,} MiB free", free=free // _MIB)
    if free < _LITTLE_SPACE:
        verdict = failed if free < _TOO_LITTLE_SPACE else warning
        yield verdict(
            Reason("doctor.only", "only {text}", text=text),
            Reason("doctor.make_room_move", "make room, or move data_dir to a larger disk"),
        )
    else:
        yield ok(text)


def _writable(folder: Path, nearest: Path, user: Account) -> Finding:
    if nearest != folder:
        if user.may(nearest, "rwx"):
            return ok(
                Reason(
                    "doctor.will_made_first",
                    "{folder} will be made at the first start",
                    folder=folder,
                )
            )
        return failed(
            Reason(
                "doctor.missing_may_not",
                "{folder} is missing, and {user} may not make it",
                folder=folder,
                user=user.name,
            ),
            f"sudo install -d -m 750 -o {user.name} {folder}",
        )
    files = [file for pattern in _WRITTEN_BY_THE_DAEMON for file in sorted(folder.glob(pattern))]
    barred = [file for file in files if not user.may(file, "rw") and file.exists()]
    if not user.may(folder, "rwx"):
        barred = [folder]
    if barred:
        return failed(
            Reason(
                "doctor.may_not_write",
                "{user} may not write to {names}",
                user=user.name,
                names=", ".join(map(str, barred)),
            ),
            Reason(
                "doctor.sudo_chown_r",
                "sudo chown -R {user}: {folder}; also check its mode and the folders above it",
                user=user.name,
                folder=folder,
            ),
        )
    return ok(
        Reason("doctor.may_write", "{user} may write to {folder}", user=user.name, folder=folder)
    )


def _readable(path: Path, user: Account) -> Iterator[Finding]:
    if not user.may(path, "r"):
        yield failed(
            Reason("doctor.may_not_read", "{user} may not read {path}", user=user.name, path=path),
            Reason(
                "doctor.sudo_chgrp_sudo",
                "sudo chgrp {gid} {path} && sudo chmod g+r {path}; also check the folders above",
                gid=user.gid,
                path=path,
            ),
        )
